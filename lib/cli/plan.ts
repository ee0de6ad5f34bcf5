import { existsSync } from 'node:fs';
import { InputError } from '../errors.ts';
import { advisedFile } from '../hosts/plan/advice.ts';
import { planRun, type RunPlan } from '../hosts/plan/plan.ts';
import { questionsText } from '../inputs/study/questions.ts';
import type { CheckedStudy } from '../inputs/study/read-study.ts';
import { ownScreen } from '../inputs/study/run-file.ts';
import { FILL_IN } from '../questions.ts';
import { cheaperScreen } from '../report/dear-screen.ts';
import { NO_CHEAP_SCREEN } from '../report/methods/search.ts';
import { printable, wrap } from '../report/terminal.ts';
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

function behaviour({ repeatable, usesSeed, usesPaths, calls, failedCalls }: RunPlan): string {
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

function costs({ seconds: { start, valuation, screen }, screenPaths }: RunPlan, { runFile }: CheckedStudy): string {
  const few = count(screenPaths, 'path');
  const cheap = screen === null ? `It failed with ${few}.` : `One of ${few} takes ${time(screen)}.`;
  return `A start of the model takes ${time(start)}, and a valuation of ${count(runFile.innerPaths, 'path')} takes ${time(valuation)}. ${cheap}`;
}

function methodAdvice({ settings: { method }, alternatives }: RunPlan, { scenarios }: CheckedStudy): string {
  const all = `all ${count(scenarios.ids.length, 'scenario')}`;
  if (method === 'exhaustive')
    return `Use the method exhaustive. Valuing ${all} costs little more than a search with its screen, misses no loss, and rests on no assumption.`;
  const { name, target } = typeof method === 'string' ? { name: method, target: undefined } : method;
  const aim =
    name === 'certified'
      ? 'It tries to prove that it has found the worst scenarios.'
      : target === 'quantile'
        ? 'It aims at the capital alone, as the tail has too many scenarios to value them all.'
        : 'It predicts the scenarios that it does not value, as a proof is out of reach or far dearer here.';
  return `Use the method ${name}. ${aim} Valuing ${all} would take about ${time(alternatives.exhaustiveSeconds)}.`;
}

function changeOfScreen({ settings, screen }: RunPlan, { runFile }: CheckedStudy): string {
  if (runFile.screen === false)
    return `The run file says "screen": false, with which a loss can hide among ordinary scenarios. The plan leaves that key out${screen ? ', and counts the default screen' : ''}.`;
  if (screen && ownScreen(runFile).paths !== settings.screen?.paths)
    return 'The "paths" of the run file\'s screen save nothing with this model, so the plan leaves them out.';
  return settings.screen ? "Keep the run file's screen." : '';
}

function screenCost({ screen, screenPaths, alternatives: { screenSeconds } }: RunPlan): string {
  if (!screen) return '';
  const { source, inFull, calls } = screen;
  if (source === 'column')
    return "Its column costs nothing. The figures below hold if it follows the model's values. If not, the run goes on to the default screen.";
  if (source === 'model')
    return `It makes about ${count(calls, 'call')} of the cheaper model. The plan does not time that model, so add its time to the figures below.`;
  const cost = `That is about ${count(calls, 'call')} and ${time(Number(screenSeconds))}, which the figures below include.`;
  return inFull
    ? `The screen values a random sample in full, as ${NO_CHEAP_SCREEN[inFull]}. ${cost} ${cheaperScreen(inFull)}`
    : `The screen looks for hidden losses by valuing scenarios on ${count(screenPaths, 'path')}. ${cost}`;
}

function expectation({ expected: { valuations, screened, rounds, seconds, range }, workers }: RunPlan): string {
  const between = ([low, high]: [number, number], text: (value: number) => string): string =>
    low === high ? '' : ` (from ${text(low)} to ${text(high)})`;
  const cheap = screened > 0 ? ` and ${count(screened, 'cheap one')}` : '';
  return (
    `With ${count(workers, 'worker')}, expect about ${count(valuations, 'valuation')}${between(range.valuations, grouped)}${cheap} in ` +
    `${count(rounds, 'round')}${between(range.rounds, grouped)}, and ${time(seconds)}${between(range.seconds, time)}.` +
    (range.valuations[0] < range.valuations[1]
      ? " So few calls cannot show your model's shape. One with sudden jumps or much noise, or one that the screen does not follow, can pass these ranges, so set the method's budget if you need a limit."
      : '')
  );
}

function budgetWarning({ shortBudget, expected: { valuations, range } }: RunPlan): string {
  if (!shortBudget) return '';
  const { budget, expected, screen } = shortBudget;
  const lack =
    budget <= screen
      ? `cannot pay for the screen, which alone takes about ${grouped(screen)}`
      : `is less than the ${grouped(expected)} or so that the screen and the search take together`;
  const enough = expected + range.valuations[1] - valuations;
  return `The budget of ${count(budget, 'valuation')} ${lack}. A run that its budget cuts short ends incomplete, and earns no claim. The figures above are those of a whole run, for which ${grouped(enough)} should be enough.`;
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
    methodAdvice(plan, study),
    [changeOfScreen(plan, study), screenCost(plan)].join(' ').trim(),
    expectation(plan),
    budgetWarning(plan),
  ]
    .filter(Boolean)
    .map(wrap);
  const keys = Object.entries(plan.settings).map(([key, value]) => `  ${key}: ${JSON.stringify(value)}`);
  showWithNotes(
    options,
    plan,
    [...study.notes, ...study.model.notes],
    [...paragraphs, `The advised keys of the run file:\n${keys.join('\n')}`],
  );
  const { questions } = study;
  if (questions.length > 0) console.error(printable(`\n${questionsText(runFile, study.runFile, questions)}`));
  if (out === undefined) return;
  await writeNewFile(out, advisedFile(study, plan.settings, runFile, out));
  console.error(
    `\nWrote the advised run file${questions.length > 0 ? `, in which you must replace each ${FILL_IN}` : ''}. Run it with: tailbound run ${shellWord(out)}${workers ? ` --workers ${workers}` : ''}`,
  );
}
