import { appendFileSync, cpSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { beforeAll, expect, test } from 'vitest';
import { run } from '../../lib/index.ts';
import { folderWith, LINEAR, moduleStudy, normalRows, scenarioCsv, tailbound } from '../support/study.ts';

const files = { 'scenarios.csv': scenarioCsv(normalRows(1000)).replaceAll(/^S(?=\d)/gm, '=S') };
const runs = [];
beforeAll(async () => {
  for (const keys of [{ discount: 0.97 }, { discount: 0.95, model: LINEAR.replace('150', '40') }]) {
    const study = moduleStudy({ files, ...keys });
    runs.push(await run(study.runFile, { out: study.out }));
  }
});

test('export gives every digit of the worst scenarios and the ledger, and no formula', async () => {
  const [{ folder, result }] = runs;
  const exported = async (what) =>
    Papa.parse((await tailbound(['export', folder, what])).stdout.trim(), { header: true }).data;
  const worst = await exported('worst');
  expect(worst.map((row) => [row.id, Number(row.value), Number(row['factor:rates'])])).toEqual(
    result.worst.map(({ id, value, factors }) => [`'${id}`, value, factors.rates]),
  );
  const ledger = await exported('ledger');
  expect(ledger).toHaveLength(result.valuations);
  expect(ledger.find(({ id }) => id === worst[0].id).value).toBe(worst[0].value);
});

test('compare names what changed, and its causes add up', async () => {
  const [a, b] = runs;
  const { inputs, settings, causes, worst } = JSON.parse(
    (await tailbound(['compare', a.folder, b.folder, '--json'])).stdout,
  );
  expect(inputs.map(({ name }) => name)).toEqual(['runFile', 'model', 'model version']);
  expect(settings).toEqual([{ name: 'discount', a: 0.97, b: 0.95 }]);
  expect(causes.ownFunds0 + causes.discount + causes.quantile).toBeCloseTo(b.result.scr - a.result.scr, 9);
  expect(worst.shared + worst.entered.length).toBe(5);
  expect(worst.entered.length).toBeGreaterThan(0);
  const { stdout } = await tailbound(['compare', a.folder, a.folder]);
  expect(stdout).toContain('The results are the same.');
  expect(stdout).not.toMatch(/Input|Setting|scr/);
});

test('a missing choice lists the choices', async () => {
  expect((await tailbound(['export', runs[0].folder])).stderr).toContain('one of "worst", "ledger"');
});

test('compare refuses a folder that is not a run, and a result that was edited', async () => {
  const copy = folderWith();
  expect(await tailbound(['compare', runs[0].folder, copy])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(copy),
  });
  cpSync(runs[0].folder, copy, { recursive: true });
  appendFileSync(join(copy, 'result.json'), ' ');
  expect(await tailbound(['compare', runs[0].folder, copy])).toMatchObject({
    stdout: '',
    stderr: expect.stringContaining('result.json'),
  });
});
