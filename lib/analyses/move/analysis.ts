// `move`: what the run file's move of the market did to own funds today.

import * as z from 'zod';
import { asToday, discountOfBase } from '../../capital/basis.ts';
import type { Valuation } from '../../methods/context.ts';
import { portfolioValue } from '../../models/consolidated.ts';
import { type Move, moveText, namesMoved } from '../../models/move.ts';
import { isBase, isUnmoved } from '../../purposes.ts';
import { same } from '../../verify/agreement.ts';
import { bearsOn, quote, rounded } from '../../wording.ts';
import { defineAnalysis } from '../analysis.ts';

const movedSchema = z.object({
  sizes: z.record(z.string(), z.number()).describe('As numbers, such as -0.12 for a fall of 12%.'),
  change: z.number().describe('What the move added to own funds today.'),
  ignoredBy: z.array(z.string()).optional().describe('The portfolios whose own funds it left exactly as they were.'),
});

export const move = defineAnalysis({
  askedBy: ({ move: sizes }: { move?: Move }) => (namesMoved(sizes).length > 0 ? sizes : undefined),
  fields: { move: movedSchema.optional().describe('With `move`. Every other figure is after it.') },
  problem: ({ settings }) =>
    settings.ownFunds0 === undefined
      ? undefined
      : '"move" changes own funds today, which "ownFunds0" holds fixed. Remove "ownFunds0", and have the model value today\'s balance sheet, with "today": true.',
  findings({ options: sizes, model }, { context: { ledger }, result }) {
    const [moved, unmoved] = [ledger.find(isBase), ledger.find(isUnmoved)] as Valuation[];
    // The central scenario may have a discount of its own, which its valuation without the move has not.
    const before = { ...unmoved, discountedBy: moved.discountedBy };
    const change = asToday(moved, result).value - discountOfBase(result) * (before.discountedBy ?? 1) * before.value;
    const deaf = (model.portfolios ?? []).filter(
      (name) => portfolioValue(name, moved) === portfolioValue(name, before),
    );
    return {
      move: { sizes, change, ignoredBy: deaf.length > 0 ? deaf : undefined },
      notes: [
        ...deaf.map((name) =>
          bearsOn(
            'omission',
            `The move left the own funds of ${quote(name)} exactly as they were. Check that its model applies it.`,
          ),
        ),
        ...(sizes.rates && result.basis.discount === 'run file' && result.discount !== 1
          ? [
              `The study's discount factor is taken to be from before the move of rates, which makes it ${rounded(result.discount, 4)}.`,
            ]
          : []),
      ],
    };
  },
  summary: ({ move: moved, labels }, { money }) => [
    moved &&
      `Every figure is after a move of the market: ${moveText(moved.sizes, labels)}. The move changed own funds today by ${money(moved.change)}.`,
  ],
  check({ options: sizes, model }, { result, ledger, values }) {
    const [base, unmoved] = [ledger.findIndex(isBase), ledger.findIndex(isUnmoved)];
    const discount = discountOfBase(result) * (values[base] / ledger[base].value || 1);
    const change = discount * (ledger[base].value - ledger[unmoved]?.value);
    const deaf = model.portfolios?.filter(
      (name) => portfolioValue(name, ledger[base]) === portfolioValue(name, ledger[unmoved]),
    );
    same('the portfolios that ignored the move', String(result.move?.ignoredBy ?? ''), String(deaf ?? ''));
    same('the move', JSON.stringify(result.move?.sizes), JSON.stringify(sizes));
    if (!(Math.abs(Number(result.move?.change) - change) <= 1e-9 * Math.abs(values[base])))
      same('what the move changed', result.move?.change, change);
    return 'what the move did to own funds';
  },
});
