import validate from 'asl-validator';
import { expect, test } from 'vitest';
import { execute } from '../../lib/hosts/interpreter.ts';
import { ROOT, readJson } from '../support/study.ts';

const definition = readJson(ROOT, 'statemachines/tailbound.asl.json');
const state = {
  runId: 'r',
  execution: 'e',
  redrives: 0,
  resumption: 0,
  round: 1,
  batch: 1,
  shardCount: 1,
  shards: [0],
  workers: [],
  mayChange: false,
  capacity: { concurrency: 1 },
  timeoutSeconds: 9,
  done: true,
};
const options = { context: { Execution: { Id: 'e' } }, retryMilliseconds: 0 };

function handlers(overrides) {
  const pass = async () => state;
  const fail = async (event) => Promise.reject(new Error(event.state.error.Cause));
  const failures = { RecordFailure: fail, RecordShardFailure: fail };
  return {
    Prepare: pass,
    Rank: pass,
    DescribeRun: pass,
    AskWorker: pass,
    Value: pass,
    Converge: pass,
    Publish: async () => 'published',
    ...failures,
    ...overrides,
  };
}

test('the definition is valid', () => {
  const { isValid, errorsText } = validate(structuredClone(definition), { checkArn: true, checkPaths: true });
  expect(isValid, errorsText('\n')).toBe(true);
});

test('the definition uses nothing that the local interpreter would silently ignore', () => {
  const ignored =
    /"(QueryLanguage|Assign|Arguments|Output|ItemReader|ItemBatcher|ResultWriter|ToleratedFailure\w*)"|\{%|\$\$\.State\b/;
  expect(JSON.stringify(definition)).not.toMatch(ignored);
});

test('every function is retried alike while it joins its network', () => {
  const times = (error) => JSON.stringify(definition).split(`"Lambda.${error}Exception"`).length - 1;
  expect(['ENINotReady', 'EC2Throttled', 'EC2Unexpected'].map(times)).toEqual(Array(3).fill(times('ResourceNotReady')));
});

test('a task with no handler is refused, as the interpreter would call AWS', () => {
  expect(() => execute(definition, handlers({ Value: undefined }), {}, options)).toThrow('Value has no local handler');
});

test('a payload over 256 KiB fails here as it would on AWS', async () => {
  const Rank = async () => ({ ...state, data: 'x'.repeat(256 * 1024) });
  await expect(execute(definition, handlers({ Rank }), {}, options)).rejects.toThrow('over 256 KiB');
});

test.each([
  ['TransientError', 3, 'published'],
  ['Lambda.ENINotReadyException', 3, 'published'],
  ['Lambda.EC2ThrottledException', 3, 'published'],
  ['ModelError', 1, 'failed'],
  ['InputError', 1, 'failed'],
])('a %s in the first two attempts leads to %i', async (name, attempts, outcome) => {
  let calls = 0;
  const Value = async () => {
    if (++calls <= 2) throw Object.assign(new Error('no'), { name });
    return 1;
  };
  expect(await execute(definition, handlers({ Value }), {}, options).catch(() => 'failed')).toBe(outcome);
  expect(calls).toBe(attempts);
});
