import { KEYS } from '../run/store/keys.ts';
import type { RunFolder } from '../run/store/run-folder.ts';
import { count } from '../wording.ts';
import { demand, withinRounding } from './agreement.ts';
import type { StoredRun } from './stored-run.ts';

/** Each recheck quotes the ledger and its own shards, and the run went on only after one that passed. */
export async function checkResumptions(
  folder: RunFolder,
  { lineage, ledger, screenLedger }: StoredRun,
): Promise<string> {
  const resumptions = lineage.resumptions ?? [];
  let rechecked = 0;
  for (const [position, { recheck, execution }] of resumptions.entries()) {
    if (!recheck) continue;
    // A later correction has taken these rounds out of the ledger.
    const redone = Math.min(...resumptions.slice(position + 1).map(({ correction }) => correction?.round ?? Infinity));
    const files = recheck.files.filter(({ key }) => key.includes('/values/'));
    const again = (await Promise.all(files.map((file) => folder.shard(file.key, file)))).flatMap(
      ({ entries }) => entries,
    );
    const typical = recheck.points.reduce((most, { before }) => Math.max(most, Math.abs(before)), 0);
    recheck.points.forEach(({ round, index, before, after }, at) => {
      const entry = [...ledger, ...screenLedger].find((each) => each.round === round && each.index === index);
      const own = again.filter((_, shard) => shard % recheck.points.length === at);
      demand(
        (round >= redone || entry?.value === before) && String(own.map(({ value }) => value)) === String(after),
        `The recheck of ${execution} in ${KEYS.lineage} misquotes request ${index} of round ${round}.`,
      );
      demand(
        recheck.outcome !== 'same' || withinRounding([before], [after[0]], 20 * typical),
        `The recheck of ${execution} is said to agree, but request ${index} of round ${round} does not.`,
      );
    });
    rechecked += recheck.points.length;
  }
  const outcome = resumptions.at(-1)?.recheck?.outcome;
  demand(outcome === 'same' || outcome === 'noise', 'The run went on after a resumption whose recheck did not pass.');
  return `${count(resumptions.length, 'resumption')} valued ${count(rechecked, 'finished point')} again, and the run went on only where they agreed`;
}
