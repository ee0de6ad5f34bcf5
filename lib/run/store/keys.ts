// Where each file of a run is. docs/architecture.md describes them for users.

const pad = (number: number, digits: number): string => String(number).padStart(digits, '0');

/** The round in which a resumed run values a few finished points again. Its batch is the number of the resumption. */
export const RECHECK = 0;

export const TO_VALUE = 'to-value';

export const KEYS = {
  study: 'study.json',
  model: 'model.json',
  scenarios: 'scenarios.arrow',
  screen: 'screen.arrow',
  result: 'result.json',
  report: 'report.html',
  lineage: 'lineage.json',
  failure: 'failure.json',
  cost: 'cost.json',
  error: (hash: string) => `errors/${hash.slice(0, 16)}.json`,
  estimates: 'certificate/estimates.arrow',
  predictions: 'certificate/predictions.arrow',
  proxy: 'proxy.json',
  bounds: 'certificate/bounds.arrow',
  slopes: 'certificate/slopes.arrow',
  /** A correction can make a run ask for other rows in a round that it has asked for before. */
  toValue: (round: number, corrections = 0) =>
    `${TO_VALUE}/round-${pad(round, 3)}${corrections > 0 ? `-${corrections + 1}` : ''}.csv`,
  question: (hash: string) => `rounds/questions/${hash.slice(0, 16)}.json`,
  shardsOf: (round: number) => `ledger/${pad(round, 3)}-`,
  requests: (round: number) => `rounds/${pad(round, 3)}/requests.arrow`,
  round: (round: number) => `rounds/${pad(round, 3)}/round.json`,
  laterScreen: (round: number) => `rounds/${pad(round, 3)}/screen.arrow`,
  batch: (round: number, batch: number) => `rounds/${pad(round, 3)}/batch-${pad(batch, 3)}.json`,
  receipt: (round: number, batch: number) => `rounds/${pad(round, 3)}/batch-${pad(batch, 3)}-receipt.json`,
  work: ({ round, batch, shard }: ShardAddress) =>
    round === RECHECK
      ? `resumes/${pad(batch, 3)}/work/${pad(shard, 5)}.arrow`
      : `rounds/${pad(round, 3)}/work/${pad(batch, 3)}-${pad(shard, 5)}.arrow`,
  shard: ({ round, batch, shard }: ShardAddress) =>
    round === RECHECK
      ? `resumes/${pad(batch, 3)}/values/${pad(shard, 5)}.arrow`
      : `ledger/${pad(round, 3)}-${pad(batch, 3)}-${pad(shard, 5)}.arrow`,
  resumption: (number: number) => `resumes/${pad(number, 3)}/resume.json`,
  resumedModel: (number: number) => `resumes/${pad(number, 3)}/model.json`,
  correction: (number: number) => `resumes/${pad(number, 3)}/correction.json`,
  replaced: (number: number, key: string) => `resumes/${pad(number, 3)}/replaced/${key}`,
  recheckPoints: (number: number) => `resumes/${pad(number, 3)}/work/points.json`,
  recheck: (number: number) => `resumes/${pad(number, 3)}/recheck.json`,
};

/** Whether a key is of the plain kind that a run writes, and so cannot lead out of its folder. */
export function isRunKey(key: string): boolean {
  return /^[\w-][\w.-]*(\/[\w-][\w.-]*)*$/.test(key);
}

export interface ShardAddress {
  round: number;
  batch: number;
  shard: number;
}
