import { z } from 'zod';
import { quote } from '../wording.ts';
import type { Job, Model, Outcome } from './model.ts';
import { toOutcome } from './module.ts';

export const lambdaSchema = z.strictObject({
  lambda: z
    .string()
    .refine((arn) => /^arn:aws[\w-]*:lambda:[\w-]+:\d{12}:function:[\w.-]+(:[\w$-]+)?$/.test(arn), {
      error: 'it must be the ARN of a Lambda function',
    })
    .describe('The ARN of a function that values a batch of rows. Name a version, so that it cannot change in a run.'),
  batchSize: z.int().min(1).default(1).describe('Rows in one call.'),
});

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

export function lambdaModel(
  spec: z.infer<typeof lambdaSchema>,
  columns: readonly string[],
  invoke: InvokeLambda,
): Model {
  /** A batch that is too large, too slow or fails as a whole is halved, down to the row that is at fault. */
  async function* call(jobs: readonly Job[]): AsyncGenerator<Outcome[]> {
    const rows = jobs.map(({ id, point, paths, seed }) => {
      return { id, row: Object.fromEntries(columns.map((name, j) => [name, point[j]])), paths, seed };
    });
    const request = JSON.stringify({ rows });
    const fits = jobs.length === 1 || Buffer.byteLength(request) <= MOST_PAYLOAD_BYTES;
    const reply = fits ? await invoke(spec.lambda, request) : undefined;
    if (reply && !reply.failed) {
      yield readReply(reply.payload, jobs.length);
    } else if (reply && jobs.length === 1) {
      const error = parseJson(reply.payload) as { errorType?: string; errorMessage?: string } | undefined;
      yield [
        { failure: `it threw: ${[error?.errorType, error?.errorMessage ?? reply.payload].filter(Boolean).join(': ')}` },
      ];
    } else {
      yield* call(jobs.slice(0, jobs.length >> 1));
      yield* call(jobs.slice(jobs.length >> 1));
    }
  }
  return async function* (jobs) {
    for (let start = 0; start < jobs.length; start += spec.batchSize)
      yield* call(jobs.slice(start, start + spec.batchSize));
  };
}
