import { expect, test } from 'vitest';
import { ProgressDisplay } from '../../lib/cli/progress.ts';
import { run } from '../../lib/index.ts';
import { withModel } from '../support/own-model.ts';
import { start, tailbound } from '../support/study.ts';

/** The last line after each step: a time, and an event or else a tick. */
function shown(steps) {
  let [now, line] = [0, ''];
  const progress = new ProgressDisplay({ write: (text) => (line = text.trim()) }, () => now);
  return steps.map(([time, event]) => {
    now = time;
    if (event) progress.listen(event);
    else progress.tick();
    return line;
  });
}

const batch = (open) => ({ type: 'batch', round: 1, reason: 'all', requests: 5000, open });
const shard = (valuations, reused = false) => ({ type: 'shard', valuations, seconds: 1, reused });

test('a long round shows the time left from the pace of new valuations, once that is more than a start', () => {
  expect(shown([[0, batch(5000)], [0, shard(1000, true)], [30], [300, shard(50)], [600, shard(50)]]).slice(2)).toEqual([
    'Round 1: 1,000 of 5,000 valuations, 30 s so far',
    'Round 1: 1,050 of 5,000 valuations, 5 min so far',
    'Round 1: 1,100 of 5,000 valuations, about 6 h 30 min left in this round',
  ]);
});

test("the pilot's time is in no estimate, and a model that has gone silent gets none", () => {
  const steps = [[0, batch(5000)], [60, shard(2)], [60, batch(4998)], [70, shard(999)], [80, shard(999)], [90], [200]];
  expect(shown(steps).slice(4)).toEqual([
    'Round 1: 2,000 of 5,000 valuations, about 30 s left in this round',
    'Round 1: 2,000 of 5,000 valuations, about 20 s left in this round',
    'Round 1: 2,000 of 5,000 valuations, and none has ended for 2 min',
  ]);
});

test('the count moves within a large batch, as the program prints its values', async () => {
  const script = 'import sys, time\nfor line in list(sys.stdin)[1:301]: print(1)\ntime.sleep(600)';
  const { runFile, out } = withModel(
    { command: ['python3', '-c', script], batchSize: 2000 },
    {},
    { method: 'exhaustive' },
  );
  const { child, finished } = start(['run', runFile, '--out', out, '--workers', '1']);
  child.stderr.on('data', (text) => /Round 1: [1-9]/.test(text) && child.kill());
  expect((await finished).stderr).toContain('Round 1: 300 of 1,002 valuations');
});

test("the screen's valuations are called cheap", () => {
  const closed = { type: 'round', round: 1, valuations: 0, quantile: null };
  expect(shown([[0, { ...batch(5000), cheap: true }], [30], [40, closed]]).slice(1)).toEqual([
    'Round 1: 0 of 5,000 cheap valuations, 30 s so far',
    'Round 1: 5,000 cheap valuations, all',
  ]);
});

const moduleOf = (body) =>
  withModel(
    { module: 'm.mjs', retries: 0 },
    { 'm.mjs': `export default ({ equity, rates }, { paths }) => ${body}` },
    { screen: undefined },
  );

test('a model that fails on few paths is told what the sample in full will cost, before that round', async () => {
  const { runFile, out } = moduleOf('paths < 100 ? NaN : 1000 + 100 * equity + 150 * rates');
  const { stderr } = await tailbound(['run', runFile, '--out', out, '--workers', '1']);
  const told =
    /^The screen will make ([\d,]+) full valuations, as the model fails on few paths\..* takes about .*"paths": N.*$/gm;
  const [notice, ...others] = stderr.matchAll(told);
  expect(others).toEqual([]);
  expect(stderr.indexOf('Round 2:')).toBeGreaterThan(notice.index);
  expect(stderr).toContain(`Round 2: ${notice[1]} valuations, the screen`);
});

test('a program is told so once, with nothing of the round made yet', async () => {
  const { runFile, out } = moduleOf('1000 + 100 * equity + 150 * rates');
  const told = [];
  await run(runFile, { out, workers: 1, onProgress: (progress) => progress.notice && told.push(progress) });
  expect(told).toMatchObject([{ round: 2, made: 0, notice: expect.stringContaining('the same values on few paths') }]);
});
