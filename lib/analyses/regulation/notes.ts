// What a person should know of a filing, as data.

import type { RatesAsRead } from '../../models/model.ts';
import { RULES, type RulesName } from '../../regulation/rules.ts';
import type { Filing, Position } from './filing.ts';
import type { Filed, FilingDoubt } from './published.ts';

export type FilingNote =
  | FilingDoubt
  | { kind: 'unchecked rules' | 'no benefits to absorb' }
  | { kind: 'no tax relief'; lacks: 'taxRate' | 'taxLimit' }
  | { kind: 'curve not basic'; source: string };

export const uncheckedNotes = (rules: RulesName): FilingNote[] =>
  RULES[rules].checked ? [] : [{ kind: 'unchecked rules' }];

/** On what raises the SCR because the company lacks a figure. */
export function reliefNotes({ basicScr, netBasicScr }: Filing, company: Position['company']): FilingNote[] {
  const { taxRate, taxLimit, futureDiscretionaryBenefits } = company;
  const notes: (FilingNote | false)[] = [
    taxRate > 0 !== taxLimit > 0 && { kind: 'no tax relief', lacks: taxRate > 0 ? 'taxLimit' : 'taxRate' },
    basicScr > netBasicScr && futureDiscretionaryBenefits === 0 && { kind: 'no benefits to absorb' },
  ];
  return notes.filter((note) => note !== false);
}

/** EIOPA publishes its adjusted and shocked curves beside the basic ones, in sheets that say so. */
export function notBasicNotes({ source = '' }: { source?: string }): FilingNote[] {
  return /with[ _-]?va(?![a-z])|shock[ _-]?(up|down)/i.test(source) ? [{ kind: 'curve not basic', source }] : [];
}

export function filingNotes(
  filed: Filed,
  doubts: readonly FilingDoubt[],
  readings: readonly RatesAsRead[] = [],
): FilingNote[] {
  const { rules, company } = filed.filingBasis;
  return [
    ...uncheckedNotes(rules),
    ...doubts,
    ...readings.filter(({ role }) => role === 'curve').flatMap(notBasicNotes),
    ...reliefNotes(filed.filing, company),
  ];
}
