import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withTables } from '../bench/page.ts';
import { ROOT } from './support/study.ts';

test("a benchmark's tables take the places under its name, in order", () => {
  const page = 'Text\n\n<!-- a -->\n\n| old |\n| 1 |\n\n<!-- a-b -->\n\n| kept |\n\n<!-- a -->\n\n| old |\n';
  expect(withTables(page, 'a', 'Title\n\n| first $& |\n\nTitle\n\n| second |\n| 2 |\n')).toBe(
    'Text\n\n<!-- a -->\n\n| first $& |\n\n<!-- a-b -->\n\n| kept |\n\n<!-- a -->\n\n| second |\n| 2 |\n',
  );
  expect(() => withTables(page, 'a', '| one |\n')).toThrow('"a" printed 1 tables, and the page has 2.');
});

test('no table of the benchmarks is written by hand', () => {
  const page = readFileSync(join(ROOT, 'docs/benchmarks.md'), 'utf8');
  expect(page.match(/-->\n\n\|/g).length).toBe(page.match(/\n\n\|/g).length);
});
