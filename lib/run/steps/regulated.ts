// What the regulation's analysis demands of a valuation, before that goes into the ledger. The run can so go on once its
// model is mended.

import { questionsAfterToday } from '../../analyses/regulation/questions.ts';
import { benefitsProblem, unmovedProblem } from '../../analyses/regulation/valued-charges.ts';
import { regulationOf } from '../../inputs/study/analyses.ts';
import { inRegulation, refuseUnanswered } from '../../inputs/study/questions.ts';
import type { Outcome, Valued } from '../../models/model.ts';
import { isToday } from '../../purposes.ts';
import type { Work } from '../store/ledger.ts';
import type { Study } from '../store/records.ts';

/** `unshocked` is today's valuation, if the work is a shock. */
export function fitForFiling(outcome: Outcome, work: Work, study: Study, unshocked?: Valued): Outcome {
  const setup = regulationOf(study);
  if (!setup || 'failure' in outcome) return outcome;
  const { options, model, hasGaps } = setup;
  if (isToday(work) && !hasGaps) {
    const questions = inRegulation(study.runFile, questionsAfterToday(options, model, outcome));
    refuseUnanswered(study.inputs[0].path, study.runFile, questions);
  }
  if (!work.shock || !unshocked) return outcome;
  const failure =
    benefitsProblem(unshocked, outcome, model.portfolios) ??
    (model.runsUsersCode && !hasGaps ? unmovedProblem(work.shock, unshocked, outcome) : undefined);
  return failure ? { failure } : outcome;
}
