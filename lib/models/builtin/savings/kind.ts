import { builtinKind } from '../builtin-kind.ts';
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
