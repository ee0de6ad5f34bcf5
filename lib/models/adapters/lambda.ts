import * as z from 'zod';
import { quote } from '../../wording.ts';
import type { InvokeLambda } from '../host.ts';
import { defineKind } from '../kind.ts';
import type { Model, Outcome } from '../model.ts';
import { limitsOf, ownCodeOptions, timeFor } from './own-code.ts';
import { replyToOutcome, requestOf } from './protocol.ts';
import { retryingModel } from './retrying.ts';

const lambdaSchema = z.strictObject({
  lambda: z
    .string()
    .refine((arn) => /^arn:aws[\w-]*:lambda:[\w-]+:\d{12}:function:[\w.-]+(:[\w$-]+)?$/.test(arn), {
      error: 'it must be the ARN of a Lambda function',
    })
    .describe('The ARN of a function that values a batch of rows. Name a version, so that it cannot change in a run.'),
  batchSize: z.int().min(1).default(1).describe('Rows in one call.'),
  ...ownCodeOptions,
});

type LambdaSpec = z.infer<typeof lambdaSchema>;

/** Under Lambda's 6 MB. */
const MOST_PAYLOAD_BYTES = 6_000_000;

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function readReply(payload: string, rows: number): Outcome[] {
  const values = (parseJson(payload) as { values?: unknown } | null | undefined)?.values;
  if (Array.isArray(values) && values.length === rows) return values.map(replyToOutcome);
  // With a value missing, none of the others can be matched to its row.
  const failure = Array.isArray(values)
    ? `it replied with ${values.length} values to ${rows} rows`
    : `its reply is not {"values": [...]}, but ${quote(payload)}`;
  return Array.from({ length: rows }, () => ({ failure }));
}

function lambdaModel(spec: LambdaSpec, columns: readonly string[], invoke: InvokeLambda): Model {
  const { retries, timeoutSeconds } = limitsOf(spec);
  return retryingModel({ retries, batchSize: spec.batchSize }, async (jobs, caller) => {
    const request = JSON.stringify({ rows: jobs.map((job) => requestOf(job, { columns, today: spec.today })) });
    if (Buffer.byteLength(request) > MOST_PAYLOAD_BYTES) return 'the request is over 6 MB';
    const { seconds, overrun } = timeFor(timeoutSeconds * jobs.length, caller);
    const { failed, timedOut, payload } = await invoke(spec.lambda, request, seconds, caller?.signal);
    if (timedOut) return overrun;
    if (!failed) return readReply(payload, jobs.length);
    const error = parseJson(payload) as { errorType?: string; errorMessage?: string } | undefined;
    return `it threw: ${[error?.errorType, error?.errorMessage ?? payload].filter(Boolean).join(': ')}`;
  });
}

export const lambdaKind = defineKind({
  name: 'lambda',
  schema: lambdaSchema,
  stored: z.object({ kind: z.literal('lambda'), spec: z.object(lambdaSchema.shape) }),
  runsCode: true,
  callsFunctions: true,
  async prepare(spec) {
    const [name, version = '$LATEST'] = spec.lambda.split(':').slice(6);
    const isPinned = /^\d+$/.test(version);
    const notes = isPinned ? [] : [`The function ${name} was called as ${version}, so its code is not pinned.`];
    return {
      model: { kind: 'lambda' as const, spec },
      traits: {
        name: `Lambda function ${name}`,
        version,
        today: spec.today,
        batchSize: spec.batchSize > 1 ? spec.batchSize : undefined,
        notes,
      },
      lot: spec.batchSize,
    };
  },
  load: ({ spec }, columns, host) => lambdaModel(spec, columns, host.invokeLambda),
  checkDeployed({ lambda }, { lambdas }) {
    if (lambdas.includes(lambda)) return undefined;
    return `the function ${lambda} is not on this stack's allow-list, "lambdaModels".`;
  },
});
