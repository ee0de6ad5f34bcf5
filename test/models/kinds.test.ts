import { expect, test } from 'vitest';
import { refuseCode } from '../../lib/hosts/aws/inbox.ts';
import { modelSchema, partsOf } from '../../lib/models/kinds.ts';

const ARN = 'arn:aws:lambda:eu-west-1:123456789012:function:model:1';

test.each([
  [{ builtin: 'savings' }, 'savings', true],
  [{ builtin: 'annuities' }, 'annuities', true],
  [{ table: 'values.csv' }, 'table', true],
  [{ proxy: 'proxy.json' }, 'proxy', true],
  [{ lambda: ARN }, 'lambda', true],
  [{ bundled: 'own' }, 'bundled', true],
  [{ worker: 'alm' }, 'worker', true],
  [{ module: 'model.mjs' }, 'module', false],
  [{ command: ['true'] }, 'command', false],
])('%j is a %s model, which the cloud admits: %s', (spec, name, admitted) => {
  const parts = partsOf(modelSchema.parse(spec));
  expect(parts[0].kind.name).toBe(name);
  if (admitted) expect(() => refuseCode('run.yaml', parts)).not.toThrow();
  else expect(() => refuseCode('run.yaml', parts)).toThrow(`a "${name}" model is code`);
});

test('the cloud refuses a new kind that runs code, without being told of it', () => {
  const kind = { name: 'notebook', runsCode: true };
  expect(() => refuseCode('run.yaml', [{ kind, spec: {} }])).toThrow('a "notebook" model is code');
});
