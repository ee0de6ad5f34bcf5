import { expect, test, vi } from 'vitest';
import { Children } from '../../lib/hosts/processes/children.ts';
import { KeptProcess } from '../../lib/hosts/processes/kept-process.ts';
import { runOnce } from '../../lib/hosts/processes/one-call.ts';
import { resultOf, withModel } from '../support/own-model.ts';

const shell = (script) => ['sh', '-c', script];

test.each([
  { command: ['yes'], persistent: true },
  { command: ['yes', '{"value'], persistent: true },
  { command: ['cat', '/dev/zero'], persistent: true },
  { command: shell('yes >&2'), persistent: true },
  { command: shell('cat /dev/zero >&2'), batchSize: 1 },
  { command: [...shell('yes'), '{output}'], batchSize: 1 },
])('%j floods its output, and is stopped at its time limit', async (model) => {
  const study = withModel({ ...model, timeoutSeconds: 0.1, retries: 0 });
  await expect(resultOf(study, { workers: 1 })).rejects.toThrow('its "timeoutSeconds"');
});

test('a flood is read a little in each turn of the event loop, and none of its lines is parsed', async () => {
  const children = new Children();
  const parse = vi.spyOn(JSON, 'parse');
  await new KeptProcess(children, { argv: shell('yes | head -n 1000') }).ask([{}], 60);
  const parsed = parse.mock.calls.length;
  parse.mockRestore();
  expect(parsed).toBeLessThan(100);

  const flood = children.start({ argv: ['head', '-c', '20000000', '/dev/zero'] });
  let [pieces, most] = [0, 0];
  flood.process.stdout.on('data', () => {
    if (pieces === 0) setImmediate(() => (pieces = 0));
    most = Math.max(most, ++pieces);
    // It is slower than the program, as a reader of lines is.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 0.2);
  });
  await flood.ended;
  await children.close();
  expect(most).toBeLessThan(8);
});

test('a call that prints lines without end is cut off', async () => {
  const children = new Children();
  const { ended } = await runOnce(children, { argv: ['yes'] }, { input: '', seconds: 600, onLine() {} });
  await children.close();
  expect(ended).toBe('printed over 5 million lines');
});

test('a module that prints without end waits for the run to read, and is stopped at its time limit', async () => {
  const model = `export default () => {
    for (;;) {
      process.stdout.write('y'.repeat(1e6));
      if (process.stdout.writableLength > 0) throw new Error('it piles up');
    }
  }`;
  const study = withModel({ module: 'm.mjs', timeoutSeconds: 0.1, retries: 0 }, { 'm.mjs': model });
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  await expect(resultOf(study, { workers: 1 }).finally(() => write.mockRestore())).rejects.toThrow('"timeoutSeconds"');
});
