// The portfolios of a consolidated run as lines. Most runs value only the worst scenarios, which limits what they can give.

import type { Result } from '../../analyses/registry.ts';
import { InputError } from '../../errors.ts';
import { decodeTable } from '../../inputs/tables/stored.ts';
import { extent, sum } from '../../math/statistics.ts';
import { type Context, isRanked } from '../../methods/context.ts';
import { valuedScenarios, worstValuations } from '../../methods/valued.ts';
import { portfolioValue } from '../../models/consolidated.ts';
import { type FinishedRun, openFinishedRun } from '../../run/run.ts';
import { boundsHeaderSchema } from '../../run/store/certificate-files.ts';
import { KEYS } from '../../run/store/keys.ts';
import type { RunFolder } from '../../run/store/run-folder.ts';
import { amount, count, grouped } from '../../wording.ts';
import { type Indicator, ROUNDING } from './indicators.ts';
import type { Losses } from './losses.ts';

const VALUE_ALL = 'Run the study with --method exhaustive.';

/** The own funds below which the run has left no scenario unvalued. */
async function valuedUpTo(folder: RunFolder, { status }: Result, context: Context): Promise<number> {
  if (valuedScenarios(context) === context.scenarios.ids.length) return Infinity;
  if (status !== 'verified') return worstValuations(context, context.depth)[context.depth - 1].value;
  return extent(
    decodeTable(folder.nameOf(KEYS.bounds), await folder.bytes(KEYS.bounds), boundsHeaderSchema).doubles('bound'),
  )[0];
}

async function consolidatedRun(source: string): Promise<FinishedRun> {
  const run = await openFinishedRun(source);
  const { lineage, result } = run;
  if (!lineage.model.portfolios || lineage.model.portfolios.length < 2)
    throw new InputError(`${source}: the run has one portfolio. To allocate, its "model" must be a list of models.`);
  if (result.effectiveScenarios)
    throw new InputError(`${source}: an allocation needs equally likely scenarios, and this run has weights.`);
  if (result.status === 'estimated' || !result.portfolios)
    throw new InputError(`${source}: its proxy gives the total own funds, and not each portfolio's. ${VALUE_ALL}`);
  if (result.status === 'incomplete')
    throw new InputError(`${source}: the run is incomplete, so it may have missed some of the worst scenarios.`);
  if (result.estimated)
    throw new InputError(
      `${source}: the run predicted most of its tail, and an allocation needs it valued. Run it with the target "tail".`,
    );
  return run;
}

/** The losses that an indicator counts at a capital, which is the run's SCR unless it is given. */
export async function runLosses(
  source: string,
  indicator: Indicator,
  given?: number,
): Promise<{ losses: Losses; capital: number; alpha: number }> {
  const run = await consolidatedRun(source);
  const { folder, result } = run;
  const { ownFunds0, discount, scenarios, portfolios = [] } = result;
  const capital = given ?? result.scr;
  if (capital <= 0) throw new InputError(`${source}: its SCR is ${amount(capital)}, so there is nothing to allocate.`);
  const context = await run.context();
  const limit = await valuedUpTo(folder, result, context);
  const notes: string[] = [];
  if (limit < Infinity) {
    const valued = `valued ${grouped(valuedScenarios(context))} of ${count(scenarios, 'scenario')}`;
    const least = ownFunds0 - discount * limit;
    if (indicator !== 'violet') {
      throw new InputError(
        `${source}: the run ${valued}, chosen to find the worst, but the ${indicator} indicator counts all in which the company is solvent. ${VALUE_ALL}`,
      );
    }
    if (capital < least - ROUNDING * capital) {
      throw new InputError(
        `${source}: the run ${valued}, and one that it left out may lose up to ${amount(least)}, which is more than the capital of ` +
          `${amount(capital)}. Without --capital, its SCR is allocated. For less: ${VALUE_ALL}`,
      );
    }
    notes.push(`The run ${valued}. That no other reaches the capital rests on its status, ${result.status}.`);
  }

  // Own funds are today's. The central scenario, which splits them, is a year later.
  const centred = result.basis.centreDiscounted || (result.basis.ownFunds0 === 'run file' && !result.model.today);
  const openings = portfolios.map(({ base }) => (centred ? discount * base : base));
  const unassigned = result.basis.ownFunds0 === 'run file' ? ownFunds0 - sum(openings) : 0;
  if (Math.abs(unassigned) > 1e-9 * capital) {
    notes.push(
      `"ownFunds0" differs by ${amount(unassigned)} from the sum of the values that the portfolios' losses are measured from. ` +
        "That counts in the company's loss, and in no portfolio's.",
    );
  }
  const known = context.ledger.filter((each) => isRanked(each) && each.value <= limit).sort((a, b) => a.row - b.row);
  const columns = portfolios.map(({ name }, at) =>
    Float64Array.from(known, (each) => openings[at] - discount * portfolioValue(name, each)),
  );
  const lines = portfolios.map(({ name }) => name);
  return {
    losses: { source, lines, periods: 1, columns, simulations: scenarios, unassigned, notes },
    capital,
    alpha: result.alpha,
  };
}
