// The causes that a bridge tells apart. Each takes some keys from the new study, and leaves the rest as they are so far.

import type { Keys } from '../../inputs/study/extends.ts';
import type { CheckedStudy } from '../../inputs/study/read-study.ts';
import { allParts } from '../../inputs/study/run-file.ts';
import { analysesIn, isRegulation, SEARCH_KEYS, withKeysOf } from './variant.ts';

export interface Cause {
  name: string;
  applied(soFar: Keys, next: Keys): Keys;
}

/** Of the paths that a run supplies, and of those of the savings model. */
const MARKET_KEYS = ['curve', 'base', 'equityVolatility', 'rateVolatility', 'propertyVolatility'];
const RULES_KEYS = ['rules', 'lastLiquid', 'ufr', 'speed', 'equityType', 'symmetricAdjustment'];
/** The number of paths is among them, as it changes the figures only by chance. */
const SAMPLE_KEYS = ['scenarios', 'id', 'factors', 'weights', 'seed', 'innerPaths'];

function partInMarket(part: Keys, next?: Keys): Keys {
  if (!next || part.builtin !== next.builtin) return part;
  const hasEconomy = part.builtin === 'savings' || (part.economy && next.economy);
  const economy = hasEconomy
    ? withKeysOf({ ...(part.economy as Keys) }, { ...(next.economy as Keys) }, MARKET_KEYS)
    : part.economy;
  return { ...withKeysOf(part, next, ['curve']), economy };
}

function inMarket(soFar: Keys, next: Keys): Keys {
  const [parts, nextParts] = [soFar, next].map(({ model }) => [model].flat() as Keys[]);
  const moved = parts.map((part, at) =>
    partInMarket(
      part,
      parts.length === nextParts.length ? nextParts[at] : nextParts.find(({ name }) => name && name === part.name),
    ),
  );
  // Any other form of `discount` is a choice of method.
  const hasPrices = [soFar, next].every(({ discount }) => typeof discount === 'number' && discount !== 1);
  return {
    ...withKeysOf(soFar, next, hasPrices ? ['move', 'discount'] : ['move']),
    model: Array.isArray(soFar.model) ? moved : moved[0],
  };
}

function underRules(soFar: Keys, next: Keys): Keys {
  const [own, others] = [soFar, next].map((keys) => analysesIn(keys).find(isRegulation) as Keys | undefined);
  return { ...soFar, analyses: own && others ? [withKeysOf(own, others, RULES_KEYS)] : soFar.analyses };
}

/** In the order of a bridge. After the last, a study differs from the new one only in what moves no figure. */
export const CAUSES: Cause[] = [
  { name: 'the market', applied: inMarket },
  {
    name: 'the model and its settings',
    applied: (soFar, next) => withKeysOf(soFar, next, ['model', 'alpha', 'discount']),
  },
  { name: 'the rules', applied: underRules },
  {
    name: "the company's figures",
    applied: (soFar, next) => withKeysOf(soFar, next, ['analyses', 'ownFunds0']),
  },
  { name: 'new scenarios or paths', applied: (soFar, next) => withKeysOf(soFar, next, SAMPLE_KEYS) },
];

/** The keys of a study as a step has them. Its rules take the place of its date, and it has no labels, as another table may lack their factors. */
export function stepKeys(keys: Keys, { runFile }: CheckedStudy): Keys {
  const rules = runFile.analyses?.find((each) => each.name === 'regulation')?.rules;
  const regulation = analysesIn(keys).filter(isRegulation);
  return {
    ...keys,
    analyses: regulation.map((entry) => ({ ...(typeof entry === 'object' && entry), name: 'regulation', rules })),
    report: { ...(keys.report as Keys), labels: undefined, date: undefined },
  };
}

/** A step's keys, with the search and the further analyses of another run, so that it asks for the valuations that that one has. */
export const askingAs = (keys: Keys, other: Keys): Keys => ({
  ...withKeysOf(keys, other, SEARCH_KEYS),
  analyses: [...analysesIn(other).filter((entry) => !isRegulation(entry)), ...analysesIn(keys)],
});

/**
 * Some settings as a text, with each file's hash in place of its path. Code keeps its path unless it lists its `files`, as
 * the same script in another folder may read other assumptions.
 */
function contentOf({ inputs, runFile, model }: CheckedStudy, settings: object): string {
  const isListed = allParts(runFile).every(({ kind, spec }) => !kind.runsCode || 'files' in spec);
  const hashes = new Map(
    inputs.flatMap(({ record: { role, path, sha256 } }) => (isListed || role !== 'model' ? [[path, sha256]] : [])),
  );
  const code = inputs.flatMap(({ record }) => (record.role === 'model' ? record.sha256 : []));
  return JSON.stringify([settings, code, model.files?.map(({ sha256 }) => sha256)], (key, value) => {
    if (isListed && (key === 'cwd' || key === 'files')) return undefined;
    return hashes.get(value) ?? value;
  });
}

/** It is the same for two studies whose models give the same value in each scenario. */
export function valuesKey(study: CheckedStudy): string {
  const { runFile } = study;
  return contentOf(study, withKeysOf({}, runFile, ['model', 'move', ...SAMPLE_KEYS]));
}

/** It is the same for two studies that have the same figures. */
export function figuresKey(study: CheckedStudy): string {
  const { alpha, discount, ownFunds0, analyses } = study.runFile;
  return valuesKey(study) + contentOf(study, [alpha, discount, ownFunds0, analyses?.find(isRegulation)]);
}
