// The options that the kinds which run a user's code have in common.

import * as z from 'zod';
import { repeatedName } from '../../inputs/tables/names.ts';
import { nameSchema } from '../../settings.ts';
import { bearsOn, duration, quoteAll } from '../../wording.ts';
import { type Limits, timedOutAfter } from '../host.ts';
import type { Preparation, Prepared } from '../kind.ts';
import { type Caller, type ModelTraits, portfolioName } from '../model.ts';
import { economyOption, type StoredEconomy } from '../paths/options.ts';
import { prepareEconomy } from '../paths/prepare.ts';

export const DEFAULT_LIMITS: Limits = { retries: 2, timeoutSeconds: 86_400 };

export const todayOption = z.boolean().optional().describe("Whether it also values today's balance sheet.");

export const ownCodeOptions = {
  today: todayOption,
  retries: z.int().min(0).max(100).optional().describe('How often a valuation that fails is tried again. Default: 2.'),
  timeoutSeconds: z.number().gt(0).optional().describe('For one valuation. Default: a day.'),
  name: portfolioName,
};

/** What a model may ask to get with each row. */
export const supplyOptions = {
  carry: z
    .array(nameSchema)
    .min(1)
    .refine((names) => repeatedName(names) === undefined, { error: 'it names a column twice' })
    .optional()
    .describe('Columns of the table, text or numbers, that go to it with each row and are no factors.'),
  economy: economyOption,
};

const supplySchema = z.object({ ...supplyOptions, today: todayOption });

interface Supply extends Pick<Prepared<never>, 'questions' | 'market'> {
  economy?: StoredEconomy;
  traits: Omit<ModelTraits, 'name' | 'version'>;
}

/** Reads the model's economy, and gives the traits that follow from what it is supplied with. */
export async function prepareSupply(
  { today, carry, economy: spec }: z.infer<typeof supplySchema>,
  preparation: Preparation,
): Promise<Supply> {
  const { traits, ...supplied } = (spec && (await prepareEconomy(spec, preparation))) ?? {};
  const unsearched =
    carry &&
    bearsOn(
      'omission',
      `The model also got ${quoteAll(carry)}, which the run does not search over. A loss that only such a column brings could be missed, unless every scenario is valued or screened.`,
    );
  return {
    ...supplied,
    traits: {
      ...traits,
      today: spec ? today === true : today,
      tableRowsOnly: carry && true,
      notes: [...(traits?.notes ?? []), ...(unsearched ? [unsearched] : [])],
    },
  };
}

export function limitsOf({ retries, timeoutSeconds }: Partial<Limits>): Limits {
  return {
    retries: retries ?? DEFAULT_LIMITS.retries,
    timeoutSeconds: timeoutSeconds ?? DEFAULT_LIMITS.timeoutSeconds,
  };
}

/** The time that a call gets, and what to say if it takes longer. */
export function timeFor(wanted: number, caller?: Caller): { seconds: number; overrun: string } {
  const seconds = Math.min(wanted, Math.max(1, caller?.secondsLeft?.() ?? Infinity));
  const cutOff = `it was stopped after ${duration(seconds)}, which was all that the Value function had left. A slower model needs workers`;
  return { seconds, overrun: seconds < wanted ? cutOff : timedOutAfter(seconds) };
}
