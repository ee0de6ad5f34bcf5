/**
 * A module that throws, hangs or dies on a share of its calls. Which ones follows from the seed, the row and how often that
 * row has been asked for, which it counts in files since it may not survive the call.
 */
export function flakyModel(seed: number, share: number): string {
  return `import { createHash } from 'node:crypto';
import { appendFileSync, mkdirSync, statSync } from 'node:fs';
const calls = new URL('calls/', import.meta.url);
mkdirSync(calls, { recursive: true });
const hash = (text) => createHash('sha256').update(text).digest();
export default ({ equity, rates }) => {
  const file = new URL(hash(equity + ' ' + rates).toString('hex'), calls);
  appendFileSync(file, '.');
  const draw = hash([${seed}, equity, rates, statSync(file).size].join()).readUInt32BE() / 2 ** 32 / ${share};
  if (draw < 1 / 3) throw new Error('the licence server is busy');
  if (draw < 2 / 3) for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  if (draw < 1) process.exit(3);
  return 600 + 450 * Math.exp(0.2 * equity) + 60 * rates - 18 * rates * rates;
};`;
}
