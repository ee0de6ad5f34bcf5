// `npm run cost`: counts what the bundled example asks of each service on the emulated stack, and prices it.
import { readFileSync, rmSync } from 'node:fs';
import { printTable } from '../../bench/table.ts';
import { readAssembly, synthesize } from './assembly.ts';
import { emulate } from './emulator.ts';

const assembly = readAssembly(synthesize({}));
const cloud = await emulate(assembly);
let gigabyteSeconds = 0;
cloud.onTask = async (name, _event, invoke) => {
  const started = performance.now();
  const reply = await invoke();
  gigabyteSeconds +=
    ((performance.now() - started) / 1000) * (assembly.functions.find(({ step }) => step === name).MemorySize / 1024);
  return reply;
};
cloud.holdEvents = true;
for (const name of ['run.yaml', 'curve.csv', 'mortality.csv', 'model-points.csv', 'scenarios.arrow']) {
  await cloud.bucket.put(
    `inbox/example/${name.endsWith('.arrow') ? 'scenarios/' : ''}${name}`,
    readFileSync(`examples/savings/${name}`),
  );
}
const { tasks, finished } = cloud.executions.get((await cloud.deliver(cloud.events[0])).runId);
await finished;
await cloud.close();
rmSync(assembly.folder, { recursive: true });

const calls = (pattern) => cloud.calls.filter(({ action }) => pattern.test(action)).length;
const times = (task) => tasks.filter((each) => each === task).length;
// Each batch also passes two choices and the Map. Each execution, the run's or a shard's, has a start and an end,
// and a shard's has a choice.
const transitions = tasks.length + 3 * times('Rank') + 2 + 3 * times('Value');
const items = [
  ['Lambda GB-seconds', Math.round(gigabyteSeconds), 0.0000133334],
  ['Lambda calls', tasks.length + 1, 0.0000002],
  ['State transitions', transitions, 0.000025],
  ['S3 writes', calls(/Put/), 0.000005],
  ['S3 reads', calls(/Get/), 0.0000004],
];
printTable(`The bundled example, in ${times('Value')} shards`, [
  ['Item', 'Count', 'Price (USD)', 'Cost (USD)'],
  ...items.map(([name, count, price]) => [
    name,
    count,
    price.toFixed(10).replace(/0+$/, ''),
    (count * price).toFixed(4),
  ]),
  ['Total', '', '', items.reduce((total, [, count, price]) => total + count * price, 0).toFixed(4)],
]);
