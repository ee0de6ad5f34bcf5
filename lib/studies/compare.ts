// What moved between two runs.

import type { Result } from '../analyses/registry.ts';
import { type Change, changedSettings, differs, paired } from '../inputs/study/changes.ts';
import { withHashedVariables } from '../inputs/study/hidden-variables.ts';
import type { FinishedRun } from '../run/run.ts';
import { modelFilesOf } from '../run/store/lineage.ts';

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
  /** Null if the tables differ, as an id may then stand for another scenario. */
  worst: { shared: number; left: string[]; entered: string[] } | null;
}

function hashesOf({ lineage }: FinishedRun): Map<string, string> {
  const { inputs, code, model } = lineage;
  const listed = modelFilesOf(lineage).map(({ path, sha256 }): [string, string] => [`model file ${path}`, sha256]);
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

/** A factor that only one run has contributes nothing to the other. */
function changeByRisk(
  { attribution: a, scr: before }: Result,
  { attribution: b, scr: after }: Result,
): Comparison['risks'] {
  if (!a || !b) return undefined;
  const factors = paired([a, b].map(({ contributions }) => new Map(Object.entries(contributions))));
  return {
    contributions: Object.fromEntries(factors.map(({ name, a: from, b: to }) => [name, Number(to) - Number(from)])),
    crossEffects: b.crossEffects - a.crossEffects,
    centralResult: b.centralResult - a.centralResult,
    smoothing: after - b.scr - (before - a.scr),
  };
}

export function compareRuns(first: FinishedRun, second: FinishedRun): Comparison {
  const runs = [first, second];
  const [a, b] = runs.map(({ result }) => result);
  const [before, after] = [a, b].map(({ worst }) => new Set(worst.map(({ id }) => id)));
  const left = [...before].filter((id) => !after.has(id));
  return {
    inputs: paired(runs.map(hashesOf)).filter(differs),
    settings: changedSettings(withHashedVariables(first.lineage.runFile), withHashedVariables(second.lineage.runFile)),
    status: [a.status, b.status],
    figures: paired(runs.map(figuresOf)).filter((each) => each.a !== null || each.b !== null) as Change<number>[],
    causes: {
      ownFunds0: b.ownFunds0 - a.ownFunds0,
      discount: (a.discount - b.discount) * a.quantile,
      quantile: b.discount * (a.quantile - b.quantile),
    },
    risks: changeByRisk(a, b),
    worst:
      first.lineage.scenarios.sha256 === second.lineage.scenarios.sha256
        ? { shared: before.size - left.length, left, entered: [...after].filter((id) => !before.has(id)) }
        : null,
  };
}
