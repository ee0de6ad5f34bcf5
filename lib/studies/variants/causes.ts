// The causes that a bridge tells apart. Each takes some keys from the new study, and leaves the rest as they are so far.

import { modelColumns } from '../../inputs/scenarios/scenarios.ts';
import type { Keys } from '../../inputs/study/extends.ts';
import type { CheckedStudy } from '../../inputs/study/read-study.ts';
import { allParts, type RunFile } from '../../inputs/study/run-file.ts';
import { positionOfName } from '../../inputs/tables/names.ts';
import { weightedDeviation, weightedMean } from '../../math/statistics.ts';
import { writtenMove } from '../../models/move.ts';
import { PRECISION } from './record.ts';
import { analysesIn, isRegulation, SEARCH_KEYS, withKeysOf } from './variant.ts';

interface Cause {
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

const taking = (name: string, keys: readonly string[]): Cause => ({
  name,
  applied: (soFar, next) => withKeysOf(soFar, next, keys),
});

const MARKET: Cause = { name: 'the market', applied: inMarket };
/** Own funds that the run file gives belong to its model. */
const MODEL = taking('the model', ['model', 'alpha', 'discount', 'ownFunds0']);
const METHOD = taking('the method', SEARCH_KEYS);
const RULES: Cause = { name: 'the rules', applied: underRules };
const COMPANY = taking("the company's figures", ['analyses']);
const SAMPLE = taking('new scenarios or paths', SAMPLE_KEYS);

type Columns = ReturnType<typeof modelColumns>;

/** A column's mean has moved if it is out by so many of its standard errors, and by this share of its standard deviation. */
const MOVED_MEAN = { errors: 5, ofDeviation: 0.05 };

/** Whether the new table has levels that were drawn around another market, such as whole curves or an index. */
function isRecentred(old: Columns, next: Columns): boolean {
  return next.names.some((name, j) => {
    const before = old.values[positionOfName(old.names, name)];
    if (!before) return false;
    const shift = Math.abs(weightedMean(next.values[j], next.weights) - weightedMean(before, old.weights));
    const error = Math.sqrt(1 / before.length + 1 / next.values[j].length);
    return shift > weightedDeviation(before, old.weights) * Math.max(MOVED_MEAN.errors * error, MOVED_MEAN.ofDeviation);
  });
}

/** Whether a new discount is the only sign of a new market. The rest of that market must then be in the model's own files. */
const hidesMarket = (old: CheckedStudy, { runFile, model }: CheckedStudy): boolean =>
  runFile.discount !== old.runFile.discount &&
  model.discount === undefined &&
  writtenMove(runFile.move ?? {}) === writtenMove(old.runFile.move ?? {});

/**
 * The causes in their order, with those that make sense only together in one list. A new market or model on scenarios that were
 * drawn around the old one would give steps that are large and false. So would a new model that lacks its new factor, a
 * new market under own funds that the run file holds fixed, and a new discount on the old market.
 */
export function causesBetween(old: CheckedStudy, next: CheckedStudy): Cause[][] {
  const [had, needed] = [old, next].map(({ scenarios }) => modelColumns(scenarios));
  const others = [[METHOD], [RULES], [COMPANY]];
  if (isRecentred(had, needed)) return [...others, [MARKET, MODEL, SAMPLE]];
  const isFixed = [old, next].some(({ runFile }) => runFile.ownFunds0 !== undefined);
  const [market, model] = isFixed || hidesMarket(old, next) ? [[], [MARKET, MODEL]] : [[MARKET], [MODEL]];
  const lacksFactor = needed.names.some((name) => positionOfName(had.names, name) < 0);
  return lacksFactor ? [market, ...others, [...model, SAMPLE]] : [market, model, ...others, [SAMPLE]];
}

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

/** Texts that tell studies apart. */
export interface Identity {
  /** The same for two studies whose models give the same value in each scenario. */
  values(study: CheckedStudy): string;
  /** The same for two that have the same figures. */
  figures(study: CheckedStudy): string;
}

/** The same for all methods that give the exhaustive run's capital, or come within a variant's precision of it. */
export function methodKey({ method }: RunFile): string {
  const isExact =
    ['certified', 'exhaustive'].includes(method.name) || (method.name === 'targeted' && method.precision <= PRECISION);
  return isExact ? 'exact' : JSON.stringify(method);
}

/**
 * A file counts by its hash. Code counts by its path too, as the same script in another folder may read other assumptions. It
 * does not if it lists its `files`, and the two ends of the bridge `agreeToday`.
 */
export function identityOf(agreeToday: boolean): Identity {
  const contentOf = ({ inputs, runFile, model }: CheckedStudy, settings: object): string => {
    const isListed = agreeToday && allParts(runFile).every(({ kind, spec }) => !kind.runsCode || 'files' in spec);
    const hashes = new Map(
      inputs.flatMap(({ record: { role, path, sha256 } }) => (isListed || role !== 'model' ? [[path, sha256]] : [])),
    );
    const code = inputs.flatMap(({ record }) => (record.role === 'model' ? record.sha256 : []));
    return JSON.stringify([settings, code, model.files?.map(({ sha256 }) => sha256)], (key, value) => {
      if (isListed && (key === 'cwd' || key === 'files')) return undefined;
      return hashes.get(value) ?? value;
    });
  };
  const values: Identity['values'] = (study) =>
    contentOf(study, withKeysOf({}, study.runFile, ['model', 'move', ...SAMPLE_KEYS]));
  return {
    values,
    figures(study) {
      const { alpha, discount, ownFunds0, analyses } = study.runFile;
      const settings = [alpha, discount, ownFunds0, analyses?.find(isRegulation), methodKey(study.runFile)];
      return values(study) + contentOf(study, settings);
    },
  };
}
