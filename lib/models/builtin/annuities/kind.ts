import { builtinKind } from '../builtin-kind.ts';
import { curveOf, growthOf, scaleOf, withMovedRates } from '../economy/market.ts';
import { rateQuotes, scaledQuote } from '../economy/quotes.ts';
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
  quoter(unmoved, move) {
    const { spec, curve, drivers } = withMovedRates(unmoved, move.rates);
    const { equityPremium, equityVolatility, inflationVolatility, longevityVolatility, meanReversion, rateVolatility } =
      spec.realWorld;
    const expected = drivers.inflation?.kind === 'level' ? 1 : 1 + spec.inflation.breakeven;
    return (row) => [
      scaledQuote('equity', 'equity', growthOf(drivers.equity, row, curve, equityPremium, equityVolatility) / curve[1]),
      ...rateQuotes(curve, curveOf(drivers.rates, row, curve, meanReversion, rateVolatility), drivers),
      scaledQuote(
        'inflation',
        'the consumer price index',
        expected * scaleOf(drivers.inflation, row, inflationVolatility),
      ),
      scaledQuote('longevity', "annuitants' mortality", 1 / scaleOf(drivers.longevity, row, longevityVolatility)),
    ];
  },
});
