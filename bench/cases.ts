import { createMethod, methodSchema } from '../lib/methods/registry.ts';
import { type Driven, drive } from './drive.ts';
import { drawCloud, drawFunction, type TestFunction } from './families.ts';

export interface Case {
  /** A family of functions, or a model. */
  model: string | TestFunction;
  cloud?: string;
  size?: number;
  dimension: number;
  seed: number;
}

/** Draws a case and values it exhaustively, once. The function returned runs any method on it. */
export function prepareCase({
  model,
  cloud = 'gaussian',
  size = 5000,
  dimension,
  seed,
}: Case): (method: object) => Driven {
  const { rows, scenarios } = drawCloud(cloud, size, dimension, seed);
  const ownFunds = typeof model === 'string' ? drawFunction(model, rows, seed) : model;
  const truth = Float64Array.from(rows, ownFunds);
  return (method) => drive(createMethod(methodSchema.parse(method)), scenarios, ownFunds, truth);
}

export type Figures = Pick<Driven, 'status' | 'valuations' | 'rounds' | 'rightValues' | 'rightScenarios'>;

/** The certified and the classic method on one case, without the ledgers and proofs that would fill the memory. */
export function bothMethods(drawn: Case): Figures[] {
  const run = prepareCase(drawn);
  return ['certified', 'classic'].map((name) => {
    const { status, valuations, rounds, rightValues, rightScenarios } = run({ name });
    return { status, valuations, rounds, rightValues, rightScenarios };
  });
}
