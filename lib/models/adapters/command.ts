import { posix } from 'node:path';
import * as z from 'zod';
import { InputError } from '../../errors.ts';
import { defineKind, type Preparation } from '../kind.ts';
import { storedEconomySchema } from '../paths/options.ts';
import { folderOptions, listingSchema, versionWith } from './folder.ts';
import { DEFAULT_LIMITS, ownCodeOptions, prepareSupply, supplyOptions } from './own-code.ts';
import { programModel, refuseOwnColumns } from './program-model.ts';
import { refuseUnanchored, valuesOption } from './value-columns.ts';

const commandSchema = z.strictObject({
  command: z.array(z.string()).min(1).describe('A program and its arguments. It runs with no shell.'),
  ...ownCodeOptions,
  ...folderOptions,
  ...supplyOptions,
  timeoutSeconds: z.number().gt(0).default(DEFAULT_LIMITS.timeoutSeconds).describe('For each row of a call.'),
  batchSize: z.int().min(1).optional().describe('The most rows in one call. Default: as many as its times suggest.'),
  persistent: z
    .boolean()
    .optional()
    .describe('Keep one process for each worker, and put one row at a time to it as JSON.'),
  values: valuesOption,
});

/** An argument's path from the run file. */
export const pathOfArgument = (argument: string, cwd?: string): string =>
  cwd === undefined || /^([a-z]:)?[\\/]/i.test(argument) ? argument : posix.join(cwd, argument);

/** The paths of the arguments that are code, and so are hashed with the run's inputs if they are files. */
export function scriptsOf(command: readonly string[], cwd?: string): string[] {
  const isScript = (argument: string, index: number): boolean =>
    /\.(py|r|jl|[cm]?js|sh|ps1|jar|rb|pl|m)$/i.test(argument) || (index === 0 && /^\.\.?[\\/]/.test(argument));
  return command.filter(isScript).map((argument) => pathOfArgument(argument, cwd));
}

export async function hashesOfScripts(
  paths: readonly string[],
  fingerprint: Preparation['fingerprint'],
): Promise<Record<string, string>> {
  const scripts: Record<string, string> = {};
  for (const path of paths) {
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
    spec: z.object(commandSchema.omit({ economy: true }).shape),
    listing: listingSchema.optional(),
    economy: storedEconomySchema.optional(),
    scripts: z.record(z.string(), z.string()),
    /** Own funds today, if the program gives losses or gains. */
    ownFunds0: z.number().optional(),
    shocks: z.boolean().optional(),
  }),
  runsCode: true,
  async prepare(spec, preparation) {
    const { today, batchSize, persistent } = spec;
    if (persistent && batchSize) {
      const cause = 'a "persistent" program gets one row at a time, so it takes no "batchSize"';
      throw new InputError(`${preparation.runFileName}: ${cause}.`);
    }
    if (persistent && spec.values)
      throw new InputError(
        `${preparation.runFileName}: a "persistent" program replies with own funds, so it takes no "values".`,
      );
    refuseUnanchored(spec.values, today, preparation);
    const shocks = preparation.regulation && true;
    if (!persistent) refuseOwnColumns(preparation.columns, { ...spec, shocks });
    const listing = await preparation.listFiles(spec);
    const scripts = await hashesOfScripts(scriptsOf(spec.command, spec.cwd), preparation.fingerprint);
    const { economy, traits, ...supply } = await prepareSupply(spec, preparation);
    const { economy: _, ...options } = spec;
    const ownFunds0 = spec.values && preparation.ownFunds0;
    return {
      ...supply,
      model: { kind: 'command' as const, spec: options, scripts, listing, economy, ownFunds0, shocks },
      traits: {
        name: spec.command.join(' ').slice(0, 80),
        version: versionWith(Object.values(scripts), listing),
        files: listing?.found,
        signedSeeds: true,
        batchSize,
        startsEachShard: (!persistent && !batchSize) || undefined,
        ...traits,
      },
      lot: persistent ? undefined : (batchSize ?? Number.MAX_SAFE_INTEGER),
    };
  },
  load({ spec, economy, ownFunds0, shocks }, columns, host) {
    const { command: argv, cwd, env } = spec;
    return programModel({ argv, cwd, env }, { ...spec, columns, economy, ownFunds0, shocks }, host);
  },
  watched: ({ listing, scripts }) => ({ listing, scripts }),
  codeFiles: ({ command, cwd }) => scriptsOf(command, cwd),
});
