// A firm's own key and network, in the construct's parts that take them. No handler is bundled for these.
import { App, Stack } from 'aws-cdk-lib';
import { SubnetType, Vpc } from 'aws-cdk-lib/aws-ec2';
import { Alias, Key } from 'aws-cdk-lib/aws-kms';
import { expect, test } from 'vitest';
import { placementIn } from '../../infra/network.ts';
import { checkProps } from '../../infra/props.ts';
import { admitServices } from '../../infra/safeguards.ts';
import { folderWith } from '../support/study.ts';

const { PUBLIC, PRIVATE_ISOLATED, PRIVATE_WITH_EGRESS } = SubnetType;
const newStack = () =>
  new Stack(new App({ outdir: folderWith() }), 'Firm', { env: { account: '123456789012', region: 'eu-west-1' } });
const imported = (stack, resource) => Key.fromKeyArn(stack, 'Key', `arn:aws:kms:eu-west-1:210987654321:${resource}`);
const fargate = { workerModels: ['alm'], fargateWorkers: { alm: { image: 'alm' } } };

test.each([
  ['an alias', (stack) => Alias.fromAliasName(stack, 'Key', 'alias/capital')],
  ['an alias', (stack) => imported(stack, 'alias/capital')],
  ['a multi-Region key', (stack) => imported(stack, 'key/mrk-1234')],
  ['a multi-Region key', (stack) => new Key(stack, 'Key', { multiRegion: true })],
])('%s is refused for Fargate (%#)', (what, keyIn) => {
  expect(() => checkProps({ ...fargate, encryptionKey: keyIn(newStack()) })).toThrow(`"encryptionKey" is ${what}`);
});

test('a multi-Region key serves a stack without Fargate', () => {
  expect(() => checkProps({ encryptionKey: imported(newStack(), 'key/mrk-1234') })).not.toThrow();
});

test('what the policy of an imported key must admit is said, as CDK would drop it without a word', () => {
  const warnings = (keyIn) => {
    const stack = newStack();
    admitServices(stack, keyIn(stack), true);
    return stack.node.metadata.filter(({ type }) => type === 'aws:cdk:warning').map(({ data }) => data);
  };
  expect(warnings((stack) => imported(stack, 'key/1234'))).toEqual([
    expect.stringMatching(/logs\.REGION.*fargate.*GenerateDataKeyWithoutPlaintext.*fargate.*CreateGrant/),
  ]);
  expect(warnings((stack) => new Key(stack, 'Key'))).toEqual([]);
});

/** The groups of the subnets that the functions get. */
function placed(groups, vpcSubnets) {
  const stack = newStack();
  const subnetConfiguration = Object.entries({ Open: PUBLIC, ...groups }).map(([name, subnetType]) => ({
    name,
    subnetType,
  }));
  const { subnets } = placementIn(
    stack,
    new Vpc(stack, 'Vpc', { maxAzs: 2, subnetConfiguration }),
    vpcSubnets,
  ).vpcSubnets;
  return subnets.map(({ node }) => node.id.replace(/Subnet\d/, ''));
}

test.each([PRIVATE_WITH_EGRESS, PRIVATE_ISOLATED])('%s subnets beside those of databases must be chosen', (Apps) => {
  const groups = { Data: PRIVATE_ISOLATED, Apps };
  expect(() => placed(groups)).toThrow('more than one kind of private subnet. Give "vpcSubnets"');
  expect(placed(groups, { subnetGroupName: 'Apps' })).toEqual(['Apps', 'Apps']);
  expect(placed({ Apps })).toEqual(['Apps', 'Apps']);
});

test('subnets that cannot hold the functions are refused', () => {
  expect(() => placed({})).toThrow('need private or isolated subnets');
  expect(() => placed({ Apps: PRIVATE_ISOLATED }, { subnetType: PUBLIC })).toThrow('need private or isolated subnets');
  expect(() => placed({ Apps: PRIVATE_ISOLATED }, { subnets: [] })).toThrow('chooses no subnet');
  expect(() => checkProps({ vpcSubnets: {} })).toThrow('"vpc", which is not given');
});

test('a network that CDK has yet to look up is not refused for the subnets of its stand-in', () => {
  const stack = newStack();
  expect(() => placementIn(stack, Vpc.fromLookup(stack, 'Vpc', { vpcName: 'firm' }))).not.toThrow();
});
