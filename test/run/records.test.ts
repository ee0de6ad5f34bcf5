import { globSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { InputError, run, verify } from '../../lib/index.ts';
import { encodeTable } from '../../lib/inputs/tables/stored.ts';
import { openFinishedRun } from '../../lib/run/run.ts';
import { decodeShard, encodeShard } from '../../lib/run/store/ledger.ts';
import { copyOf } from '../support/forge.ts';
import { moduleStudy, ROOT, readJson, tailbound } from '../support/study.ts';

const STORED = join(ROOT, 'test/fixtures/format-1/certified');
const OUTPUTS = ['lineage.json', 'result.json', 'report.html'];

function edit(folder, key, change) {
  const record = readJson(folder, key);
  change(record);
  writeFileSync(join(folder, key), JSON.stringify(record));
}

function altered(key, change, removed = []) {
  const folder = copyOf(STORED);
  edit(folder, key, change);
  for (const name of removed) rmSync(join(folder, name));
  return folder;
}

test('export, compare and verify name the field that a lineage lacks', async () => {
  const folder = altered('lineage.json', (lineage) => delete lineage.outputs);
  const message = expect.stringContaining('lineage.json: this record is damaged. "outputs" is missing.');
  expect(await tailbound(['export', folder, 'ledger'])).toMatchObject({ status: 2, stderr: message });
  expect(await tailbound(['compare', STORED, folder])).toMatchObject({ status: 2, stderr: message });
  expect((await verify(folder)).checks).toEqual([{ name: 'files', passed: false, detail: message }]);
});

test.each([
  ['"outputs" has no hash for result.json', (lineage) => lineage.outputs.shift()],
  ['"runFile.alpha" must be a number, but it is "1%"', ({ runFile }) => Object.assign(runFile, { alpha: '1%' })],
  ['"rounds.0.batches.0.shards.0.sha256" is missing', ({ rounds }) => delete rounds[0].batches[0].shards[0].sha256],
  [
    '"rounds.2.conclusion.status" cannot be "sure"',
    ({ rounds }) => Object.assign(rounds[2].conclusion, { status: 'sure' }),
  ],
  [
    '"rounds.2.conclusion.certificate.curvature" is missing',
    ({ rounds }) => delete rounds[2].conclusion.certificate.curvature,
  ],
])('a lineage is refused as %s', async (message, change) => {
  const opened = openFinishedRun(altered('lineage.json', change));
  await expect(opened).rejects.toThrow(InputError);
  await expect(opened).rejects.toThrow(message);
});

test.each([
  ['study.json', '"scenarios.count" is missing', ({ scenarios }) => delete scenarios.count],
  [
    'rounds/001/batch-001-receipt.json',
    '"shardSize" cannot be 0',
    (receipt) => Object.assign(receipt, { shardSize: 0 }),
  ],
  [
    'rounds/002/round.json',
    '"memo.proving.from" must be a number',
    ({ memo }) => Object.assign(memo, { proving: { from: 'low', rounds: 1 } }),
  ],
])('a resume names the damage in %s', async (key, message, change) => {
  const out = altered(key, change, OUTPUTS);
  await expect(run(`${STORED}.yaml`, { out, resume: true })).rejects.toThrow(
    `${key}: this record is damaged. ${message}`,
  );
});

test('a field of a later release is kept where it stood', async () => {
  const out = altered('study.json', (study) => Object.assign(study.code, { later: 1 }), OUTPUTS);
  await run(`${STORED}.yaml`, { out, resume: true });
  const study = JSON.stringify(readJson(out, 'study.json'));
  expect(JSON.stringify(readJson(out, 'lineage.json'))).toContain(study.slice(0, -1));
  expect((await verify(out)).passed).toBe(true);
});

test('a shard is refused by its header, its columns and its purposes', () => {
  const header = { formatVersion: 1, round: 1, seconds: 1, remarks: [], failures: {}, checks: {} };
  const shard = (value, more) => () => decodeShard('s.arrow', encodeTable([['value', value]], { ...header, ...more }));
  expect(shard(Float64Array.of(1), { round: undefined })).toThrow(
    's.arrow: this record is damaged. "header.round" is missing.',
  );
  expect(shard(['1'])).toThrow('The column "value" must hold Float64, but it holds Utf8.');
  expect(shard(Float64Array.of(1))).toThrow('The column "standardError" is missing.');
  const work = { index: 0, purpose: 'whim', row: 0, id: 'S1', point: [0], paths: 1, seed: 1 };
  const bytes = encodeShard([work], [{ value: 1 }], { factors: ['x'], columns: ['x'] }, { round: 1, seconds: 1 });
  expect(() => decodeShard('s.arrow', bytes)).toThrow('The column "purpose" cannot hold "whim".');
});

test('a search whose memos are in the words of release 0.1 goes on to the same figures', async () => {
  const { runFile, out } = moduleStudy({
    model: 'export default ({ equity, rates }) => 100 * equity - (rates > 2 ? 900 : 0);',
  });
  const { result } = await run(runFile, { out, workers: 1 });
  expect(result.status).toBe('stable');

  const last = String(result.rounds).padStart(3, '0');
  for (const key of [...OUTPUTS, `rounds/${last}`, ...globSync(`ledger/${last}-*`, { cwd: out })])
    rmSync(join(out, key), { recursive: true });
  for (const key of globSync('rounds/*/round.json', { cwd: out }))
    edit(out, key, (round) => Object.assign(round, { memo: { obstacle: 'the old words' } }));
  const { result: resumed } = await run(runFile, { out, workers: 1, resume: true });
  // Those memos hold no fit and no reason to give up, so it may value other scenarios, and must meet the cliff again.
  const { scr, worst } = result;
  expect(resumed).toMatchObject({
    status: 'stable',
    scr,
    worst,
    certificate: { obstacle: expect.stringContaining('sudden') },
  });
});
