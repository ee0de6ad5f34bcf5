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
