// What a method must provide. It answers in data, and report/ puts that into words. registry.ts has the table of methods.

import * as z from 'zod';
import type { ProxyFile } from '../models/adapters/proxy.ts';
import type { Instruments, ModelTraits } from '../models/model.ts';
import type { Context, Request } from './context.ts';
import type { Proof } from './proof/proof.ts';

export const STATUSES = ['exhaustive', 'verified', 'probable', 'stable', 'estimated', 'incomplete'] as const;

export type Status = (typeof STATUSES)[number];

/** Every published certificate begins with what its status rests on, in words. */
export const statementShape = { statement: z.string() };

/** A published certificate without its words. */
export type Figures<Schema extends z.ZodType> = Omit<z.infer<Schema>, 'statement' | 'obstacle'>;

export interface Plan<Reason, Memo = never> {
  /** Why these points. */
  reason: Reason;
  requests: Request[];
  /** It is stored as JSON with the round, and comes back in the context of later rounds. */
  memo?: Memo;
}

/** Where a search ended. */
export interface Predictions {
  /** With `quantile` the result takes its tail from these values, and with `tail` from the ledger alone. */
  target: 'tail' | 'quantile';
  /** For each scenario: its value with an error of 0, or its prediction and the error of that. */
  values: Float64Array;
  errors: Float64Array;
  /** The errors are the surrogate's own deviations times this. */
  scale: number;
  /** The mean correlation between the errors of the scenarios that could cross the quantile. */
  correlation: number;
}

/** What a conclusion leaves in files of its own. */
export interface Attachments {
  /** For `verified`: the evidence, which is stored for `tailbound verify`. */
  proof?: Proof;
  /** For `probable`, likewise. */
  predictions?: Predictions;
  /** For `estimated`: every scenario's value, and the polynomial that gives them if it is one. */
  estimates?: Float64Array;
  proxy?: ProxyFile;
}

export type Conclusion<Claim> = Attachments & { claim: Claim };

/**
 * A method is pure: it does no I/O, and the same context always gives the same answer. Its reasons and its claims are
 * unions with a `kind`, by which report/ finds their sentences.
 */
export interface Method<Reason, Claim, Memo = unknown> {
  /** Whether the model must be given rows of the table and nothing else. */
  tableRowsOnly?: boolean;
  /** The paths of the base valuation, if they are not the run's own. */
  basePaths?(innerPaths: number): number;
  /** What is wrong with the options for this table and model, if anything. */
  check?(context: Context): string | undefined;
  /** Which points to value next. */
  rank(context: Context<Memo>): Plan<Reason, Memo>;
  /** The conclusion, or nothing if another round is needed. */
  converge(context: Context<Memo>): Conclusion<Claim> | undefined;
  /** What it now expects the quantile to be, and the range of the capital, if it can tell. */
  expect?(context: Context<Memo>): { quantile: number; scrInterval?: [number, number] } | undefined;
}

/** What a method may know of the rest of a run. */
export interface Surroundings {
  traits: Partial<ModelTraits>;
  instruments?: Instruments;
  /** The content of the method's `proxyFile`. */
  firstProxy?: ProxyFile;
}

/** The schema of the published certificate, for each status that a method can end with. */
type Certificates = Partial<Record<Status, z.ZodType<{ statement: string }>>>;

export interface MethodDefinition<Options, Reason, Claim, Memo, Published> {
  /** Of its entry in a run file, with its name as the literal `name`. */
  schema: z.ZodType<Options>;
  /** Of a stored memo, those of earlier releases too. A round with no memo stores `{}`. */
  memo: z.ZodType<Memo>;
  certificates: Published;
  /** Whether it can use a screen. */
  screens?: boolean;
  /** Whether it cannot take a weighted table. */
  needsEqualWeights?: boolean;
  /** A proxy file that the options name, which the run reads and freezes. */
  proxyFile?(options: Options): string | undefined;
  create(options: Options, surroundings: Surroundings): Method<Reason, Claim, Memo>;
}

/** Infers a method's types from its schemas and its factory. */
export function defineMethod<
  Options extends { name: string },
  Reason extends { kind: string },
  Claim extends { kind: string },
  Memo,
  Published extends Certificates,
>(
  definition: MethodDefinition<Options, Reason, Claim, Memo, Published>,
): MethodDefinition<Options, Reason, Claim, Memo, Published> {
  return definition;
}

/** For a method that remembers nothing. */
export const noMemo: z.ZodType<unknown> = z.object({});
