import { builtinKind } from '../builtin-kind.ts';
import { ANNUITIES_VERSION, ANNUITY_RISKS, annuitiesSchema, prepareAnnuities } from './prepare.ts';

export const annuitiesKind = builtinKind({
  name: 'annuities',
  version: ANNUITIES_VERSION,
  schema: annuitiesSchema,
  risks: ANNUITY_RISKS,
  prepare: prepareAnnuities,
  shocks: () => ({
    ratesUp: [],
    ratesDown: [],
    equity: [],
    mortality: [],
    longevity: [],
    expense: [],
    catastrophe: [],
  }),
  valuer: async (data, move) => (await import('./valuation.ts')).annuitiesValuer(data, move),
});
