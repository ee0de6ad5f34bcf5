// Rechecks a `verified` run's certificate. Nothing is solved here: the certificate gives the weights, and this adds up.

import { type Halves, halvesOf } from '../inputs/scenarios/halves.ts';
import { pointAt } from '../inputs/scenarios/scenarios.ts';
import type { Whitening } from '../inputs/scenarios/whitening.ts';
import { decodeTable, type StoredTable } from '../inputs/tables/stored.ts';
import { range } from '../math/order.ts';
import { atRank } from '../methods/tail.ts';
import { PURPOSES } from '../purposes.ts';
import {
  type BoundsHeader,
  boundsHeaderSchema,
  type SlopesHeader,
  slopesHeaderSchema,
} from '../run/store/certificate-files.ts';
import { KEYS } from '../run/store/keys.ts';
import { concludingRound } from '../run/store/rounds.ts';
import type { RunFolder } from '../run/store/run-folder.ts';
import { amount, count, quote, rounded } from '../wording.ts';
import { demand } from './agreement.ts';
import { checkScreenAgainstBounds } from './screen.ts';
import { claimedDepth, concludedBy, methodLedger, rankedScenarios, type StoredRun } from './stored-run.ts';

/** How far the weights may be from adding up to 1, and from reaching their scenario in standard deviations. */
const ROUNDING = 1e-8;
/**
 * How far the whitened factors' moments may be from 0 and 1. Nearly collinear factors lose digits, and this much
 * changes no curvature.
 */
const WHITENING_SLACK = 1e-3;
/**
 * What another order of summing can change: as a share of the tolerance, of a sum, and of the level that it is added
 * to.
 */
const SUMMING = { tolerance: 1e-3, sum: 1e-9, level: 1e-15 };

function standardise({ centre, lower }: Whitening, point: readonly number[]): number[] {
  const z: number[] = [];
  point.forEach((x, j) => {
    z.push(z.reduce((rest, earlier, k) => rest - lower[j][k] * earlier, x - centre[j]) / lower[j][j]);
  });
  return z;
}

/** The curvature is per standard deviation only if the stored map really whitens the table. */
function checkWhitening({ scenarios: { ids, columns } }: StoredRun, whitening: Whitening): void {
  const moments = columns.map(() => columns.map(() => 0));
  for (let row = 0; row < ids.length; row++) {
    const z = standardise(
      whitening,
      columns.map((column) => column[row]),
    );
    for (let i = 0; i < z.length; i++) for (let j = 0; j <= i; j++) moments[i][j] += (z[i] * z[j]) / (ids.length - 1);
  }
  const isWhite = moments.every((row, i) =>
    row.every((moment, j) => Math.abs(moment - Number(i === j)) < WHITENING_SLACK),
  );
  demand(isWhite, "The certificate's factors are not the table's, standardised.");
}

/** No valuation dips under the others by more than the assumption allows: each has a plane that the others are under. */
function checkAgreement(
  { values }: StoredRun,
  points: (number[] | undefined)[],
  table: StoredTable<SlopesHeader>,
  tolerance: number,
): void {
  const listed = table.integers('valuation');
  const usable = range(points.length).filter((position) => points[position]);
  demand(String(listed) === String(usable), 'The certificate leaves a valuation out of its test of the curvature.');
  const slopes = range(table.names.length - 1).map((j) => table.doubles(`slope:${j}`));
  const { curvature } = table.header;
  usable.forEach((position, index) => {
    const x = points[position] as number[];
    for (const other of usable) {
      const y = points[other] as number[];
      let rise = 0;
      for (let j = 0; j < x.length; j++) rise += (slopes[j][index] + curvature * (y[j] - x[j])) * (y[j] - x[j]);
      const allowed = rise + tolerance + SUMMING.sum * Math.abs(rise);
      if (values[other] - values[position] <= allowed) continue;
      demand(false, `Valuations ${position} and ${other} of the ledger do not agree with a curvature of ${curvature}.`);
    }
  });
}

/** Where own funds are said to be monotone, no valuation is above one that is better in every factor. */
function checkDirections(
  { values }: StoredRun,
  points: (readonly number[] | undefined)[],
  halves: Halves,
  tolerance: number,
): void {
  const inHalf = points.flatMap((point, position) => (point && halves.isMonotone(point) ? [{ point, position }] : []));
  for (const a of inHalf) {
    const b = inHalf.find(
      ({ point, position }) =>
        values[a.position] - values[position] > tolerance * (1 + SUMMING.tolerance) && halves.isUnder(a.point, point),
    );
    demand(
      !b,
      () => `Valuations ${a.position} and ${b?.position} of the ledger are not monotone as the run file says.`,
    );
  }
}

/** The claims in the result's certificate are the figures that the bounds were checked with. */
function checkClaims(
  { result }: StoredRun,
  header: BoundsHeader,
  agreed: number,
  bounded: number,
  margin: number,
): void {
  demand(result.status === 'verified', 'The result claims no bounds.');
  const claimed = result.certificate;
  demand(claimed.bounded === bounded, 'The result and the certificate count different numbers of bounds.');
  demand(claimed.curvature.allowed === header.curvature, 'The result and the certificate allow different curvatures.');
  demand(agreed <= header.curvature, 'The valuations need more curvature than the bounds allow.');
  demand(claimed.curvature.seen === 0 || claimed.curvature.seen === agreed, 'The result misstates the curvature seen.');
  demand(
    Math.abs(claimed.thinnestMargin.margin - margin) <= header.tolerance,
    'The result misstates the thinnest margin.',
  );
}

export async function checkBounds(folder: RunFolder, run: StoredRun): Promise<string> {
  const { scenarios, values, lineage } = run;
  const proof = concludingRound(lineage.rounds)?.conclusion.files.map(({ key }) => key);
  demand(
    String(proof) === String([KEYS.bounds, KEYS.slopes]),
    'The status is verified, but the run has no certificate.',
  );
  const table = decodeTable(KEYS.bounds, await folder.bytes(KEYS.bounds), boundsHeaderSchema);
  const slopes = decodeTable(KEYS.slopes, await folder.bytes(KEYS.slopes), slopesHeaderSchema);
  const { whitening, curvature, tolerance } = table.header;
  demand(curvature >= 0 && tolerance >= 0, "The certificate's curvature or tolerance is negative.");
  checkWhitening(run, whitening);
  const { method } = lineage.runFile;
  const halves =
    method.name === 'classic' && method.partialConcavity
      ? halvesOf(method.partialConcavity, scenarios.factors)
      : undefined;
  const valued = methodLedger(run).map(({ purpose, point }, position) =>
    PURPOSES[purpose].isEvidence && Number.isFinite(values[position]) ? point : undefined,
  );
  const points = valued.map((point) =>
    point && (halves?.isConcave(point) ?? true) ? standardise(whitening, point) : undefined,
  );
  if (halves) checkDirections(run, valued, halves, tolerance);
  checkAgreement(run, points, slopes, tolerance);

  const ranked = rankedScenarios(run);
  const depth = claimedDepth(run);
  const threshold = atRank(ranked, depth).value;
  const accounted = new Uint8Array(scenarios.ids.length);
  for (const { row } of ranked) accounted[row] = 1;
  const corners = range(scenarios.columns.length + 1);
  const vertices = corners.map((corner) => table.integers(`vertex:${corner}`));
  const weights = corners.map((corner) => table.doubles(`weight:${corner}`));
  const stated = table.doubles('bound');
  let thinnest = Infinity;
  table.integers('row').forEach((row, at) => {
    const fail = (problem: string) => () => `Scenario ${quote(scenarios.ids[row] ?? `at row ${row + 1}`)}: ${problem}.`;
    demand(accounted[row]++ === 0, fail('it has a bound that it should not have'));
    const own = pointAt(scenarios, row);
    if (halves && !halves.isConcave(own)) {
      const corner = valued[vertices[0][at]];
      demand(
        corner && halves.isMonotone(corner) && halves.isUnder(corner, own),
        fail('its vertex is better than it in some factor'),
      );
      const margin = values[vertices[0][at]] - threshold - tolerance;
      demand(margin > 0, fail('its bound is not above the quantile'));
      thinnest = Math.min(thinnest, margin);
      return;
    }
    const x = standardise(whitening, own);
    const miss = x.map(() => 0);
    let total = 0;
    let margin = -tolerance;
    for (const corner of corners) {
      const [weight, position] = [weights[corner][at], vertices[corner][at]];
      const vertex = points[position];
      demand(weight >= 0 && vertex, fail('a weight is negative, or its vertex is not a valuation'));
      let squares = 0;
      for (let j = 0; j < x.length; j++) {
        miss[j] += weight * (vertex[j] - x[j]);
        squares += (vertex[j] - x[j]) * (vertex[j] - x[j]);
      }
      total += weight;
      margin += weight * (values[position] - threshold - curvature * squares);
    }
    demand(Math.abs(total - 1) <= ROUNDING, fail('its weights do not add up to 1'));
    demand(
      miss.every((gap) => Math.abs(gap) <= ROUNDING),
      fail('its weights do not place it among its vertices'),
    );
    const slip = Math.abs(stated[at] - threshold - margin);
    demand(
      slip <= SUMMING.tolerance * tolerance + SUMMING.sum * Math.abs(margin) + SUMMING.level * Math.abs(threshold),
      fail('its stated bound is not what its weights give'),
    );
    demand(margin > 0, fail('its bound is not above the quantile'));
    thinnest = Math.min(thinnest, margin);
  });
  const missing = accounted.indexOf(0);
  demand(missing < 0, () => `Scenario ${quote(scenarios.ids[missing])} has neither a value nor a bound.`);
  checkClaims(run, table.header, slopes.header.curvature, table.rows, thinnest);
  const screened = run.result.screen && !run.result.screen.inFull && concludedBy(run).holdsBoundsToScreen;
  if (screened)
    await checkScreenAgainstBounds(folder, run, { rows: table.integers('row'), stated, rounding: tolerance });
  return (
    `${count(table.rows, 'bound')} clear the ${count(depth, 'worst value')} by ${amount(thinnest)} or more, at a ` +
    `curvature of ${rounded(curvature)} that no valuation contradicts${screened ? ', and no screen is clearly under its bound' : ''}`
  );
}
