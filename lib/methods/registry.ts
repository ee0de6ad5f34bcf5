// The table of methods. The run file's schema, the result's, and the list of sentences that report/ owes follow from it.

import * as z from 'zod';
import { InputError } from '../errors.ts';
import { quote } from '../wording.ts';
import { classicMethod } from './classic/classic.ts';
import { exhaustiveMethod } from './exhaustive.ts';
import type { Method, MethodDefinition, Status, Surroundings } from './method.ts';
import { curveFitMethod, lsmcMethod, replicationMethod } from './proxies/proxies.ts';
import { certifiedMethod, targetedMethod } from './search/methods.ts';

const METHODS = [
  exhaustiveMethod,
  classicMethod,
  certifiedMethod,
  targetedMethod,
  lsmcMethod,
  curveFitMethod,
  replicationMethod,
] as const;

export const DEFAULT_METHOD = 'certified';

type Definition = (typeof METHODS)[number];
type Created = ReturnType<Definition['create']>;

export type MethodSpec = z.infer<Definition['schema']>;
export type MethodReason = ReturnType<Created['rank']>['reason'];
export type MethodClaim = NonNullable<ReturnType<Created['converge']>>['claim'];
export type AnyMethod = Method<MethodReason, MethodClaim>;

/** The published certificates that any method gives with a status. */
export type MethodCertificate<Of extends Status> = z.infer<
  Extract<Definition['certificates'], Record<Of, z.ZodType>>[Of]
>;

type AnyDefinition = MethodDefinition<
  MethodSpec,
  MethodReason,
  MethodClaim,
  unknown,
  Partial<Record<Status, z.ZodType>>
>;
type NamedSchema = z.ZodObject<{ name: z.ZodLiteral<MethodSpec['name']> }>;

const definitions: readonly AnyDefinition[] = METHODS;
const schemas = definitions.map(({ schema }) => schema) as z.ZodType[] as [NamedSchema, ...NamedSchema[]];

export const methodSchema = z.discriminatedUnion('name', schemas) as z.ZodType as z.ZodType<MethodSpec>;

export const METHOD_NAMES = schemas.map(({ shape }) => shape.name.value);

export const SCREENING_METHODS = METHOD_NAMES.filter((_, at) => definitions[at].screens);

export function definitionOf({ name }: MethodSpec): AnyDefinition {
  const definition = definitions[METHOD_NAMES.indexOf(name)];
  if (!definition) throw new InputError(`This release has no method ${quote(name)}.`);
  return definition;
}

export function createMethod(spec: MethodSpec, surroundings: Surroundings = { traits: {} }): AnyMethod {
  return definitionOf(spec).create(spec, surroundings);
}

export function certificateSchemas(status: Status): z.ZodType[] {
  return [...new Set(definitions.flatMap(({ certificates }) => certificates[status] ?? []))];
}
