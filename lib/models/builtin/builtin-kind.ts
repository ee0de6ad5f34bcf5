// What the built-in models have in common as kinds of model.

import * as z from 'zod';
import { InputError } from '../../errors.ts';
import type { ReadInput } from '../../inputs/tables/file-spec.ts';
import { recentValues } from '../../math/remembered.ts';
import type { Question } from '../../questions.ts';
import { CHARGE_NAMES, type ChargeName } from '../../regulation/charges.ts';
import { ratesOfPrices } from '../../regulation/extrapolation.ts';
import type { ShockSettings } from '../../regulation/shocks.ts';
import type { ModelKind } from '../kind.ts';
import type { Instruments, Job, Model, ModelColumns, ModelTraits, Quoter, Valued } from '../model.ts';
import type { Move } from '../move.ts';
import type { Curve } from './economy/curve.ts';
import { type DriverOptions, type Drivers, type Risks, undrivenRisks, usedPositions } from './economy/drivers.ts';
import type { Mortality } from './mortality.ts';

/** The regulation's shocks that a model can value. With each goes what it must be told in order to. */
export type ShockQuestions = Partial<Record<ChargeName, Question[]>>;

/** All that a built-in model needs, as plain data that a run stores and hands to its threads and functions. */
export interface BuiltinData<Spec, Point> {
  spec: Spec;
  curve: Curve;
  mortality: Mortality;
  points: Point[];
  drivers: Drivers;
  /** In a run with the regulation's analysis. */
  regulation?: ShockSettings;
}

export interface PreparedBuiltin<Data> {
  data: Data;
  traits: ModelTraits;
  questions: Question[];
}

interface Builtin<Name, Spec, Data> {
  name: Name;
  version: string;
  schema: z.ZodType<Spec>;
  risks: Risks;
  prepare(spec: Spec, read: ReadInput, columns: ModelColumns): Promise<PreparedBuiltin<Data>>;
  /** It imports its projection when it is called, so that a run of another model never loads it. */
  valuer(data: Data, move: Move): Promise<(job: Job) => Valued>;
  instruments?(data: Data): Instruments;
  quoter(data: Data, move: Move): Quoter;
  shocks(data: Data): ShockQuestions;
}

/** Only what every version has. The rest is guarded by the file's hash, and is never loaded by another version. */
const dataSchema = z.object({
  spec: z.object({ builtin: z.string() }),
  curve: z.array(z.number()),
  mortality: z.object({ firstAge: z.number(), rates: z.array(z.array(z.number())) }),
  points: z.array(z.unknown()),
  drivers: z.record(z.string(), z.object({ kind: z.string() })),
});

/** Nearly all the jobs of a run have one move, so only the latest valuer is kept. */
function modelOf(valuerUnder: (move: Move) => Promise<(job: Job) => Valued>): Model {
  const kept = recentValues<ReturnType<typeof valuerUnder>>(1);
  return async function* (jobs) {
    for (const job of jobs) {
      const { move = {} } = job;
      const valued = (await kept(JSON.stringify(move), () => valuerUnder(move)))(job);
      yield [Number.isFinite(valued.value) ? valued : { failure: 'the projection overflowed' }];
    }
  };
}

export function builtinKind<
  const Name extends string,
  Spec extends DriverOptions,
  Data extends { drivers: Drivers; curve: Curve },
>(builtin: Builtin<Name, Spec, Data>): ModelKind<Spec, { kind: Name; version: string; data: Data }> {
  const { name, version, schema, risks, instruments } = builtin;
  return {
    name,
    builtin: true,
    schema,
    stored: z.object({ kind: z.literal(name), version: z.string(), data: dataSchema }) as z.ZodType as z.ZodType<{
      kind: Name;
      version: string;
      data: Data;
    }>,
    runsCode: false,
    async prepare(spec, { read, columns, innerPaths, runFileName, regulation }) {
      if (innerPaths % 2 !== 0)
        throw new InputError(`${runFileName}: "innerPaths" must be even, as a built-in model's paths come in pairs.`);
      const { data, traits, questions } = await builtin.prepare(spec, read, columns);
      const shocks = builtin.shocks(data);
      const names = CHARGE_NAMES.filter((shock) => shocks[shock]);
      const reads = usedPositions(data.drivers);
      return {
        model: { kind: name, version, data: regulation ? { ...data, regulation: regulation.settings } : data },
        traits: {
          ...traits,
          pairedPaths: true,
          ...(regulation && { builtinShocks: { names, rates: ratesOfPrices(data.curve) }, shocksMarket: true }),
        },
        reads,
        risks: Object.keys(risks),
        questions: [...questions, ...names.flatMap((shock) => (regulation?.asks(shock) && shocks[shock]) || [])],
        market: { reads, undriven: undrivenRisks(data.drivers, spec), key: 'columns' },
      };
    },
    async load(model) {
      if (model.version === version) return modelOf((move) => builtin.valuer(model.data, move));
      throw new InputError(
        `This run began on version ${model.version} of the ${name} model, and this is version ${version}. Their values cannot be ` +
          'mixed: start a new run.',
      );
    },
    instruments: instruments && (({ data }) => instruments(data)),
    // The data of another version may have another shape.
    quoter: (model, move) => (model.version === version ? builtin.quoter(model.data, move) : undefined),
  };
}
