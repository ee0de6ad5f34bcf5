import * as z from 'zod';
import { InputError, messageOf } from '../../errors.ts';
import { toCsv } from '../../tables/csv.ts';
import { looseKey, nameKey } from '../../tables/names.ts';
import { isMissingText, isNumberText } from '../../tables/number-text.ts';
import { readTable } from '../../tables/read.ts';
import { findColumn, type Table } from '../../tables/table.ts';
import { count, duration, quote } from '../../wording.ts';
import type { RunProgram } from '../host.ts';
import { defineKind, type Preparation } from '../kind.ts';
import { type Job, type Model, type Outcome, portfolioName } from '../model.ts';
import { halvingModel } from './halving.ts';
import { toOutcome } from './outcome.ts';
import { findValueColumn } from './table.ts';

const commandSchema = z.strictObject({
  command: z
    .array(z.string())
    .min(1)
    .describe("A program and its arguments. It runs in the run file's folder, with no shell."),
  timeoutSeconds: z.number().gt(0).default(86_400).describe('For each row of a call.'),
  batchSize: z.int().min(1).optional().describe('Rows in one call, for a program that is slow to start.'),
  name: portfolioName,
});

type CommandSpec = z.infer<typeof commandSchema>;

const OWN_COLUMNS = ['id', 'paths', 'seed'];
const GROUP_COLUMN = /^groupmeans?\d+$/;

/** The arguments that are code, and so are hashed with the run's inputs if they are files. */
function scriptsOf({ command }: CommandSpec): string[] {
  const isScript = (argument: string, index: number): boolean =>
    /\.(py|r|jl|[cm]?js|sh|ps1|jar|rb|pl|m)$/i.test(argument) || (index === 0 && /^\.\.?[\\/]/.test(argument));
  return command.filter(isScript);
}

function checkColumnNames(source: string, columns: readonly string[]): void {
  const clash = columns.find((name) => OWN_COLUMNS.includes(nameKey(name)));
  if (clash)
    throw new InputError(
      `${source}, column ${quote(clash)}: the model gets a column of that name from Tailbound. Rename it.`,
    );
}

function outcomesOf(table: Table, jobs: readonly Job[]): Outcome[] | string {
  if (table.rows !== jobs.length) return `it printed ${count(table.rows, 'value')} for ${count(jobs.length, 'row')}`;
  const ids = findColumn(table, 'id')?.texts();
  const misplaced = jobs.findIndex(
    ({ id = '' }, row) => ids && id !== '' && ids[row] !== id && Number(ids[row]) !== Number(id),
  );
  if (misplaced >= 0)
    return `it printed the id ${quote(ids?.[misplaced] ?? '')} in the place of ${quote(jobs[misplaced].id ?? '')}`;
  const groupColumns = table.columns.filter(({ name }) => GROUP_COLUMN.test(looseKey(name)));
  const groups = groupColumns.map((column) => column.numbers(true));
  const others = groupColumns.map(({ name }) => name);
  const values = findValueColumn(table, others).numbers(true);
  const [errors, returns] = ['standardError', 'firstYearReturn'].map((name) =>
    findColumn(table, name, looseKey)?.numbers(true),
  );
  const given = (number?: number): number | undefined => (Number.isNaN(number) ? undefined : number);
  return jobs.map((_, row) =>
    toOutcome({
      value: values[row],
      standardError: given(errors?.[row]),
      groupMeans: groups.flatMap((column) => given(column[row]) ?? []),
      firstYearReturn: given(returns?.[row]),
    }),
  );
}

async function readOutput(stdout: Uint8Array, jobs: readonly Job[]): Promise<Outcome[] | string> {
  const first = Buffer.from(stdout.subarray(0, 200))
    .toString('utf8')
    .trim()
    .split(/[\r\n]/)[0]
    .trim();
  if (first === '') return 'it printed nothing';
  // Bare numbers, one to a line, need no header.
  const bytes = isNumberText(first) || isMissingText(first) ? Buffer.concat([Buffer.from('value\n'), stdout]) : stdout;
  try {
    return outcomesOf(await readTable('its output', bytes), jobs);
  } catch (error) {
    return messageOf(error).replace(/\.$/, '');
  }
}

function commandModel(spec: CommandSpec, columns: readonly string[], runProgram: RunProgram): Model {
  return halvingModel(spec.batchSize ?? Number.MAX_SAFE_INTEGER, async (jobs) => {
    const rows = jobs.map(({ id = '', point, paths, seed }) => [id, ...point, paths, seed]);
    const seconds = spec.timeoutSeconds * jobs.length;
    const { ended, timedOut, stdout, stderr } = await runProgram(
      spec.command,
      toCsv(['id', ...columns, 'paths', 'seed'], rows),
      seconds,
    );
    const reply = timedOut
      ? `it was stopped after ${duration(seconds)}, its "timeoutSeconds"`
      : ended
        ? `it ${ended}`
        : await readOutput(stdout, jobs);
    const explained = (failure: string): string =>
      stderr ? `${failure}. Its standard error ends:\n${stderr}` : failure;
    if (typeof reply === 'string') return explained(reply);
    return reply.map((outcome) => ('failure' in outcome ? { failure: explained(outcome.failure) } : outcome));
  });
}

async function hashesOfScripts(spec: CommandSpec, { fingerprint }: Preparation): Promise<Record<string, string>> {
  const scripts: Record<string, string> = {};
  for (const path of scriptsOf(spec)) {
    // An argument that only looks like a file is the program's own affair.
    const hash = await fingerprint(path).catch(() => undefined);
    if (hash) scripts[path] = hash;
  }
  return scripts;
}

export const commandKind = defineKind({
  name: 'command',
  schema: commandSchema,
  stored: z.object({
    kind: z.literal('command'),
    spec: z.object(commandSchema.shape),
    scripts: z.record(z.string(), z.string()),
  }),
  runsCode: true,
  async prepare(spec, preparation) {
    checkColumnNames(preparation.columns.source, preparation.columns.names);
    const scripts = await hashesOfScripts(spec, preparation);
    const versions = Object.values(scripts).map((hash) => `sha256:${hash}`);
    return {
      model: { kind: 'command' as const, spec, scripts },
      traits: {
        name: spec.command.join(' ').slice(0, 80),
        version: versions.join(' ') || 'unknown',
        batchSize: spec.batchSize,
        notes: [],
      },
      lot: spec.batchSize ?? Number.MAX_SAFE_INTEGER,
    };
  },
  load: ({ spec, scripts }, columns, host) => commandModel(spec, columns, host.programRunner(scripts)),
  codeFiles: scriptsOf,
});
