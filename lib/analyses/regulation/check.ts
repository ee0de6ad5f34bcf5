// Rechecks the regulation's filing: each valued charge by plain arithmetic on the ledger, and then all that follows from them.

import { isToday } from '../../purposes.ts';
import { UNAMENDED } from '../../regulation/rules.ts';
import { agree, demand, same } from '../../verify/agreement.ts';
import { amount, count, quote } from '../../wording.ts';
import type { Evidence } from '../analysis.ts';
import { filedFrom, type RegulationSetup } from './filed.ts';
import { chargeValued, shocksOf } from './options.ts';
import type { Filed, InternalModel, RegulationFields } from './published.ts';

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
  agree({ internalModel: stated }, { internalModel: found }, { typical: 0 });
}

export function checkFiling(setup: RegulationSetup, { result, ledger }: Evidence<RegulationFields>): string {
  const { filing, filingBasis } = result;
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
    if (!setup.model.portfolios)
      same(
        `the net charge ${quote(shock)}`,
        charges[chargeValued(setup.options, shock)]?.net,
        Math.max(0, today.value - value),
      );
  }

  // A power may differ in its last bit from one processor to another.
  agree(result, filedFrom(setup, ledger), { typical: 0 });
  const ofFormula = `the regulation's SCR ${amount(filing.scr)}, from ${count(shocked.length, 'valued shock')}`;
  demand(
    Boolean(result.internalModel) === setup.release.filesInternalModel,
    "The result should have an internal model's SCR if its release gave one, and only then.",
  );
  if (!result.internalModel) return ofFormula;
  checkInternalModel(result.internalModel, result.scr, { filing, filingBasis });
  return `${ofFormula}, and the internal model's SCR ${amount(result.internalModel.scr)}`;
}
