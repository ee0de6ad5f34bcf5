// Rechecks the regulation's filing: each valued charge by plain arithmetic on the ledger, and then all that follows from them.

import { regulationOf } from '../../inputs/study/analyses.ts';
import { changedSettings } from '../../inputs/study/changes.ts';
import { analysisNamed } from '../../inputs/study/run-file.ts';
import { isToday } from '../../purposes.ts';
import { UNAMENDED } from '../../regulation/rules.ts';
import { concludingRound } from '../../run/store/rounds.ts';
import { demand, type StoredRun, same, withinRounding } from '../../verify/stored-run.ts';
import { amount, count, quote } from '../../wording.ts';
import { filedFrom } from './analysis.ts';
import type { InternalModel } from './internal-model.ts';
import { chargeValued, shocksOf } from './options.ts';
import type { Filed } from './published.ts';

/** A run whose budget ran out has no analyses. */
export const isFiled = ({ result, lineage }: StoredRun): boolean =>
  result.filing !== undefined ||
  (analysisNamed(lineage.runFile, 'regulation') !== undefined &&
    concludingRound(lineage.rounds)?.conclusion.status !== 'incomplete');

/** Written out afresh, and so apart from the code that made these figures. */
function checkInternalModel(stated: InternalModel, nested: number, { filing, filingBasis: { company } }: Filed): void {
  const { operational: factors, linearMcr, corridor } = UNAMENDED;
  const loss = Math.max(0, nested);
  const earned = company.premiums - company.linkedPremiums;
  const growth = Math.max(0, earned - factors.growth * (company.previousPremiums - company.previousLinkedPremiums));
  const provisions = company.guaranteedProvisions + company.futureDiscretionaryBenefits + company.otherProvisions;
  const measure = Math.max(factors.premiums * (earned + growth), factors.provisions * provisions);
  const operational =
    Math.min(measure, factors.mostOfBasicScr * loss) + factors.linkedExpenses * company.linkedExpenses;
  const relief = Math.min(company.taxLimit, company.taxRate * (loss + operational));
  const scr = loss + operational - relief;
  let linear = 0;
  for (const [key, factor] of Object.entries(linearMcr))
    linear += factor * Math.max(0, company[key as keyof typeof linearMcr]);
  const found: InternalModel = {
    scr,
    operational,
    adjustmentTax: -relief,
    riskMargin: filing.riskMargin,
    ownFunds: company.ownFunds,
    ratio: scr > 0 ? company.ownFunds / scr : null,
    mcr: Math.max(company.minimumCapitalFloor, Math.min(corridor.most * scr, Math.max(corridor.least * scr, linear))),
  };
  for (const [name, value] of Object.entries(found)) {
    const own = stated[name as keyof InternalModel];
    if (own === null || value === null || !withinRounding([own], [value])) same(`internalModel.${name}`, own, value);
  }
}

export function checkFiling({ lineage, result, ledger }: StoredRun): string {
  const setup = regulationOf(lineage);
  const { filing, filingBasis } = result;
  demand(setup, 'The result has a filing, and the run file asks for none.');
  demand(filing && filingBasis, 'The run file asks for a filing, and the result has none.');
  const today = ledger.find(isToday);
  const shocked = ledger.filter(({ shock }) => shock);
  same(
    'the shocks that were valued',
    String(shocksOf(setup.options, setup.model)),
    String(shocked.map(({ shock }) => shock)),
  );
  const charges = { ...filing.charges, equityType1: filing.equityTypes?.[0], equityType2: filing.equityTypes?.[1] };
  for (const { shock, paths, seed, value } of shocked) {
    demand(
      shock && today && paths === today.paths && seed === today.seed,
      `The shock ${shock} was not valued on today's paths.`,
    );
    if (!lineage.model.portfolios)
      same(
        `the net charge ${quote(shock)}`,
        charges[chargeValued(setup.options, shock)]?.net,
        Math.max(0, today.value - value),
      );
  }

  const numbers = (figure: unknown): unknown[] => [figure].flat();
  const [wrong] = changedSettings({ filing, filingBasis }, JSON.parse(JSON.stringify(filedFrom(setup, ledger)))).filter(
    // A power may differ in its last bit from one processor to another.
    ({ a, b }) =>
      ![...numbers(a), ...numbers(b)].every(Number.isFinite) ||
      !withinRounding(numbers(a) as number[], numbers(b) as number[]),
  );
  demand(!wrong, () => `The result gives ${wrong.a} as ${wrong.name}, and the ledger gives ${wrong.b}.`);
  const ofFormula = `the regulation's SCR ${amount(filing.scr)}, from ${count(shocked.length, 'valued shock')}`;
  demand(
    Boolean(result.internalModel) !== setup.hasGaps,
    "The result should have an internal model's SCR if its release gave one, and only then.",
  );
  if (!result.internalModel) return ofFormula;
  checkInternalModel(result.internalModel, result.scr, { filing, filingBasis });
  return `${ofFormula}, and the internal model's SCR ${amount(result.internalModel.scr)}`;
}
