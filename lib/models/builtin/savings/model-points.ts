import { InputError } from '../../../errors.ts';
import { toSpreadsheetCsv } from '../../../inputs/tables/csv.ts';
import { cellError } from '../../../inputs/tables/table.ts';
import { seededRandom } from '../../../math/random.ts';
import type { PointColumns } from '../files/point-columns.ts';

/** A group of like policies. */
export interface ModelPoint {
  age: number;
  /** Whole years since the policies began. */
  seniority: number;
  /** Whole years to maturity. */
  term: number;
  policies: number;
  /** Of the whole group. */
  reserve: number;
  guaranteedRate: number;
  /** Taken each year from the rate credited, as far as the guarantee allows. */
  fee: number;
  /** What the whole group would pay at each year's end, if all its policies stayed. */
  premium?: number;
  /** Whether it is group pension business, of which more leaves in the regulation's mass lapse. */
  groupPension?: boolean;
}

const REQUIRED_COLUMNS = ['age', 'seniority', 'term', 'policies', 'reserve', 'guaranteed_rate', 'fee'];
/** Not "premium", which in an extract of policies is as likely to be what was paid in the past. */
export const PREMIUM_COLUMN = 'future_premium';
const GROUP_COLUMN = 'groupPension';
export const MODEL_POINT_COLUMNS = [...REQUIRED_COLUMNS, PREMIUM_COLUMN, GROUP_COLUMN];

function premiumsOf(columns: PointColumns, policies: Float64Array): Float64Array | undefined {
  const column = columns.find(PREMIUM_COLUMN);
  if (!column) return undefined;
  const premiums = columns.numbers(PREMIUM_COLUMN, 'payment', 0);
  const unpaid = premiums.findIndex((premium, row) => premium > 0 && policies[row] === 0);
  if (unpaid >= 0)
    throw cellError(columns.table, unpaid, column.name, 'the model point has a premium, and no policies to pay it.');
  return premiums;
}

function groupPensionsOf(columns: PointColumns): Float64Array | undefined {
  const column = columns.find(GROUP_COLUMN);
  if (!column) return undefined;
  columns.used.add(column);
  const marks = column.numbers();
  const bad = marks.findIndex((mark) => mark !== 0 && mark !== 1);
  if (bad < 0) return marks;
  const cause = `${column.texts()[bad]} is not allowed. It must be 1 for group pension business, and otherwise 0.`;
  throw cellError(columns.table, bad, column.name, cause);
}

export function modelPointsFromTable(columns: PointColumns, youngestAge: number): ModelPoint[] {
  const age = columns.numbers('age', 'whole', youngestAge, 130);
  const seniority = columns.numbers('seniority', 'whole', 0, 130);
  const term = columns.numbers('term', 'whole', 1, 200);
  const policies = columns.numbers('policies', 'count', 0);
  const reserve = columns.numbers('reserve', 'balance', 0);
  const guarantee = columns.numbers('guaranteed_rate', 'rate', -0.1, 0.2);
  const fee = columns.numbers('fee', 'rate', 0, 0.1);
  const premium = premiumsOf(columns, policies);
  const groupPension = groupPensionsOf(columns);
  if (reserve.every((value) => value === 0)) throw new InputError(`${columns.table.source}: every reserve is zero.`);
  return Array.from({ length: columns.table.rows }, (_, row) => ({
    age: age[row],
    seniority: seniority[row],
    term: term[row],
    policies: policies[row],
    reserve: reserve[row],
    guaranteedRate: guarantee[row],
    fee: fee[row],
    ...(premium && { premium: premium[row] }),
    ...(groupPension?.[row] === 1 && { groupPension: true }),
  }));
}

/** The file that `modelPointsFromTable` reads. */
export function modelPointsCsv(points: readonly ModelPoint[]): Uint8Array {
  const withPremiums = points.some(({ premium }) => premium !== undefined);
  const withGroups = points.some(({ groupPension }) => groupPension);
  return toSpreadsheetCsv(
    [...REQUIRED_COLUMNS, ...(withPremiums ? [PREMIUM_COLUMN] : []), ...(withGroups ? [GROUP_COLUMN] : [])],
    points.map((each) => [
      each.age,
      each.seniority,
      each.term,
      each.policies,
      each.reserve,
      each.guaranteedRate,
      each.fee,
      ...(withPremiums ? [each.premium ?? 0] : []),
      ...(withGroups ? [each.groupPension ? 1 : 0] : []),
    ]),
  );
}

/** A made-up book of about a billion: older generations carry higher guarantees and lower fees. */
export function sampleModelPoints(size = 20): ModelPoint[] {
  const random = seededRandom(2009);
  const between = (least: number, most: number): number => Math.floor(least + (most - least + 1) * random.uniform());
  return Array.from({ length: size }, (_, index) => {
    const seniority = Math.floor((index * 25) / size);
    const age = between(30, 52) + seniority;
    const policies = Math.ceil((between(700, 1700) * 20) / size);
    return {
      age,
      seniority,
      term: index % 4 === 3 ? between(12, 30) : 110 - age,
      policies,
      reserve: policies * (between(20, 36) + seniority) * 1000,
      guaranteedRate: [0, 0, 0.005, 0.01, 0.025][Math.floor(seniority / 5)],
      fee: (between(65, 85) - seniority) / 10000,
    };
  });
}
