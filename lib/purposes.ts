// Why a point is valued. The ledger stores each valuation's purpose, and this table says what follows from it.

interface Properties {
  /** Whether, as a row of the table, it counts among the run's scenarios when the worst are picked. */
  ranks: boolean;
  /** Whether the run goes on if the model fails on it. */
  mayFail: boolean;
  /** Whether it tells own funds at a point, so that a bound or a fit may rest on it. */
  isEvidence: boolean;
  /** Whether the capital is measured from it. */
  isBase: boolean;
  /** Whether it is today's balance sheet, which has no factors. */
  isToday: boolean;
  /** Whether it is valued at today's date, with a shock or without, and so is never discounted. */
  isDatedToday: boolean;
  /** Whether it is a copy of another request of its round. */
  isCopy: boolean;
  /** Whether its point may be in the ledger already, with the same paths and seed. The two values must then agree. */
  mayRecur: boolean;
  /** Whether it is a row valued after the method has concluded, which takes the claim away if it falls in the tail. */
  testsClaim: boolean;
  /** Whether it is a cheap look, whose round is counted apart from the full valuations. */
  isCheap: boolean;
}

const USUAL: Properties = {
  ranks: false,
  mayFail: false,
  isEvidence: true,
  isBase: false,
  isToday: false,
  isDatedToday: false,
  isCopy: false,
  mayRecur: true,
  testsClaim: false,
  isCheap: false,
};

export const PURPOSES = {
  /** A row of the table. */
  scenario: { ...USUAL, ranks: true, mayRecur: false },
  /** A row that tests its own bound, or its prediction. */
  audit: { ...USUAL, ranks: true },
  /** The central scenario. It is a row only if the model takes no other point. */
  centre: { ...USUAL, ranks: true, isBase: true },
  /** Today's balance sheet. */
  today: { ...USUAL, isEvidence: false, isBase: true, isToday: true, isDatedToday: true },
  /** A point outside the table that supports bounds. */
  probe: { ...USUAL, mayFail: true },
  /** A proxy's fitting point. */
  fit: { ...USUAL, mayFail: true, mayRecur: false },
  /** A row that tests a proxy, with a seed of its own. */
  validation: USUAL,
  /** A row near the quantile, with more paths than the rest. */
  refine: USUAL,
  /** A shock to one factor, for the standard formula. */
  stress: { ...USUAL, mayFail: true },
  /** The same shock, made at once to today's balance sheet. */
  instant: { ...USUAL, mayFail: true, isEvidence: false, isDatedToday: true },
  /** One of the regulation's shocks to today's balance sheet. The request names it, and has no factors. */
  shock: { ...USUAL, isEvidence: false, isDatedToday: true, mayRecur: false },
  /** The base without the run file's move, or under the one name of it that the request has. It is never discounted. */
  move: { ...USUAL, isEvidence: false, isDatedToday: true, mayRecur: false },
  /** A move of one factor alone, for the attribution. */
  alone: { ...USUAL, mayFail: true },
  /** A row near the quantile, of the whole or of a portfolio, for the attribution. */
  neighbour: { ...USUAL, testsClaim: true },
  /** A row for the standard formula's form. */
  sample: { ...USUAL, testsClaim: true },
  /** A test that the model gives one value for one row. */
  repeat: { ...USUAL, mayFail: true, isEvidence: false, isCopy: true },
  /** A row with few paths, beside its full valuation. It tests whether the model uses its paths. */
  trial: { ...USUAL, mayFail: true, isEvidence: false, mayRecur: false },
  /** A row again with another seed. It tests whether each scenario has noise of its own. */
  reseed: { ...USUAL, mayFail: true, isEvidence: false, mayRecur: false, isCopy: true },
  /** A row with few paths, or by a cheaper model. */
  screen: { ...USUAL, isEvidence: false, mayRecur: false, isCheap: true },
  /** A row at the edge of the cloud, with more paths than the screen has. */
  cover: { ...USUAL, isEvidence: false, mayRecur: false, isCheap: true },
} satisfies Record<string, Properties>;

export type Purpose = keyof typeof PURPOSES;

export const PURPOSE_NAMES = Object.keys(PURPOSES) as Purpose[];

export const isBase = ({ purpose }: { purpose: Purpose }): boolean => PURPOSES[purpose].isBase;

export const isToday = ({ purpose }: { purpose: Purpose }): boolean => PURPOSES[purpose].isToday;

export const isDatedToday = ({ purpose }: { purpose: Purpose }): boolean => PURPOSES[purpose].isDatedToday;

/** Whether it is the base as it would be without the run file's move. */
export const isUnmoved = ({ purpose, move }: { purpose: Purpose; move?: string }): boolean =>
  purpose === 'move' && move === undefined;

export const isCheap = ({ purpose }: { purpose: Purpose }): boolean => PURPOSES[purpose].isCheap;

export function countByPurpose(requests: readonly { purpose: Purpose }[]): Partial<Record<Purpose, number>> {
  const counts: Partial<Record<Purpose, number>> = {};
  for (const { purpose } of requests) counts[purpose] = (counts[purpose] ?? 0) + 1;
  return counts;
}
