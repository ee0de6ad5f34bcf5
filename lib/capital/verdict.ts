// A status, with the certificate that goes with it.

import * as z from 'zod';
import { STATUSES, type Status, statementShape } from '../methods/method.ts';
import { certificateSchemas, type MethodCertificate } from '../methods/registry.ts';

/**
 * The run itself gives these to a method's answer, with a statement and no figures: for a proxy model, and for a missed
 * scenario.
 */
const GIVEN_BY_RUN = ['estimated', 'incomplete'] as const satisfies Status[];

type CertificateOf<Of extends Status> =
  MethodCertificate<Of> | (Of extends (typeof GIVEN_BY_RUN)[number] ? { statement: string } : never);

export type Verdict = { [Of in Status]: { status: Of; certificate: CertificateOf<Of> } }[Status];

function verdictWith(status: Status): z.ZodObject {
  const schemas = certificateSchemas(status);
  // It is strict, or any damaged certificate would pass for one.
  if (GIVEN_BY_RUN.some((each) => each === status)) schemas.push(z.strictObject(statementShape));
  return z.object({ status: z.literal(status), certificate: z.union(schemas) });
}

const [first, ...others] = STATUSES.map(verdictWith);

export const verdictSchema = z.discriminatedUnion('status', [first, ...others]) as z.ZodType as z.ZodType<Verdict>;
