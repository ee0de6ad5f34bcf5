import { createHash } from 'node:crypto';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { listModelFiles } from '../../../lib/hosts/model-files.ts';
import { replyToOutcome } from '../../../lib/models/adapters/protocol.ts';
import { failedChecks } from '../../support/checks.ts';
import { program, resultOf, withModel } from '../../support/own-model.ts';
import { folderWith, linear, normalRows, readJson, tailbound } from '../../support/study.ts';

const ENTRY_POINT = 'the lineage covers the entry point alone';
const report = ({ out }) => readFileSync(join(out, 'report.html'), 'utf8');

/** It reads its assumption for each row. `before` may spoil things. */
const folderModel = (before = '', options = {}) =>
  withModel(
    { module: 'fund/value.mjs', cwd: 'fund', files: ['fund/tables/'], env: { SCALE: 2 }, retries: 0, ...options },
    {
      'fund/tables/slope.txt': '50',
      'fund/tables/unused.txt': 'a',
      'fund/value.mjs': `import fs from 'node:fs';
        let calls = 0;
        export default ({ equity, rates }) => {
          calls++;
          ${before};
          return 1000 + process.env.SCALE * fs.readFileSync('tables/slope.txt', 'utf8') * equity + 150 * rates;
        }`,
    },
    { ownFunds0: 1000, method: 'exhaustive' },
  );
const quantileOf = ({ rows }) => rows.map(linear).sort((a, b) => a - b)[4];

describe('a model that is a folder', () => {
  test('has each file in its lineage, and compare names the one that changed', async () => {
    const study = folderModel();
    expect((await resultOf(study)).quantile).toBe(quantileOf(study));
    const { model, runFile } = readJson(study.out, 'lineage.json');
    const sha256 = createHash('sha256').update('50').digest('hex');
    expect(model.files).toEqual([{ path: 'fund/tables/slope.txt', sha256, bytes: 2 }, expect.anything()]);
    expect(runFile.model.env).toEqual({ SCALE: expect.stringMatching(/^scrypt:/) });
    expect(report(study)).toContain(sha256);
    expect(report(study)).not.toContain(ENTRY_POINT);

    writeFileSync(join(study.folder, 'fund/tables/slope.txt'), '60');
    expect(await failedChecks(study.out)).toEqual([]);
    await resultOf({ ...study, out: `${study.out}2` });
    const { stdout } = await tailbound(['compare', study.out, `${study.out}2`]);
    expect(stdout).toContain('fund/tables/slope.txt');
    expect(stdout).not.toContain('unused.txt');
  });

  test('cannot be resumed with a file changed, added or gone, though no value would show it', async () => {
    const study = folderModel(`if (calls > 20 && !fs.existsSync('mended')) throw new Error('no licence')`);
    await expect(resultOf(study)).rejects.toThrow('no licence');
    const at = (name) => join(study.folder, 'fund', name);
    writeFileSync(at('mended'), '');
    const refuses = (cause) => expect(resultOf(study, { resume: true })).rejects.toThrow(cause);
    writeFileSync(at('tables/unused.txt'), 'b');
    await refuses("fund/tables/unused.txt, one of the model's files, has changed");
    rmSync(at('tables/unused.txt'));
    await refuses('fund/tables/unused.txt has gone');
    for (const name of ['unused', 'new']) writeFileSync(at(`tables/${name}.txt`), 'a');
    await refuses('fund/tables/new.txt has been added');
    rmSync(at('tables/new.txt'));
    expect((await resultOf(study, { resume: true })).quantile).toBe(quantileOf(study));
  });

  test('stops when a file changes under it, and keeps no value that came of the change', async () => {
    const study = folderModel(
      `if (calls === 200 && !fs.existsSync('once')) for (const name of ['once', 'tables/slope.txt']) fs.writeFileSync(name, '99')`,
    );
    await expect(resultOf(study)).rejects.toThrow(
      /slope.txt, one of the model's files, has changed since the run began/,
    );
    writeFileSync(join(study.folder, 'fund/tables/slope.txt'), '50');
    const { distribution } = await resultOf(study, { resume: true });
    expect(distribution.mean).toBeCloseTo(study.rows.reduce((sum, row) => sum + linear(row), 0) / 1000, 9);
  });

  test('as a command runs in its folder, whose script is hashed, and with no files the report says so', async () => {
    const script = `import fs from 'node:fs';
      for (const line of fs.readFileSync(0, 'utf8').trim().split('\\n').slice(1)) console.log(line.split(',')[1] * process.env.A + +fs.readFileSync('b.txt'));`;
    const model = { command: [process.execPath, 'value.mjs'], cwd: 'my fund', env: { A: '10' }, batchSize: 1000 };
    const study = withModel(model, { 'my fund/value.mjs': script, 'my fund/b.txt': '500' }, { method: 'exhaustive' });
    expect((await resultOf(study)).quantile).toBe(study.rows.map(([x]) => x * 10 + 500).sort((a, b) => a - b)[4]);
    const lineage = readJson(study.out, 'lineage.json');
    expect(lineage.inputs.map(({ path }) => path)).toContain('my fund/value.mjs');
    expect(JSON.stringify(lineage)).not.toContain(process.env.PATH);
    expect(report(study)).toContain(ENTRY_POINT);
  });

  test.each([
    [{ files: ['fund/tables/', 'fund/*.csv'] }, /"fund\/\*.csv" in "files" matches no file/],
    [{ cwd: 'fnud' }, /"cwd" is "fnud", and there is no such folder/],
    [{ env: { 'A=B': 1 } }, /"model.env.A=B"/],
  ])('is refused with %j', (options, message) => expect(resultOf(folderModel('', options))).rejects.toThrow(message));

  test.each([
    [['.'], ['m/.Rprofile', 'm/R/a.R', 'm/out.log', 'm/study.json', 'm/t (2026)/[a].csv', 'm/t (2026)/b.txt']],
    [
      ['m\\t (2026)\\*.csv', 'm/R'],
      ['m/R/a.R', 'm/t (2026)/[a].csv'],
    ],
    [['**/*.{R,log}', '!m/*.log'], ['m/R/a.R']],
    ['R/', ['m/R/a.R']],
  ])('lists %j without litter, runs or the run file', async (files, paths) => {
    const names = [
      'run.yaml',
      'm/.Rprofile',
      'm/R/a.R',
      'm/out.log',
      'm/study.json',
      'm/t (2026)/[a].csv',
      'm/t (2026)/b.txt',
      'm/t (2026)/~$b.xlsx',
      'm/__pycache__/a.pyc',
      '.git/HEAD',
      'runs/1/result.json',
    ];
    const folder = folderWith({
      ...Object.fromEntries(names.map((name) => [name, '{}'])),
      'runs/1/study.json': { formatVersion: 1, runId: 'a' },
    });
    const { found } = await listModelFiles({ files, cwd: 'm' }, { folder, source: '', runFile: 'run.yaml' });
    expect(found.map(({ path }) => path)).toEqual(paths);
  });
});

describe('carried columns', () => {
  const rows = normalRows(200);
  const cells = (at) => [at % 2 ? '"=a, ""b"""' : 'calm', String(at % 9).padStart(3, '0'), at % 7];
  const table = `id,equity,rates,regime,code,bonus\n${rows.map((row, at) => `S${at},${row},${cells(at)}`).join('\n')}\n`;
  const wanted = rows
    .map((row, at) => linear(row) + (at % 2 ? 3 : 0) + (at % 9 === 7 ? 2 : 0) + (at % 7))
    .sort((a, b) => a - b)[2];
  const BODY = `({ equity, rates, regime, code, bonus }, { id, today }) => {
    if (today) return regime === '' && bonus === 0 ? 1000 : NaN;
    return id ? 1000 + 100 * equity + 150 * rates + (regime === '=a, "b"' ? 3 : 0) + (code === '007' ? 2 : 0) + bonus : NaN;
  }`;
  const PYTHON = `import csv, sys
for r in csv.DictReader(sys.stdin):
    print(1000 + 100 * float(r["equity"]) + 150 * float(r["rates"]) + 3 * (r["regime"] == '=a, "b"') + 2 * (r["code"] == "007") + float(r["bonus"]))`;

  test.each([{ module: 'm.mjs' }, { command: ['python3', 'm.py'] }])(
    'reach %j as they are, with no probes and no bound',
    async (model) => {
      const files = { 'scenarios.csv': table, 'm.mjs': `export default ${BODY}`, 'm.py': PYTHON };
      const study = withModel({ ...model, carry: ['regime', 'code', 'bonus'], today: true, retries: 0 }, files, {
        screen: { paths: 3 },
        alpha: 0.015,
      });
      const result = await resultOf(study);
      expect([result.factors, result.valuationsByPurpose.probe]).toEqual([['equity', 'rates'], undefined]);
      expect(result.quantile).toBeCloseTo(wanted, 9);
      expect(result.status).not.toBe('verified');
      expect(await failedChecks(study.out)).toEqual([]);
    },
  );

  test.each([
    [{ carry: ['regmie'] }, {}, /no column "regmie". Did you mean "regime"/],
    [{ carry: ['rates'] }, { factors: ['equity', 'rates'] }, /"rates" cannot be both in "carry" and a factor/],
  ])('are refused as %j', (options, keys, message) =>
    expect(resultOf(withModel({ module: 'model.mjs', ...options }, { 'scenarios.csv': table }, keys))).rejects.toThrow(
      message,
    ),
  );
});

describe('a reply', () => {
  test.each(['NA', 'NaN', Number.NaN, null, '', ['NA'], {}, []].map((each) => [each]))(
    'has no figure where it has %j',
    (absent) => {
      const reply = {
        value: [5],
        standardError: absent,
        firstYearReturn: absent,
        groupMeans: absent,
        warnings: absent,
        error: absent,
        assets: absent,
      };
      expect(JSON.parse(JSON.stringify(replyToOutcome(reply)))).toEqual({ value: 5 });
    },
  );

  test.each([{ value: 'NA' }, { value: [1, 2] }, { value: 1, standardError: -1 }, { value: 1, standardError: 'high' }])(
    'fails as %j',
    (reply) => expect(replyToOutcome(reply)).toHaveProperty('failure'),
  );

  test('has its warnings counted, from a module and from a table', async () => {
    const warned = `[...(equity < 0 ? ['Reserve <b>short</b>, topped up'] : []), ...(equity < -2 ? ['Floor hit'] : [])]`;
    const keys = { method: 'exhaustive', ownFunds0: 900 };
    const studies = [
      withModel(
        { module: 'm.mjs' },
        {
          'm.mjs': `export default ({ equity }) => ({ value: 900 + equity, standardError: NaN, warnings: ${warned} })`,
        },
        keys,
      ),
      program(
        `console.log('value,standardError,warnings');
        for (const [, equity] of rows) console.log(900 + +equity + ',NA,"' + (${warned}.join('|') || 'NA') + '"');`,
        { batchSize: 1000 },
        keys,
      ),
    ];
    for (const study of studies) {
      const { notes, valuations } = await resultOf(study);
      // The first row is valued twice.
      const times = (limit) => [study.rows[0], ...study.rows].filter(([equity]) => equity < limit).length;
      const of = `of ${valuations.toLocaleString('en-US')} valuations`;
      expect(notes).toEqual([
        `The model warned in ${times(0)} ${of}: Reserve <b>short</b>, topped up`,
        `The model warned in ${times(-2)} ${of}: Floor hit`,
      ]);
      expect(report(study)).not.toContain('<b>short');
    }
  });
});

test("a program's seeds fit a signed integer, and only a built-in model needs even paths", async () => {
  const study = program(
    `for (const row of rows) console.log(row.at(-1) < 2 ** 31 ? value(row) : 'NA')`,
    { batchSize: 1000 },
    { ownFunds0: 1, method: { name: 'lsmc', points: 200, paths: 3 } },
  );
  expect((await resultOf(study)).status).toBe('estimated');
  await expect(resultOf(withModel({ builtin: 'savings' }, {}, { refinePaths: 2001 }))).rejects.toThrow(
    '"refinePaths" must be even',
  );
});
