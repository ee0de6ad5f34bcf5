import { cpSync, existsSync, globSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { commandLine } from '../lib/cli/command-line.ts';
import { codeBlocks, expectShown } from './support/markdown.ts';
import { folderWith, ROOT, tailbound } from './support/study.ts';

const pages = globSync(['*.md', '{docs,bench}/*.md'], { cwd: ROOT }).map((page) => [
  page,
  readFileSync(join(ROOT, page), 'utf8'),
]);
const blocks = (language) => pages.flatMap(([page, text]) => codeBlocks(text, language).map((block) => [page, block]));
const succeeds = { status: 0 };

test.each(blocks('yaml').filter(([page]) => page !== 'docs/tutorial.md'))(
  'the file in %s runs (%#)',
  async (_, block) => {
    const cwd = folderWith({
      'shown.mjs': blocks('js').find(([, code]) => code.startsWith('export default'))[1],
      // These use their paths, so that their screen is cheap.
      'model.mjs': `import shown from './shown.mjs';
        export default (row, context) => shown(row, context) + row.equity / context.paths;`,
      'raw-model.mjs': 'export default ({ equity_index, zc_10 }, { paths }) => equity_index - 100 * zc_10 + 1 / paths;',
    });
    for (const example of ['savings', 'generator-export', 'module'])
      cpSync(join(ROOT, 'examples', example), cwd, { recursive: true, force: false });
    writeFileSync(join(cwd, 'shown.yaml'), block);
    expect(
      await tailbound([/^(modules|rules):/.test(block) ? 'aggregate' : 'run', 'shown.yaml'], { cwd }),
    ).toMatchObject(succeeds);
  },
);

test.each(blocks('sh').filter(([, block]) => block.includes('tailbound ')))(
  'the commands in %s run (%#)',
  async (_, block) => {
    const cwd = folderWith();
    symlinkSync(join(ROOT, 'examples'), join(cwd, 'examples'));
    for (const line of block.replaceAll('\\\n', ' ').trim().split('\n')) {
      const args = line.replace(/#.*/, '').trim().split(/ +/);
      expect(await tailbound(args.slice(args.indexOf('tailbound') + 1), { cwd })).toMatchObject(succeeds);
    }
  },
);

test("the README's result is the example's", async () => {
  const { stdout, stderr } = await tailbound(['run'], { cwd: folderWith() });
  expect(stderr).toMatch(/; capital so far \d\d\.\d million\n/);
  expect(stdout).not.toMatch(/\d,\d{3},\d{3}/);
  const [, shown] = blocks('text').find(([page]) => page === 'README.md');
  expectShown(shown, stdout);
});

test('the reference names every key of a run file, and every command and flag, and --help has them by task', async () => {
  const page = (name) => readFileSync(join(ROOT, 'docs', name), 'utf8');
  const keys = new Set();
  JSON.parse(readFileSync(join(ROOT, 'schema/run-file.schema.json'), 'utf8'), (name, value) => {
    if (name === 'properties') for (const key of Object.keys(value)) keys.add(key);
    return value;
  });
  const reference = page('keys.md');
  expect([...keys].filter((key) => !new RegExp(`\`${key}[\`:]`).test(reference))).toEqual(['$schema']);

  const all = (command) => command.commands.flatMap((each) => [each, ...all(each)]);
  const words = all(commandLine()).flatMap((each) => [each.name(), ...each.options.map(({ long }) => long)]);
  const commands = new Set(page('commands.md').split(/[\s`[\]]/));
  expect(words.filter((word) => !commands.has(word))).toEqual([]);
  expect((await tailbound(['--help'])).stdout).toMatch(/Set a study up:\n {2}init .*Run it, and check it:\n {2}run /s);
});

test('the README leads to every page', () => {
  const readme = readFileSync(join(ROOT, 'README.md'), 'utf8');
  expect(
    pages.map(([page]) => page).filter((page) => page.startsWith('docs/') && !readme.includes(`(${page})`)),
  ).toEqual([]);
});

test('every link leads to a file, and to a heading in it', () => {
  const anchors = (path) =>
    [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap(([page, text]) =>
    [...text.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
      const path = join(ROOT, file ? join(dirname(page), file) : page);
      return existsSync(path) && (!anchor || anchors(path).includes(anchor)) ? [] : [`${page} ${link}`];
    }),
  );
  expect(broken).toEqual([]);
});
