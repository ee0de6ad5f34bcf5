import { existsSync } from 'node:fs';
import { InputError } from '../errors.ts';
import { wrap } from '../report/terminal.ts';
import { advisedFile } from '../runners/plan/advised-file.ts';
import { type Plan, planRun } from '../runners/plan/plan.ts';
import type { CheckedStudy } from '../study/read-study.ts';
import { ownScreen } from '../study/run-file.ts';
import { count, duration, grouped, rounded, shellWord } from '../wording.ts';
import { writeNewFile } from './files.ts';
import { type OutputOptions, showWithNotes } from './output.ts';
import { stopOnSignals } from './signals.ts';

const STAGES = {
  trials: 'Calling the model up to 15 times.',
  rehearsal: 'Rehearsing the run with a made-up model in its place.',
};

function time(seconds: number): string {
  if (seconds < 1) return seconds < 0.001 ? 'under 1 ms' : `${rounded(1000 * seconds, 2)} ms`;
  return seconds < 2 * 86_400 ? duration(seconds) : `${rounded(seconds / 86_400, 2)} days`;
}

function behaviour({ repeatable, usesSeed, usesPaths, calls, failedCalls }: Plan): string {
  const made = `The plan made ${count(calls, 'call')} of the model${failedCalls > 0 ? `, and ${grouped(failedCalls)} failed` : ''}.`;
  if (!repeatable)
    return `${made} It does not repeat itself: the same row, paths and seed gave two values. So its use of the seed and the paths cannot be told, and a search may cost more and claim less. Draw all its random numbers from the seed before you run it.`;
  return [
    `${made} It repeats itself.`,
    usesSeed ? 'It uses its seed.' : 'It does not use its seed, as another gave the same value.',
    usesPaths
      ? 'It uses its number of paths.'
      : 'It does not use its number of paths, as another gave the same values.',
  ].join(' ');
}

function costs({ seconds: { start, valuation, screen } }: Plan, { runFile }: CheckedStudy): string {
  const cheap =
    screen === null ? 'It failed with ten paths.' : `One of ten paths, as a screen makes, takes ${time(screen)}.`;
  return `A start of the model takes ${time(start)}, and a valuation of ${count(runFile.innerPaths, 'path')} takes ${time(valuation)}. ${cheap}`;
}

function methodAdvice({ settings: { method }, alternatives }: Plan, { scenarios }: CheckedStudy): string {
  const all = `all ${count(scenarios.ids.length, 'scenario')}`;
  if (method === 'exhaustive')
    return `Use the method exhaustive. Valuing ${all} costs little more than a search, and rests on no assumption.`;
  const { name, target } = typeof method === 'string' ? { name: method, target: undefined } : method;
  const aim =
    name === 'certified'
      ? 'It tries to prove that it has found the worst scenarios.'
      : target === 'quantile'
        ? 'It aims at the capital alone, as the tail has too many scenarios to value them all.'
        : 'It predicts the scenarios that it does not value, as a proof is out of reach or far dearer here.';
  return `Use the method ${name}. ${aim} Valuing ${all} would take about ${time(alternatives.exhaustiveSeconds)}.`;
}

function screenAdvice({ settings, alternatives: { screenSeconds }, expected }: Plan, study: CheckedStudy): string {
  const { screen, method } = settings;
  const left = ownScreen(study.runFile).model
    ? " The plan does not time the screen's own model, and leaves it out."
    : '';
  if (method === 'exhaustive') return 'It needs no screen.';
  if (ownScreen(settings).paths)
    return `Add a screen of ten paths, which saves more than it costs. It makes about ${count(expected.screened, 'further call')}. If it finds a jump in own funds, it goes on to every scenario, which the figures below leave out.${left}`;
  if (screen) return "Keep the run file's screen, which costs nothing.";
  if (screenSeconds === null) return `Use no screen, as this model has no cheaper valuation by ten paths.${left}`;
  return `A screen would not pay: it would take about ${time(screenSeconds)}, and save less than that. Add one only if your model may have a pocket of losses among ordinary scenarios, which a search alone would miss.${left}`;
}

function expectation({ expected: { valuations, rounds, seconds, range }, workers }: Plan): string {
  const between = ([low, high]: [number, number], text: (value: number) => string): string =>
    low === high ? '' : ` (from ${text(low)} to ${text(high)})`;
  return (
    `With ${count(workers, 'worker')}, expect about ${count(valuations, 'valuation')}${between(range.valuations, grouped)} in ` +
    `${count(rounds, 'round')}${between(range.rounds, grouped)}, and ${time(seconds)}${between(range.seconds, time)}.` +
    (range.valuations[0] < range.valuations[1]
      ? " So few calls cannot show your model's shape. One with sudden jumps or much noise can pass these ranges, so set the method's budget if you need a limit."
      : '')
  );
}

export async function planCommand(
  runFile: string,
  options: OutputOptions & { workers?: number; out?: string },
): Promise<void> {
  const { out, workers } = options;
  if (out !== undefined && existsSync(out)) throw new InputError(`${out}: it exists, and is never overwritten.`);
  const onStage = (stage: keyof typeof STAGES): void => console.error(STAGES[stage]);
  const { plan, study } = await planRun(runFile, { workers, signal: stopOnSignals(), onStage });
  const paragraphs = [
    behaviour(plan),
    costs(plan, study),
    `${methodAdvice(plan, study)} ${screenAdvice(plan, study)}`,
    expectation(plan),
  ].map(wrap);
  const keys = Object.entries(plan.settings).map(([key, value]) => `  ${key}: ${JSON.stringify(value)}`);
  showWithNotes(
    options,
    plan,
    [...study.notes, ...study.model.notes],
    [...paragraphs, `The advised keys of the run file:\n${keys.join('\n')}`],
  );
  if (out === undefined) return;
  await writeNewFile(out, await advisedFile(study, plan.settings, runFile, out));
  console.error(
    `\nWrote the advised run file. Run it with: tailbound run ${shellWord(out)}${workers ? ` --workers ${workers}` : ''}`,
  );
}
