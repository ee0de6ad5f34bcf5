// What an analysis must provide. It is further work on the same ledger, once the method has concluded. Like a method, it is pure.

import type * as z from 'zod';
import type { Answer } from '../capital/assemble.ts';
import type { Capital } from '../capital/result.ts';
import type { Scenarios } from '../inputs/scenarios/scenarios.ts';
import type { Request, Valuation } from '../methods/context.ts';
import type { ModelTraits, Valued } from '../models/model.ts';
import type { Move } from '../models/move.ts';
import type { Question } from '../questions.ts';
import type { Release } from '../releases.ts';
import type { Content } from '../report/frame/html.ts';
import type { Remark } from '../wording.ts';

/** The keys of a run file that analyses read, beside their own options. */
interface Settings {
  innerPaths: number;
  seed: number;
  refinePaths?: number;
  ownFunds0?: number;
  move?: Move;
  report?: { date?: string | number; currency?: string | number };
}

/** A study that asks for an analysis. */
export interface Asked<Options> {
  options: Options;
  settings: Settings;
  model: ModelTraits;
  /** Whether any part of the model is built in. */
  hasBuiltin: boolean;
  /** Whether the model may be asked for points outside the table. */
  takesAnyPoint(): boolean;
  /** The spot rates that were read for the regulation's run-off. */
  runOffRates?: number[];
  /** The one under which the run began. */
  release: Release;
}

/** A stored run, as `verify` has read it with code of its own. */
export interface Evidence<Fields> {
  result: Capital & Fields;
  scenarios: Scenarios;
  /** The full valuations as the model gave them, and the value by which each ranks. */
  ledger: readonly Valuation[];
  values: readonly number[];
  /** Whether a proxy's values rank in place of the ledger's. */
  hasEstimates: boolean;
  /** The release that planned the method's last round. */
  concludedBy: Release;
  /** The scenarios that have a value, worst first. */
  ranked(): { row: number; value: number }[];
  /** The value by which each scenario ranks, or Infinity. */
  rankingByRow(): Float64Array;
  /** Own funds at a point outside the table, with the run's own paths and seed: in a year, or after a shock today. */
  valueAt(point: readonly number[], today?: boolean): number;
}

/** How a result's amounts and factors are written for people. */
export interface Words {
  money(value: number): string;
  labelOf(factor: string): string;
}

export interface Analysis<Options, Shape extends z.ZodRawShape, Fields = z.infer<z.ZodObject<Shape>>> {
  /** Of its entry under `analyses` in a run file, which has a `name`. */
  options?: z.ZodType<Options>;
  /** In place of those, for one that another key of the run file asks for. */
  askedBy?(settings: Settings): Options | undefined;
  /** What it adds to a result. Each is optional, as other runs lack it. */
  fields: Shape;
  /** Whether it is valued before the others, and its section follows the first page. */
  goesFirst?: boolean;
  /** What keeps it from running on this table and model, if anything. */
  problem?(asked: Asked<Options>, scenarios: Scenarios): string | undefined;
  /** What it must be told. The lines of each go into its own entry. */
  questions?(asked: Asked<Options>): Question[];
  /** Why a valuation may not go into the ledger. `unshocked` is today's, if the request is for a shock. */
  admit?(asked: Asked<Options>, request: Request, valued: Valued, unshocked?: Valued): string | Question[] | undefined;
  /** What to value next and why, or nothing once it has all that it needs. */
  rank?(asked: Asked<Options>, answer: Answer): { reason: string; requests: Request[] } | undefined;
  findings(asked: Asked<Options>, answer: Answer): Fields & { notes?: Remark[] };
  /** The note of a run whose budget ran out before it. */
  ifLeftOut?: Remark;
  /** Its sentences for the terminal. */
  summary?(result: Capital & Fields, words: Words): (string | false | undefined)[];
  /** Its part of the report. */
  section?(asked: Asked<Options>, result: Capital & Fields, scenarios: Scenarios, words: Words): Content;
  /** Throws what is wrong with its fields. Otherwise it completes "The ledger gives ...", if there is anything to check. */
  check(asked: Asked<Options>, evidence: Evidence<Fields>): string | undefined;
}

/** Infers an analysis's types from its schemas. */
export function defineAnalysis<Options, Shape extends z.ZodRawShape>(
  analysis: Pick<Analysis<Options, Shape>, 'options' | 'askedBy' | 'fields'> & NoInfer<Analysis<Options, Shape>>,
): Analysis<Options, Shape> {
  return analysis;
}
