// The deployed stack on loopback. One front door checks each function's calls against its role, injects faults, passes S3
// on to fauxqs, and answers for Step Functions, Lambda and CloudFormation itself.
import { createServer, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { buildApp } from 'fauxqs';
import { StackBucket } from '../../lib/runners/aws/bucket.ts';
import { allows, BUCKET, matchesPattern, REGION } from './assembly.ts';
import { executionService } from './executions.ts';
import { clientEnvironment, lambdaService } from './functions.ts';

const LIST_PAGE = 7;

function s3Action(method, url, key) {
  if (!key) return 's3:ListBucket';
  if (method === 'GET' || method === 'HEAD')
    return url.searchParams.has('versionId') ? 's3:GetObjectVersion' : 's3:GetObject';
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
    logs: lambda.logs,
    environment: clientEnvironment(endpoint, 'user'),
    deliver: async (event) => (await lambda.invoke(byStep('Start'), event)).output,
    async close() {
      await lambda.close();
      front.closeAllConnections();
      await Promise.all([new Promise((done) => front.close(done)), fauxqs.close()]);
    },
  };
  const sfn = executionService(assembly.definition, (arn, event, name) => {
    if (!allows(assembly.machine.statements, 'lambda:InvokeFunction', arn)) cloud.denied.push({ step: 'Machine', arn });
    const fn = assembly.functions.find((each) => each.arn === arn);
    return cloud.onTask(name, event, (milliseconds) => lambda.invoke(fn, event, milliseconds));
  });
  cloud.executions = sfn.executions;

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
    const permitted = (action, resource, more) => {
      if (step === 'user') return true;
      cloud.calls.push({ step, action, ...more });
      if (allows(byStep(step).statements, action, resource)) return true;
      cloud.denied.push({ step, action, resource });
      reply(403, {}, '<Error><Code>AccessDenied</Code></Error>');
      return false;
    };

    if (service === 'cloudformation') {
      if (new URLSearchParams(String(body)).get('StackName') !== 'Tailbound') {
        return reply(
          400,
          {},
          '<ErrorResponse><Error><Code>ValidationError</Code><Message>Stack does not exist</Message></Error></ErrorResponse>',
        );
      }
      const outputs = assembly.outputs.map(
        ({ Description, Value }) =>
          `<member><Description>${Description}</Description><OutputValue>${Value}</OutputValue></member>`,
      );
      return reply(
        200,
        {},
        `<DescribeStacksResponse><DescribeStacksResult><Stacks><member><Outputs>${outputs.join('')}</Outputs></member></Stacks></DescribeStacksResult></DescribeStacksResponse>`,
      );
    }
    if (service === 'states') {
      const [action, input] = [incoming.headers['x-amz-target'].split('.')[1], JSON.parse(body)];
      if (!permitted(`states:${action}`, input.stateMachineArn)) return;
      const output = sfn.api[action](input);
      return reply(output.__type ? 400 : 200, { 'content-type': 'application/x-amz-json-1.0' }, JSON.stringify(output));
    }
    if (service === 'lambda') {
      if (!permitted('lambda:InvokeFunction', decodeURIComponent(url.pathname.split('/')[3]))) return;
      const instead = cloud.onModel(JSON.parse(body).rows);
      if (instead) return reply(...instead);
      return reply(200, {}, JSON.stringify((await lambda.invoke(byStep('ExampleModel'), JSON.parse(body))).output));
    }

    const key = decodeURIComponent(url.pathname).split('/').slice(2).join('/');
    const action = s3Action(incoming.method, url, key);
    if (!permitted(action, `arn:aws:s3:::${[BUCKET, key].filter(Boolean).join('/')}`, { key, bytes: body.length }))
      return;
    const fault = step === 'user' ? undefined : await cloud.onS3({ step, action, key });
    if (fault === 'kill') await lambda.kill(identity);
    if (fault === 'kill' || fault === 'refuse') return reply(503, {}, '<Error><Code>SlowDown</Code></Error>');
    const path = incoming.url + (url.searchParams.has('list-type') ? `&max-keys=${LIST_PAGE}` : '');
    const { expect: _, ...headers } = incoming.headers;
    const passed = await new Promise((done, fail) => {
      request({ host: s3Address.hostname, port: s3Address.port, method: incoming.method, path, headers }, done)
        .on('error', fail)
        .end(body);
    });
    const content = await buffer(passed);
    if (fault === 'lose reply') return response.destroy();
    // Without ListBucket, S3 does not admit that a key is missing.
    if (passed.statusCode === 404 && !permitted('s3:ListBucket', `arn:aws:s3:::${BUCKET}`)) return;
    const created = incoming.method === 'PUT' && key && passed.statusCode === 200 && !url.searchParams.has('uploadId');
    const versionId = created && `v${++uploads}`;
    if (created) announce(key, passed.headers.etag, versionId);
    reply(passed.statusCode, { ...passed.headers, ...(created && { 'x-amz-version-id': versionId }) }, content);
  }

  const client = new S3Client({
    endpoint,
    region: REGION,
    credentials: { accessKeyId: 'user', secretAccessKey: 'dummy' },
  });
  await client.send(new CreateBucketCommand({ Bucket: BUCKET }));
  cloud.bucket = new StackBucket(client, BUCKET);
  return cloud;
}
