// Rechecks that a `probable` run looked along every way out of the cloud. The ways follow from the table and the certificate's rules.

import { alongWays, waysOutOf } from '../inputs/scenarios/ways-out.ts';
import { extent } from '../math/statistics.ts';
import { count, grouped, percent, quote } from '../wording.ts';
import { demand, same } from './agreement.ts';
import { concludedBy, rulesOf, type StoredRun, valuedByMethod } from './stored-run.ts';

/** In standard deviations: what another processor's rounding can change in a distance. */
const ROUNDING = 1e-9;

export function checkCover(run: StoredRun): string {
  const { scenarios, result } = run;
  const stated = 'cover' in result.certificate ? result.certificate.cover : undefined;
  if (!stated) {
    demand(!concludedBy(run).makesCover, 'The status is probable, but the result states no cover.');
    return 'it has none, as release 0.1 made it. It may have missed a guarantee that is far out of the money';
  }
  const { ways: settings, coveredShare } = rulesOf(run);
  const rows = [
    ...valuedByMethod(run, 'ranks'),
    ...run.screenLedger.filter(
      ({ purpose, paths, failure }) => purpose === 'cover' && paths === stated.paths && !failure,
    ),
  ].map(({ row }) => row);
  scenarios.columns.forEach((column, j) => {
    const valued = extent(rows.map((row) => column[row]));
    extent(column).forEach((end, side) => {
      demand(
        valued[side] === end,
        `No scenario with the ${side ? 'highest' : 'lowest'} ${quote(scenarios.factors[j])} was valued.`,
      );
    });
  });
  const { ways, ends, endShare } = waysOutOf(scenarios, settings);
  const furthest = alongWays(scenarios, ways, rows, (distances) => extent(distances)[1]);
  const [least, most] = [ROUNDING, -ROUNDING].map(
    (slip) => ends.filter(({ from }, way) => furthest[way] >= from + slip).length,
  );
  demand(
    most >= coveredShare * ways.length,
    `Only ${grouped(most)} of the ${grouped(ways.length)} ways out of the cloud end in a valued scenario, and ${percent(coveredShare)} must.`,
  );
  same('"cover.ways"', stated.ways, ways.length);
  same('"cover.endShare"', stated.endShare, endShare);
  if (!(stated.covered >= least && stated.covered <= most)) same('"cover.covered"', stated.covered, most);
  return `both ends of ${count(scenarios.factors.length, 'factor')} were valued, and the far ends of ${grouped(most)} of ${grouped(ways.length)} other ways out`;
}
