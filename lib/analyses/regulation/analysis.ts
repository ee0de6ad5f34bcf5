// The regulation's standard formula in a run, and the SCR that the internal model files beside it.

import { OFF_TABLE, type Valuation } from '../../methods/context.ts';
import { isToday } from '../../purposes.ts';
import { bearsOn } from '../../wording.ts';
import { defineAnalysis } from '../analysis.ts';
import { checkFiling } from './check.ts';
import { filedFrom } from './filed.ts';
import { internalModelOf } from './internal-model.ts';
import { filingNotes } from './notes.ts';
import { regulationProblem, regulationSchema, shocksOf } from './options.ts';
import { filingSection } from './page.ts';
import { regulationFields } from './published.ts';
import { questionsAfterToday, regulationQuestions } from './questions.ts';
import { RULES_LABELS } from './rows.ts';
import { benefitsProblem, unmovedProblem } from './valued-charges.ts';
import { filedIn, givenChargesSentence } from './words.ts';

export const regulation = defineAnalysis({
  options: regulationSchema,
  fields: regulationFields,
  // A model that cannot value a shock then says so before more is spent.
  goesFirst: true,
  problem: ({ options, model, hasBuiltin }) => regulationProblem(options, model, hasBuiltin),
  questions: regulationQuestions,
  // What is unfit for a filing stays out of the ledger, so the run can go on once its model is mended.
  admit({ options, model, release }, request, valued, unshocked) {
    if (isToday(request) && release.asksForGaps) return questionsAfterToday(options, model, valued);
    if (!request.shock || !unshocked) return undefined;
    const mustMove = model.runsUsersCode && release.refusesUnmovedShock;
    const unmoved = mustMove ? unmovedProblem(request.shock, unshocked, valued) : undefined;
    return benefitsProblem(unshocked, valued, model.portfolios) ?? unmoved;
  },
  rank({ options, model }, { context: { ledger } }) {
    const shocks = shocksOf(options, model);
    if (shocks.length === 0 || ledger.some(({ shock }) => shock)) return undefined;
    // A charge is a small difference, so each shock has the very paths of today's valuation.
    const { paths, seed } = ledger.find(isToday) as Valuation;
    return {
      reason: "the regulation's shocks to today's balance sheet",
      requests: shocks.map((shock) => ({ purpose: 'shock', row: OFF_TABLE, point: [], shock, paths, seed })),
    };
  },
  findings(asked, { context: { ledger }, result }) {
    const filed = filedFrom(asked, ledger);
    return {
      internalModel: asked.release.filesInternalModel ? internalModelOf(filed, result.scr) : undefined,
      ...filed,
      notes: filingNotes(asked, ledger, filed),
    };
  },
  ifLeftOut: bearsOn(
    'omission',
    "The regulation's standard formula was not worked out, as the budget ran out before its shocks.",
  ),
  summary(result, { money }) {
    const filed = filedIn(result);
    if (!filed) return [];
    return [
      `The standard formula is under ${RULES_LABELS[filed.filingBasis.rules]}, and gives an SCR of ${money(filed.filing.scr)}.`,
      result.internalModel && givenChargesSentence(filed),
    ];
  },
  section: filingSection,
  check: checkFiling,
});
