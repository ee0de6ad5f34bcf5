// What moved between two runs.

import type { Result } from '../analyses/registry.ts';
import { type Change, changedSettings, differs, paired } from '../inputs/study/changes.ts';
import { withHashedVariables } from '../inputs/study/hidden-variables.ts';
import type { FinishedRun } from '../run/run.ts';
import { modelFilesOf } from '../run/store/lineage.ts';
import { figuresOf as headlineFigures } from './variants/record.ts';

export interface Comparison {
  /** Only those that differ. An input is named by its role, or a model's file by its path, and is given by its hash. */
  inputs: Change<string>[];
  settings: Change[];
  status: [string, string];
  figures: Change<number>[];
  /** They add up to the change in the SCR. */
  causes: { ownFunds0: number; discount: number; quantile: number };
  /** If both runs have an attribution. They add up to the change in the SCR too. */
  risks?: { contributions: Record<string, number>; crossEffects: number; centralResult: number; smoothing: number };
  /** For each of those contributions: the standard error of its change, from the sampling of the scenarios. */
  riskErrors?: Record<string, number>;
  /** Null if the tables differ, as an id may then stand for another scenario. */
  worst: { shared: number; left: string[]; entered: string[] } | null;
}

/** A change of less than this share is what arithmetic leaves of none. */
export const DUST = 1e-9;

export const MODEL_FILE = 'model file ';

/** Where two runs list their models' files from different folders, each path is taken from the folder that all its run's share. */
function modelHashes(runs: readonly FinishedRun[]): [string, string][][] {
  const lists = runs.map(({ lineage }) => modelFilesOf(lineage));
  const isApart = !lists[0].some(({ path }) => lists[1].some((other) => other.path === path));
  return lists.map((files) => {
    let folder = isApart && lists.every(({ length }) => length > 0) ? files[0].path.replace(/[^/]*$/, '') : '';
    while (!files.every(({ path }) => path.startsWith(folder))) folder = folder.replace(/[^/]*\/$/, '');
    return files.map(({ path, sha256 }) => [MODEL_FILE + path.slice(folder.length), sha256]);
  });
}

function hashesOf({ lineage }: FinishedRun, listed: [string, string][]): Map<string, string> {
  const { inputs, code, model } = lineage;
  const files = inputs.map(({ role, sha256 }, at): [string, string] => {
    const earlier = inputs.slice(0, at).filter((each) => each.role === role).length;
    return [earlier > 0 ? `${role} ${earlier + 1}` : role, sha256];
  });
  return new Map([...files, ...listed, ['model version', model.version], ['Tailbound source', code.sourceSha256]]);
}

function figuresOf({ result }: FinishedRun): Map<string, number | null | undefined> {
  const { scr, ownFunds0, discount, quantile, expectedShortfall, errors, scenarios, valuations, standardFormula } =
    result;
  return new Map([
    ['ratio', headlineFigures(result).ratio],
    ...Object.entries({ scr, ownFunds0, discount, quantile, expectedShortfall, scenarios, valuations }),
    ['errors.scenarios', errors.scenarios],
    ['errors.paths', errors.paths],
    ['standardFormula.capital', standardFormula?.capital],
    ...Object.entries(result.internalModel ?? {}).map(([name, value]): [string, number | null] => [
      `internalModel.${name}`,
      value,
    ]),
    ...(['basicScr', 'scr', 'mcr', 'ratio', 'riskMargin'] as const).map((name): [string, number | null | undefined] => [
      `filing.${name}`,
      result.filing?.[name],
    ]),
    ...Object.entries(result.filing?.charges ?? {}).flatMap(([name, charge]) =>
      Object.entries(charge).map(([basis, amount]): [string, number] => [`filing.charges.${name}.${basis}`, amount]),
    ),
    ...(result.portfolios ?? []).map(({ name, inTail }): [string, number] => [`${name}, in the tail`, inTail]),
  ]);
}

const withoutDust = (change: number, { ownFunds0, quantile }: Result): number =>
  Math.abs(change) > DUST * Math.max(Math.abs(ownFunds0), Math.abs(quantile)) ? change : 0;

/**
 * A factor that only one run has contributes nothing to the other. The two runs' errors cancel as far as their tails hold the
 * same scenarios, so the `shared` part of the tail is taken as their correlation.
 */
function changeByRisk(before: Result, after: Result, shared: number): Pick<Comparison, 'risks' | 'riskErrors'> {
  const [a, b] = [before.attribution, after.attribution];
  if (!a || !b) return {};
  const byFactor = (
    sides: Record<string, number>[],
    combine: (from: number, to: number) => number,
  ): Record<string, number> =>
    Object.fromEntries(
      paired(sides.map((side) => new Map(Object.entries(side)))).map(({ name, a: from, b: to }) => [
        name,
        withoutDust(combine(Number(from), Number(to)), after),
      ]),
    );
  return {
    risks: {
      contributions: byFactor([a.contributions, b.contributions], (from, to) => to - from),
      crossEffects: withoutDust(b.crossEffects - a.crossEffects, after),
      centralResult: withoutDust(b.centralResult - a.centralResult, after),
      smoothing: withoutDust(after.scr - b.scr - (before.scr - a.scr), after),
    },
    riskErrors: byFactor([a.errors.contributions, b.errors.contributions], (from, to) =>
      Math.sqrt((to - from) ** 2 + 2 * (1 - shared) * from * to),
    ),
  };
}

export function compareRuns(first: FinishedRun, second: FinishedRun): Comparison {
  const runs = [first, second];
  const [a, b] = runs.map(({ result }) => result);
  const [before, after] = [a, b].map(({ worst }) => new Set(worst.map(({ id }) => id)));
  const left = [...before].filter((id) => !after.has(id));
  const worst =
    first.lineage.scenarios.sha256 === second.lineage.scenarios.sha256
      ? { shared: before.size - left.length, left, entered: [...after].filter((id) => !before.has(id)) }
      : null;
  return {
    status: [a.status, b.status],
    figures: paired(runs.map(figuresOf)).filter((each) => each.a !== null || each.b !== null) as Change<number>[],
    causes: {
      ownFunds0: withoutDust(b.ownFunds0 - a.ownFunds0, b),
      discount: withoutDust((a.discount - b.discount) * a.quantile, b),
      quantile: withoutDust(b.discount * (a.quantile - b.quantile), b),
    },
    ...changeByRisk(a, b, (worst?.shared ?? 0) / Math.max(before.size, after.size)),
    worst,
    settings: changedSettings(withHashedVariables(first.lineage.runFile), withHashedVariables(second.lineage.runFile)),
    inputs: paired(modelHashes(runs).map((listed, at) => hashesOf(runs[at], listed))).filter(differs),
  };
}
