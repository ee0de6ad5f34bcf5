import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { run, verify } from '../../lib/index.ts';
import { sealedPage } from '../../lib/run/store/lineage.ts';
import { failedChecks } from '../support/checks.ts';
import { copyOf, forge } from '../support/forge.ts';
import { folderWith, normalRows, ROOT, readJson } from '../support/study.ts';

const pageOf = (folder) => readFileSync(join(folder, 'report.html'), 'utf8');

function withPage(from, change) {
  const folder = copyOf(from);
  forge(folder, 'report.html', () => change(pageOf(from)));
  return folder;
}

const failsWith = async (folder, message) =>
  expect(await failedChecks(folder)).toMatchObject([{ name: 'report', detail: expect.stringContaining(message) }]);

describe('a sealed page', () => {
  const out = folderWith();
  beforeAll(async () => {
    const company = { premiums: 9e6, previousPremiums: 5e6, minimumCapitalFloor: 4e6, taxRate: 0.2, taxLimit: 1e9 };
    const regulation = { rules: 'solvency2', charges: { others: 0 }, symmetricAdjustment: 0, equityType: 1, company };
    const rows = normalRows(200);
    const study = {
      scenarios: { columns: { equity: rows.map(([x]) => x), rates: rows.map(([, x]) => x) } },
      model: { builtin: 'annuities' },
      method: 'exhaustive',
      innerPaths: 10,
      analyses: [{ name: 'regulation', ...regulation }],
      // None of this may be taken for a figure, a mark or the hash.
      report: { currency: 'EUR 000', entity: '<code data-seal>1</code><b data-field="scr">2</b>' },
    };
    await run(study, { out, workers: 1 });
  });
  const resealed = (change) => (page) => {
    const { rounds, outputs } = readJson(out, 'lineage.json');
    return sealedPage(readJson(out, 'study.json'), rounds, outputs[0].sha256, change(page));
  };
  const showing = (field, text) => (page) => page.replace(new RegExp(`(?<=data-field="${field}">)[^<]*`), text);

  test('shows the hash that verify prints', async () => {
    expect(pageOf(out)).toContain(`<code data-seal>${(await verify(out)).sealSha256}</code>`);
  });

  test.each([
    ['a figure with no mark', (page) => page.replace(/Own funds over the MCR<\/td><td>/, '$&1')],
    ['a note', (page) => page.replace(/<li>.*?<\/li>/, '')],
    ['the kind of its hash', (page) => page.replace('<code data-seal>', '<code>')],
  ])('fails if %s is edited under the same hash', async (_, change) => {
    await failsWith(withPage(out, change), 'report.html');
  });

  test('fails if the record of the run is edited under the same hash', async () => {
    const folder = copyOf(out);
    for (const key of ['study.json', 'lineage.json'])
      forge(folder, key, (bytes) => Buffer.from(bytes).toString().replace('made-up sample', 'audited'));
    await failsWith(folder, 'The lineage hash');
  });

  test.each([
    ['internalModel.scr', 'EUR 000 1.0 million'],
    ['internalModel.ratio', '999%'],
    ['filing.mcr', '0'],
    ['scr', '1,234.56'],
    ['status', 'Status: verified.'],
  ])('fails on another %s, even under a new hash', async (field, text) => {
    await failsWith(withPage(out, resealed(showing(field, text))), `"${text}" as "${field}"`);
  });

  test('may have any wording and layout, if it marks its headline and its status', async () => {
    const { scr } = readJson(out, 'result.json').internalModel;
    const headline = (value) => `<b data-field="internalModel.scr">about ${(value / 1e6).toFixed(2)} million</b>`;
    const rest = '<i data-field="status">exhaustive</i><code data-seal></code>';
    const as = (page) =>
      withPage(
        out,
        resealed(() => page),
      );
    expect(await failedChecks(as(headline(scr) + rest))).toEqual([]);
    await failsWith(as(headline(scr + 1e4) + rest), 'as "internalModel.scr"');
    await failsWith(as(rest), 'does not show "internalModel.scr"');
  });
});

describe.each([
  ['format-1/certified', '520.16', '520.17', /(?<=result.json.*<code>)\w/],
  ['format-1-1c04a9e/certified-search', '265', '266', /(?<=Lineage hash.*<code>)\w/],
  ['format-1-2990dfd/cliff', '1,030', '1,040', /Lineage hash/],
  ['format-1-2990dfd/filing', '36.3 million', '36.3 billion', /(?<=Lineage hash.*<code>)\w/],
])('the page of %s', (name, capital, other, hash) => {
  const stored = join(ROOT, 'test/fixtures', name);

  test('fails on another capital, status or hash', async () => {
    await failsWith(
      withPage(stored, (page) => page.replace(`"figure">${capital}`, `"figure">${other}`)),
      'as "scr"',
    );
    await failsWith(
      withPage(stored, (page) => page.replace(/Status: \w+/, 'Status: exhaustive')),
      'as "status"',
    );
    await failsWith(
      withPage(stored, (page) => page.replace(hash, 'x')),
      'The lineage hash',
    );
  });
});

test('an earlier page keeps its lineage hash, and its capital in full is checked too', async () => {
  const stored = join(ROOT, 'test/fixtures/format-1-2990dfd/default');
  expect(pageOf(stored)).toContain(`<code>${(await verify(stored)).sealSha256}</code>`);
  await failsWith(
    withPage(stored, (page) => page.replace('<td>269.75<', '<td>269.76<')),
    'as "scr"',
  );
});
