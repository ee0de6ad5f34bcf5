import { z } from 'zod';
import type { ModelTraits } from '../models/model.ts';
import { certified } from './certified/certified.ts';
import { certifiedSchema } from './certified/options.ts';
import { classic } from './classic/classic.ts';
import { classicSchema } from './classic/options.ts';
import { exhaustive, exhaustiveSchema } from './exhaustive.ts';
import type { Method } from './method.ts';

export const methodSchema = z.discriminatedUnion('name', [exhaustiveSchema, classicSchema, certifiedSchema]);

export type MethodSpec = z.infer<typeof methodSchema>;

export const METHOD_NAMES = methodSchema.options.map((option) => option.shape.name.value);

export const DEFAULT_METHOD = 'certified';

export function createMethod(spec: MethodSpec, model: Pick<ModelTraits, 'tableRowsOnly'> = {}): Method {
  switch (spec.name) {
    case 'exhaustive':
      return exhaustive;
    case 'classic':
      return classic(spec, !model.tableRowsOnly);
    case 'certified':
      return certified(model.tableRowsOnly ? { ...spec, probes: false } : spec);
  }
}
