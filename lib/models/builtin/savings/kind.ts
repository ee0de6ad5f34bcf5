import { builtinKind } from '../builtin-kind.ts';
import { massLapseOf, scaleOf, shockOf } from '../economy/market.ts';
import { marketQuotes, scaledQuote } from '../economy/quotes.ts';
import { SAVINGS_RISKS, savingsSchema } from './assumptions.ts';
import { instrumentsOf, marketWithCredit } from './instruments.ts';
import { movedSavings, prepareSavings, SAVINGS_VERSION, type SavingsData, savingsShocks } from './prepare.ts';

export const savingsKind = builtinKind({
  name: 'savings',
  version: SAVINGS_VERSION,
  schema: savingsSchema,
  risks: SAVINGS_RISKS,
  prepare: prepareSavings,
  shocks: savingsShocks,
  valuer: async (data: SavingsData, move) => (await import('./valuation.ts')).savingsValuer(movedSavings(data, move)),
  quoter(unmoved, move) {
    const data = movedSavings(unmoved, move);
    const { drivers, spec } = data;
    const { credit, realWorld } = spec;
    return (row) => [
      ...marketQuotes(data, row),
      scaledQuote('mortality', 'mortality', scaleOf(drivers.mortality, row, realWorld.mortalityVolatility)),
      scaledQuote('lapse', 'the lapse rate', scaleOf(drivers.lapse, row, realWorld.lapseVolatility)),
      scaledQuote('expenses', 'the level of expenses', scaleOf(drivers.expenses, row, realWorld.expenseVolatility)),
      {
        risk: 'spread',
        subject: 'the credit spread',
        unit: 'basis points',
        change: (credit?.spread ?? 0) * (scaleOf(drivers.spread, row, realWorld.spreadVolatility) - 1),
      },
      {
        risk: 'massLapse',
        subject: 'the share of policies that leave at once',
        unit: 'percentage points',
        change: massLapseOf(shockOf(drivers.massLapse, row), realWorld.massLapse),
      },
    ];
  },
  instruments(data) {
    const instruments = instrumentsOf(data);
    return {
      names: instruments.map(({ name }) => name),
      pricesAt(row) {
        const market = marketWithCredit(data, row);
        return (instrument) => instruments[instrument].price(market);
      },
    };
  },
});
