import { expect, test } from 'vitest';
import { premiumsOf, weightsOf } from '../../lib/cli/allocate.ts';
import { readTable } from '../../lib/inputs/tables/read.ts';
import { range } from '../../lib/math/order.ts';
import { readLosses } from '../../lib/studies/allocation/read-losses.ts';

const motor = (row) => ((row * 7) % 11) + 0.5;
const home = (row) => ((row * 5) % 7) + 0.25;
const read = async (text, options) => readLosses(await readTable('losses.csv', Buffer.from(text)), options);

/** Two lines, after further columns. */
function beside(names, cells) {
  return `${names},motor,home\n${range(12)
    .map((row) => `${cells(row)},${motor(row)},${home(row)}`)
    .join('\n')}\n`;
}

test.each([
  ['simulation', (row) => row + 1],
  ['Sim No', (row) => 100 - row],
  ['draw', (row) => row],
  ['index', (row) => row],
  ['', (row) => row],
  ['year', (row) => row + 1],
  ['label', (row) => `S${row}`],
  ['run,scenario', (row) => `1,${row}`],
  ['id,year', (row) => `${row},2026`],
  ['Total', (row) => motor(row) + home(row)],
])('"%s" is not taken for a line', async (names, cells) => {
  const losses = await read(beside(names, cells));
  expect(losses).toMatchObject({ lines: ['motor', 'home'], periods: 1, simulations: 12 });
  expect([...losses.columns[1]]).toEqual(range(12).map(home));
});

test.each([
  ['k', (row) => row + 1, 'column "k": it could number the simulations'],
  ['k', (row) => (row * 5) % 12, 'column "k": it could number the simulations'],
  ['group', (row) => motor(row) + home(row), 'column "group": it is the sum of the other columns'],
  ['total', () => 3, 'is not the sum of the other columns'],
  ['probability', () => 0.1, 'equally likely'],
  ['path', (row) => row / 4, 'it holds fractions'],
  ['year', (row) => row % 2, 'no column names the simulation'],
  ['sim', (row) => row >> 1, 'is a duplicate of line 2. If a simulation has a row for each period'],
  ['sim,year,month', (row) => `${row},1,1`, 'could each be the period'],
  ['sim,year', (row) => `${row >> 2},${row % 2}`, 'line 4, column "year": simulation "0" already has period 0'],
  ['sim,year', (row) => `${Math.floor(row / 5)},${row % 5}`, 'simulation "2" has no period 2'],
  ['sim', (row) => (row === 11 ? 'Total' : row), 'looks like a summary'],
  ['Motor', () => 1, 'more than one column is named'],
  ['marine', (row) => (row === 3 ? '' : 1), 'line 5, column "marine"'],
  ['marine', (row) => `€${row % 3}.5.0`, 'line 2, column "marine"'],
  ['marine', (row) => (row === 3 ? 1e99 : 1), 'line 5, column "marine": 1e+99 is too large'],
])('a doubtful column "%s" is refused (%#)', async (names, cells, message) => {
  await expect(read(beside(names, cells))).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringContaining(message),
  });
});

test('options settle a doubt either way', async () => {
  const text = beside('k', (row) => row + 1);
  expect((await read(text, { id: 'k' })).lines).toEqual(['motor', 'home']);
  expect((await read(text, { lines: ['K', 'home'] })).lines).toEqual(['k', 'home']);
  await expect(read(text, { lines: ['home'] })).rejects.toThrow('two or more');
  await expect(read(text, { lines: ['k', 'home'], id: 'k' })).rejects.toThrow('both a line and the id');
});

test('periods are put in order, whatever the order of the rows', async () => {
  const losses = await read('sim,period,a,b\nx,10,2,0\ny,9,3,0\ny,10,4,0\nx,9,1,0\n');
  expect(losses).toMatchObject({ periods: 2, simulations: 2 });
  expect([...losses.columns[0]]).toEqual([1, 2, 3, 4]);
});

test('premiums and weights go to the lines that they name', async () => {
  const losses = await read('motor,a=b\n1,10\n3,30\n');
  expect(weightsOf(losses, ['A=B=2'])).toEqual([1, 2]);
  expect(premiumsOf(losses, undefined, 0.5)).toEqual([3, 30]);
  expect(() => premiumsOf(losses, ['motor=1'])).toThrow('there is none for "a=b"');
  expect(() => weightsOf(losses, ['moter=1'])).toThrow('Did you mean "motor"?');
  expect(() => weightsOf(losses, ['motor=1,500'])).toThrow('without commas');
  expect(() => weightsOf(losses, ['motor=0'])).toThrow('must be from');
  expect(() => weightsOf(losses, ['motor=1', 'motor=2'])).toThrow('already has one');
});

test.each([
  ['total_net', true],
  ['scenarioWeight', true],
  ['consumer', false],
])('a line named "%s" gets a note: %s', async (name, noted) => {
  expect((await read(beside(name, (row) => (row % 3) + 0.5))).notes.join().includes(name)).toBe(noted);
});
