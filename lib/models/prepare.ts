import * as z from 'zod';
import { InputError } from '../errors.ts';
import { optionsOf, type ReadInput } from '../tables/file-spec.ts';
import { looseKey } from '../tables/names.ts';
import { quote, quoteAll, suggestion } from '../wording.ts';
import { ANNUITY_RISKS, type AnnuitiesData, annuitiesSchema, prepareAnnuities } from './annuities/prepare.ts';
import { type CommandSpec, checkColumnNames, commandSchema, scriptsOf } from './command.ts';
import { checkStandard, type ModelColumns, usedPositions } from './economy/drivers.ts';
import { type LambdaSpec, lambdaSchema } from './lambda.ts';
import type { ModelTraits } from './model.ts';
import { bundledSchema, moduleSchema } from './module.ts';
import { type ProxyFile, parseColumnProxy, proxyModelSchema, proxyPositions } from './proxy.ts';
import { SAVINGS_RISKS, savingsSchema } from './savings/assumptions.ts';
import { prepareSavings, type SavingsData } from './savings/prepare.ts';
import { tableSchema } from './table.ts';

const kinds = [
  savingsSchema,
  annuitiesSchema,
  moduleSchema,
  commandSchema,
  tableSchema,
  proxyModelSchema,
  lambdaSchema,
  bundledSchema,
] as const;
const partSchema = z.union(kinds);

export const modelSchema = z.union([...kinds, z.array(partSchema).min(1)]);

export type PartSpec = z.infer<typeof partSchema>;
export type ModelSpec = z.infer<typeof modelSchema>;

export const partsOf = (spec: ModelSpec): PartSpec[] => (Array.isArray(spec) ? spec : [spec]);

export const runsUsersCode = (part: PartSpec): boolean =>
  ['module', 'bundled', 'command', 'lambda'].some((key) => key in part);

/** The files that hold a user's code. */
export function codeFiles(part: PartSpec): string[] {
  if ('command' in part) return scriptsOf(part);
  return 'module' in part ? [part.module] : [];
}

/** A model with its files read and checked: plain data, from which any worker can load it. */
export type PreparedModel =
  | { kind: 'savings'; version: string; data: SavingsData }
  | { kind: 'annuities'; version: string; data: AnnuitiesData }
  | { kind: 'module'; path: string; sha256: string }
  | { kind: 'command'; spec: CommandSpec; scripts: Record<string, string> }
  | { kind: 'lambda'; spec: LambdaSpec }
  | { kind: 'proxy'; path: string; proxy: ProxyFile; positions: number[] }
  /** `position` is among the run's tables of values. */
  | { kind: 'table'; position: number }
  | { kind: 'list'; names: string[]; parts: PreparedModel[]; lot: number };

export interface Preparation {
  read: ReadInput;
  /** Keeps a copy of a code file, and returns its SHA-256. */
  fingerprint(path: string): Promise<string>;
  /** The SHA-256 of a module that was bundled at deploy time. */
  bundledHash(name: string): string;
  runFileName: string;
  columns: ModelColumns;
  innerPaths: number;
  /** Whether the run file gives the discount. */
  hasDiscount: boolean;
}

type Prepared = { model: PreparedModel; traits: ModelTraits };

async function prepareCommand(spec: CommandSpec, { fingerprint, columns }: Preparation): Promise<Prepared> {
  checkColumnNames(columns.source, columns.names);
  const scripts: Record<string, string> = {};
  for (const path of scriptsOf(spec)) {
    // An argument that only looks like a file is the program's own affair.
    const hash = await fingerprint(path).catch(() => undefined);
    if (hash) scripts[path] = hash;
  }
  const version =
    Object.values(scripts)
      .map((hash) => `sha256:${hash}`)
      .join(' ') || 'unknown';
  const traits = {
    name: spec.command.join(' ').slice(0, 80),
    version,
    runsUsersCode: true,
    batchSize: spec.batchSize,
    notes: [],
  };
  return { model: { kind: 'command', spec, scripts }, traits };
}

async function preparePart(spec: PartSpec, tables: number, preparation: Preparation): Promise<Prepared> {
  const { read, columns, fingerprint, bundledHash } = preparation;
  if ('command' in spec) return prepareCommand(spec, preparation);
  if ('proxy' in spec) {
    const proxy = parseColumnProxy(spec.proxy, await read('model', spec.proxy));
    const positions = proxyPositions(spec.proxy, proxy, columns.names, true);
    const traits = { name: spec.proxy, version: `sha256:${await fingerprint(spec.proxy)}`, estimated: true, notes: [] };
    return { model: { kind: 'proxy', path: spec.proxy, proxy, positions }, traits };
  }
  if ('table' in spec) {
    const traits = { name: optionsOf(spec.table).file, version: 'as supplied', tableRowsOnly: true, notes: [] };
    return { model: { kind: 'table', position: tables }, traits };
  }
  if ('module' in spec || 'bundled' in spec) {
    const [path, sha256] =
      'module' in spec ? [spec.module, await fingerprint(spec.module)] : [spec.bundled, bundledHash(spec.bundled)];
    return {
      model: { kind: 'module', path, sha256 },
      traits: { name: path, version: `sha256:${sha256}`, runsUsersCode: true, notes: [] },
    };
  }
  if ('lambda' in spec) {
    const [name, version = '$LATEST'] = spec.lambda.split(':').slice(6);
    const notes = /^\d+$/.test(version)
      ? []
      : [`The function ${name} was called as ${version}, so its code is not pinned.`];
    return {
      model: { kind: 'lambda', spec },
      traits: { name: `Lambda function ${name}`, version, runsUsersCode: true, notes },
    };
  }
  if (preparation.innerPaths % 2 !== 0) {
    throw new InputError(
      `${preparation.runFileName}: "innerPaths" must be even, as a built-in model's paths come in pairs.`,
    );
  }
  const { data, traits } = await (spec.builtin === 'savings'
    ? prepareSavings(spec, read, columns)
    : prepareAnnuities(spec, read, columns));
  return { model: { kind: spec.builtin, version: traits.version, data } as PreparedModel, traits };
}

/** A column that no built-in model or proxy reads would be a risk left out of the capital without a word. */
function refuseUnusedColumns(parts: readonly PreparedModel[], columns: ModelColumns): void {
  const { source, names } = columns;
  const builtins = parts.flatMap((part) => ('data' in part ? [part] : []));
  const proxies = parts.flatMap((part) => (part.kind === 'proxy' ? [part] : []));
  if (builtins.length + proxies.length < parts.length) return;
  const used = [
    ...builtins.flatMap(({ data }) => usedPositions(data.drivers)),
    ...proxies.flatMap(({ positions }) => positions),
  ];
  const unused = names.find((_, position) => !used.includes(position));
  if (unused === undefined) return;
  if (builtins.length === 0)
    throw new InputError(
      `${source}, column ${quote(unused)}: the proxy has no such factor. Leave it out of "factors".`,
    );
  const risks = [
    ...new Set(builtins.flatMap(({ kind }) => Object.keys(kind === 'savings' ? SAVINGS_RISKS : ANNUITY_RISKS))),
  ];
  if (risks.map(looseKey).includes(looseKey(unused))) checkStandard(columns, names.indexOf(unused));
  throw new InputError(
    `${source}, column ${quote(unused)}: the built-in model has no such risk.${suggestion(unused, risks)} It knows ` +
      `${quoteAll(risks)}. Map the column to one in the model's "columns", or leave it out of "factors".`,
  );
}

function consolidate(specs: PartSpec[], parts: Prepared[], { runFileName, hasDiscount }: Preparation): Prepared {
  const traits = parts.map((part) => part.traits);
  const names = specs.map((spec, index) => spec.name ?? ('builtin' in spec ? spec.builtin : traits[index].name));
  const portfolios = names.map((name, index) =>
    names.indexOf(name) === names.lastIndexOf(name) ? name : `${name} ${index + 1}`,
  );
  const discounts = new Set(traits.map(({ discount }) => discount));
  if (discounts.size > 1 && !discounts.has(undefined) && !hasDiscount) {
    throw new InputError(
      `${runFileName}: the models' curves differ at one year, so the run file must give "discount".`,
    );
  }
  const batchSize = Math.max(...specs.map((spec) => ('batchSize' in spec ? (spec.batchSize ?? 1) : 1)));
  const lot = specs.some((spec) => 'command' in spec && !spec.batchSize) ? Number.MAX_SAFE_INTEGER : batchSize;
  return {
    model: { kind: 'list', names: portfolios, parts: parts.map(({ model }) => model), lot },
    traits: {
      name: portfolios.join(' + '),
      version: traits.map(({ version }) => version).join(' + '),
      // Today's balance sheet is valued only if every part can value it.
      discount: discounts.has(undefined) ? undefined : traits[0].discount,
      runsUsersCode: traits.some((each) => each.runsUsersCode) || undefined,
      tableRowsOnly: traits.some((each) => each.tableRowsOnly) || undefined,
      batchSize: traits.find((each) => each.batchSize)?.batchSize,
      estimated: traits.some((each) => each.estimated) || undefined,
      portfolios,
      notes: traits.flatMap(({ notes }, index) => notes.map((note) => `${portfolios[index]}: ${note}`)),
    },
  };
}

export async function prepareModel(spec: ModelSpec, preparation: Preparation): Promise<Prepared> {
  const parts: Prepared[] = [];
  const forParts = { ...preparation, columns: { ...preparation.columns, shared: partsOf(spec).length > 1 } };
  for (const part of partsOf(spec)) {
    parts.push(await preparePart(part, parts.filter(({ model }) => model.kind === 'table').length, forParts));
  }
  refuseUnusedColumns(
    parts.map(({ model }) => model),
    preparation.columns,
  );
  return Array.isArray(spec) ? consolidate(spec, parts, preparation) : parts[0];
}
