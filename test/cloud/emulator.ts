// The deployed stack on loopback. One front door checks each call against its role or policy, injects faults, passes S3 and
// SQS on to fauxqs, and answers for Step Functions, Lambda and CloudFormation itself.
import { createServer, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { CreateQueueCommand, SendMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import { buildApp } from 'fauxqs';
import { StackBucket } from '../../lib/hosts/aws/bucket.ts';
import { ANSWERS, bucketSetting, obstacles } from './account.ts';
import { allows, BUCKET, matchesPattern, queueArn, REGION, ruleArn, STACK } from './assembly.ts';
import { executionService } from './executions.ts';
import { clientEnvironment, lambdaService } from './functions.ts';

const LIST_PAGE = 7;
const JSON_TYPE = { 'content-type': 'application/x-amz-json-1.0' };

function s3Action(method, url, key) {
  if (!key) return 's3:ListBucket';
  if (method === 'GET' || method === 'HEAD')
    return url.searchParams.has('versionId') ? 's3:GetObjectVersion' : 's3:GetObject';
  if (method === 'DELETE' && url.searchParams.has('versionId')) return 's3:DeleteObjectVersion';
  if (method === 'DELETE') return url.searchParams.has('uploadId') ? 's3:AbortMultipartUpload' : 's3:DeleteObject';
  return 's3:PutObject';
}

export async function emulate(assembly) {
  const fauxqs = buildApp({ logger: false });
  const s3Address = new URL(await fauxqs.listen({ host: '127.0.0.1', port: 0 }));
  const front = createServer((incoming, response) => answer(incoming, response).catch(() => response.destroy()));
  // The functions' clients make one attempt, so a connection that closed as they reused it would count as a fault.
  front.keepAliveTimeout = 0;
  await new Promise((done) => front.listen(0, '127.0.0.1', done));
  const endpoint = `http://127.0.0.1:${front.address().port}`;
  const lambda = lambdaService(endpoint);
  const byStep = (step) => assembly.functions.find((fn) => fn.step === step);
  const rule = assembly.resources('AWS::Events::Rule').find(({ EventPattern }) => EventPattern.source[0] === 'aws.s3');
  const obstacle = obstacles(assembly);
  const isLocked = assembly.resources('AWS::S3::Bucket').some((bucket) => bucket.ObjectLockEnabled);
  let uploads = 0;

  const cloud = {
    /** Every call that a function made, and those that its role does not allow. */
    calls: [],
    denied: [],
    /** The events of uploads, which are delivered at once unless `holdEvents` is set. */
    events: [],
    holdEvents: false,
    /** May return 'refuse', 'lose reply' or 'kill' for an S3 call. */
    onS3: (_call) => undefined,
    /** Stands between the state machine and a function. */
    onTask: (_name, _event, invoke) => invoke(),
    /** May answer a call of a user's model in its place: `[status, headers, body]`. */
    onModel: (_rows) => undefined,
    /** How often a message for the workers is delivered. */
    copies: () => 1,
    /** The account's limit on functions at once. */
    functionLimit: 1000,
    /** Takes rights away from the user's policy. */
    withheld: () => false,
    /** The stack as CloudFormation describes it. */
    describeStack: () => ({ status: 'CREATE_COMPLETE', outputs: assembly.outputs }),
    logs: lambda.logs,
    workerEnvironment: (name) => clientEnvironment(endpoint, `worker.${name}`),
    environment: clientEnvironment(endpoint, 'user'),
    auditorEnvironment: clientEnvironment(endpoint, 'auditor'),
    deliver: async (event) => (await lambda.invoke(byStep('Start'), event)).output,
    async close() {
      await lambda.close();
      front.closeAllConnections();
      fauxqs.server.closeAllConnections();
      await Promise.all([new Promise((done) => front.close(done)), fauxqs.close()]);
    },
  };
  const use = (action, resource) => {
    if (!allows(assembly.machine.statements, action, resource) || obstacle(assembly.machine, action, resource))
      cloud.denied.push({ step: 'Machine', action, resource });
  };
  const sfn = executionService(assembly.definition, {
    use,
    callTask(arn, event, name) {
      use('lambda:InvokeFunction', arn);
      const fn = assembly.functions.find((each) => each.arn === arn.replace(/:\d+$/, ''));
      return cloud.onTask(name, event, (milliseconds) => lambda.invoke(fn, event, milliseconds), arn);
    },
    async send({ QueueUrl, MessageBody }) {
      use('sqs:SendMessage', queueArn(QueueUrl));
      for (let copy = cloud.copies(); copy > 0; copy--)
        await cloud.sqs.send(new SendMessageCommand({ QueueUrl, MessageBody: JSON.stringify(MessageBody) }));
    },
  });
  const callerOf = (step) => {
    if (byStep(step)) return { statements: byStep(step).statements, isInNetwork: 'VpcConfig' in byStep(step) };
    const isWorker = step.startsWith('worker.');
    const statements = assembly.policy(`Tailbound policy for ${isWorker ? `workers of ${step.slice(7)}` : `${step}s`}`);
    return { statements, isInNetwork: isWorker && 'VpcConfig' in byStep('Value') };
  };
  /** `states` is Step Functions' API, as the console calls it. `deploy` gives the machine another definition. */
  Object.assign(cloud, { executions: sfn.executions, states: sfn.api, deploy: sfn.deploy });

  function announce(key, etag, versionId) {
    const { detail } = rule.EventPattern;
    if (detail.bucket.name[0] !== BUCKET || !matchesPattern(detail.object.key[0].wildcard, key)) return;
    const object = { key, etag: etag.replaceAll('"', ''), 'version-id': versionId, sequencer: uploads.toString(16) };
    const event = {
      source: 'aws.s3',
      'detail-type': 'Object Created',
      time: new Date().toISOString(),
      detail: { bucket: { name: BUCKET }, object },
    };
    cloud.events.push(event);
    if (!cloud.holdEvents) cloud.deliver(event);
  }

  async function answer(incoming, response) {
    const body = await buffer(incoming);
    const url = new URL(incoming.url, endpoint);
    const [, identity, service] = /Credential=([^/]+)\/\d+\/[^/]+\/([^/]+)/.exec(incoming.headers.authorization);
    const step = identity.split('-')[0];
    const reply = (status, headers, content) => response.writeHead(status, headers).end(content);
    const refuse = () =>
      incoming.headers['x-amz-target']
        ? reply(400, JSON_TYPE, '{"__type": "AccessDeniedException"}')
        : reply(403, {}, '<Error><Code>AccessDenied</Code></Error>');
    const may = (...call) => step === 'admin' || allows(callerOf(step).statements, ...call);
    const permitted = (action, resource, more, keys) => {
      if (step !== 'admin') cloud.calls.push({ step, action, ...more });
      const withheld = step === 'user' && cloud.withheld(action);
      const by = step !== 'admin' && obstacle(callerOf(step), action, resource, keys);
      if (may(action, resource, keys) && !withheld && !by) return true;
      if (!withheld) cloud.denied.push({ step, action, resource, ...(by && { by }) });
      refuse();
      return false;
    };
    const passOn = async (path, sent = body) => {
      const { expect: _, ...headers } = incoming.headers;
      if (sent !== body) headers['content-length'] = sent.length;
      const passed = await new Promise((done, fail) => {
        const onward = request(
          { host: s3Address.hostname, port: s3Address.port, method: incoming.method, path, headers },
          done,
        );
        onward.on('error', fail).end(sent);
        response.on('close', () => onward.destroy());
      });
      return { passed, content: await buffer(passed) };
    };

    if (service === 'sqs') {
      const action = `sqs:${incoming.headers['x-amz-target'].split('.')[1]}`;
      if (!permitted(action, queueArn(JSON.parse(body).QueueUrl ?? ''))) return;
      // fauxqs does not end a long poll when a hidden message comes back.
      const shortPoll = Buffer.from(String(body).replace('"WaitTimeSeconds":20', '"WaitTimeSeconds":1'));
      const { passed, content } = await passOn(incoming.url, shortPoll);
      return reply(passed.statusCode, passed.headers, content);
    }
    if (service === 'cloudformation') {
      if (!permitted('cloudformation:DescribeStacks', STACK)) return;
      if (new URLSearchParams(String(body)).get('StackName') !== 'Tailbound') {
        return reply(
          400,
          {},
          '<ErrorResponse><Error><Code>ValidationError</Code><Message>Stack does not exist</Message></Error></ErrorResponse>',
        );
      }
      const stack = cloud.describeStack();
      const outputs = stack.outputs.map(
        ({ Description, Value }) =>
          `<member><Description>${Description}</Description><OutputValue>${Value}</OutputValue></member>`,
      );
      return reply(
        200,
        {},
        `<DescribeStacksResponse><DescribeStacksResult><Stacks><member><StackStatus>${stack.status}</StackStatus><Outputs>${outputs.join('')}</Outputs></member></Stacks></DescribeStacksResult></DescribeStacksResponse>`,
      );
    }
    if (service === 'states') {
      const [action, input] = [incoming.headers['x-amz-target'].split('.')[1], JSON.parse(body)];
      if (!permitted(`states:${action}`, input.stateMachineArn ?? input.executionArn ?? '*')) return;
      const output = sfn.api[action](input);
      return reply(output.__type ? 400 : 200, JSON_TYPE, JSON.stringify(output));
    }
    if (service === 'events' || service === 'servicequotas') {
      const [action, { Name, Rule = Name }] = [
        `${service}:${incoming.headers['x-amz-target'].split('.')[1]}`,
        JSON.parse(body),
      ];
      return permitted(action, Rule ? ruleArn(Rule) : '*') && reply(200, JSON_TYPE, JSON.stringify(ANSWERS[action]));
    }
    if (url.pathname.includes('/account-settings')) {
      const settings = { AccountLimit: { UnreservedConcurrentExecutions: cloud.functionLimit } };
      return permitted('lambda:GetAccountSettings', '*') && reply(200, {}, JSON.stringify(settings));
    }
    if (service === 'lambda') {
      // A local run calls the user's own function, which is no affair of the stack's policy.
      if (step !== 'user' && !permitted('lambda:InvokeFunction', decodeURIComponent(url.pathname.split('/')[3])))
        return;
      const instead = await cloud.onModel(JSON.parse(body).rows);
      if (instead) return reply(...instead);
      return reply(200, {}, JSON.stringify((await lambda.invoke(byStep('ExampleModel'), JSON.parse(body))).output));
    }

    const key = decodeURIComponent(url.pathname).split('/').slice(2).join('/');
    const setting = !key && bucketSetting(assembly, url);
    if (setting) return permitted(setting.action, `arn:aws:s3:::${BUCKET}`) && reply(200, {}, setting.body);
    const action = s3Action(incoming.method, url, key);
    const hasChecksum = ['content-md5', 'x-amz-sdk-checksum-algorithm'].some((name) => incoming.headers[name]);
    if (isLocked && key && incoming.method === 'PUT' && !hasChecksum)
      return reply(
        400,
        {},
        '<Error><Code>InvalidRequest</Code><Message>Object Lock needs a checksum</Message></Error>',
      );
    const isPart = url.searchParams.has('uploads') || url.searchParams.has('partNumber');
    const keys = { 's3:if-none-match': incoming.headers['if-none-match'], 's3:ObjectCreationOperation': !isPart };
    if (
      !permitted(
        action,
        `arn:aws:s3:::${[BUCKET, key].filter(Boolean).join('/')}`,
        { key, bytes: body.length, isOnce: 'if-none-match' in incoming.headers },
        keys,
      )
    )
      return;
    const fault = /^[A-Z]/.test(step) && (await cloud.onS3({ step, action, key }));
    if (fault === 'kill') await lambda.kill(identity);
    if (fault === 'kill' || fault === 'refuse') return reply(503, {}, '<Error><Code>SlowDown</Code></Error>');
    const { passed, content } = await passOn(
      incoming.url + (url.searchParams.has('list-type') ? `&max-keys=${LIST_PAGE}` : ''),
    );
    if (fault === 'lose reply') return response.destroy();
    // Without ListBucket, S3 does not admit that a key is missing.
    if (passed.statusCode === 404 && !may('s3:ListBucket', `arn:aws:s3:::${BUCKET}`)) return refuse();
    const created = incoming.method === 'PUT' && key && passed.statusCode === 200 && !url.searchParams.has('uploadId');
    const versionId = created && `v${++uploads}`;
    if (created) announce(key, passed.headers.etag, versionId);
    reply(passed.statusCode, { ...passed.headers, ...(created && { 'x-amz-version-id': versionId }) }, content);
  }

  const config = { endpoint, region: REGION, credentials: { accessKeyId: 'admin', secretAccessKey: 'dummy' } };
  const client = new S3Client(config);
  cloud.sqs = new SQSClient({ ...config, useQueueUrlAsEndpoint: false });
  for (const { id } of assembly.resources('AWS::SQS::Queue'))
    await cloud.sqs.send(new CreateQueueCommand({ QueueName: id }));
  await client.send(new CreateBucketCommand({ Bucket: BUCKET }));
  cloud.bucket = new StackBucket(client, BUCKET);
  return cloud;
}
