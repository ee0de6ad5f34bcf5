import { z } from 'zod';
import { classic, classicSchema } from './classic.ts';
import { exhaustive, exhaustiveSchema } from './exhaustive.ts';
import type { Method } from './method.ts';

export const methodSchema = z.discriminatedUnion('name', [exhaustiveSchema, classicSchema]);

export type MethodSpec = z.infer<typeof methodSchema>;

export const METHOD_NAMES = methodSchema.options.map((option) => option.shape.name.value);

export const DEFAULT_METHOD = 'classic';

export function createMethod(spec: MethodSpec): Method {
  switch (spec.name) {
    case 'exhaustive':
      return exhaustive;
    case 'classic':
      return classic;
  }
}
