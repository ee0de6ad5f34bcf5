import { expect, test } from 'vitest';
import { printed } from '../support/moved-book.ts';
import { folderWith, normalRows, scenarioCsv, tailbound } from '../support/study.ts';

const assumptions = (text) => Object.fromEntries([1, 2, 3, 4, 5].map((at) => [`tables/${at}.txt`, text]));
const study = (name, slope, seed, text) =>
  Object.fromEntries(
    Object.entries({
      ...assumptions(text),
      'table.csv': scenarioCsv(normalRows(2000, 2, seed)),
      'm.mjs': `export default ({ equity, rates }) => 1000 + ${slope} * equity + 100 * rates;`,
      'run.json': {
        scenarios: 'table.csv',
        model: { module: 'm.mjs', today: true, files: ['tables'] },
        discount: 1,
        method: 'exhaustive',
        analyses: ['attribution'],
      },
    }).map(([path, content]) => [`${name}/${path}`, content]),
  );

const folder = folderWith({
  ...study('a', 100, 1, 'old'),
  ...study('table', 100, 2, 'new'),
  ...study('dust', 100.00000000001, 1, 'old'),
  'dust/moved/run.yaml': 'extends: ../run.json',
});
for (const [name, path] of [
  ['a', 'a'],
  ['table', 'table'],
])
  await printed(folder, 'run', `${path}/run.json`, '--out', `runs/${name}`);
await printed(folder, 'run', 'dust/moved/run.yaml', '--out', 'runs/dust');

test('on a new table it leads with the ratio, marks what may be chance, and sums up many files', async () => {
  const { stdout } = await tailbound(['compare', 'runs/a', 'runs/table'], { cwd: folder });
  expect(stdout.split('\n')[4]).toMatch(/^ +Own funds over capital, in per cent +\d+\.\d +\d+\.\d /);
  expect(stdout.match(/(equity|rates) +\S+ +\S+ +may be chance/g)).toHaveLength(2);
  expect(stdout).toMatch(/\n +Capital +\d{3} +\d{3} +-?\d+\n/);
  const [total, ...parts] = /By risk.*\n((?:.+\n)+)/
    .exec(stdout)[1]
    .match(/(?<=^ +[A-Za-z ]+ )-?\d+/gm)
    .map(Number)
    .reverse();
  expect(parts).not.toContain(0);
  expect(Math.abs(parts.reduce((rest, part) => rest - part, total))).toBeLessThan(0.5 * (parts.length + 1));
  expect(stdout).toContain("5 of the model's files differ");
  expect(stdout).not.toContain('tables/5.txt');
});

test("rounding dust is no change, and nor is the folder from which a model's files are named", async () => {
  const { risks, causes, inputs } = await printed(folder, 'compare', 'runs/a', 'runs/dust');
  expect([risks.contributions, causes.quantile]).toEqual([{ equity: 0, rates: 0 }, 0]);
  expect(inputs.filter(({ name }) => name.startsWith('model file'))).toEqual([]);
  expect((await tailbound(['compare', 'runs/a', 'runs/dust'], { cwd: folder })).stdout).toContain(
    'The results are the same.',
  );
});
