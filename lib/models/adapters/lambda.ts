import * as z from 'zod';
import { quote } from '../../wording.ts';
import { type Model, type Outcome, portfolioName } from '../model.ts';
import { halvingModel } from './halving.ts';
import { toOutcome } from './module.ts';

export const lambdaSchema = z.strictObject({
  lambda: z
    .string()
    .refine((arn) => /^arn:aws[\w-]*:lambda:[\w-]+:\d{12}:function:[\w.-]+(:[\w$-]+)?$/.test(arn), {
      error: 'it must be the ARN of a Lambda function',
    })
    .describe('The ARN of a function that values a batch of rows. Name a version, so that it cannot change in a run.'),
  batchSize: z.int().min(1).default(1).describe('Rows in one call.'),
  name: portfolioName,
});

export type LambdaSpec = z.infer<typeof lambdaSchema>;

/** A synchronous call. It throws if the function could not be called; `failed` means that it ran and did not succeed. */
export type InvokeLambda = (arn: string, payload: string) => Promise<{ failed: boolean; payload: string }>;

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
  if (Array.isArray(values) && values.length === rows) {
    return values.map((value) =>
      value?.error ? { failure: `it reported: ${String(value.error)}` } : toOutcome(value),
    );
  }
  // With a value missing, none of the others can be matched to its row.
  const failure = Array.isArray(values)
    ? `it replied with ${values.length} values to ${rows} rows`
    : `its reply is not {"values": [...]}, but ${quote(payload)}`;
  return Array.from({ length: rows }, () => ({ failure }));
}

export function lambdaModel(spec: LambdaSpec, columns: readonly string[], invoke: InvokeLambda): Model {
  return halvingModel(spec.batchSize, async (jobs) => {
    const rows = jobs.map(({ id, point, paths, seed }) => {
      return { id, row: Object.fromEntries(columns.map((name, j) => [name, point[j]])), paths, seed };
    });
    const request = JSON.stringify({ rows });
    if (Buffer.byteLength(request) > MOST_PAYLOAD_BYTES) return 'the request is over 6 MB';
    const { failed, payload } = await invoke(spec.lambda, request);
    if (!failed) return readReply(payload, jobs.length);
    const error = parseJson(payload) as { errorType?: string; errorMessage?: string } | undefined;
    return `it threw: ${[error?.errorType, error?.errorMessage ?? payload].filter(Boolean).join(': ')}`;
  });
}
