import { InputError, messageOf } from '../errors.ts';
import { Deployment, type StackOptions } from '../hosts/aws/deployment.ts';
import { attaching, type Check } from '../hosts/aws/doctor/checks.ts';
import { examine, tryStudy } from '../hosts/aws/doctor/doctor.ts';
import { AccessRefused } from '../hosts/aws/faults.ts';
import { OUTPUTS } from '../hosts/aws/settings.ts';
import { columns } from '../report/terminal.ts';
import { count } from '../wording.ts';
import { EXIT, type OutputOptions, show } from './output.ts';

function unreadStack(error: unknown): Check {
  const remedy =
    error instanceof AccessRefused
      ? attaching(`the stack's "${OUTPUTS.userPolicy}"`)
      : 'If there is no stack yet, deploy one with `npm run deploy`.';
  return { name: 'stack', passed: false, detail: messageOf(error), remedy };
}

export async function doctorCommand(options: StackOptions & OutputOptions): Promise<void> {
  const checks: Check[] = [];
  const deployment = await Deployment.find(options).catch((error: unknown) => {
    checks.push(unreadStack(error));
    if (error instanceof InputError) process.exitCode = EXIT.badInput;
  });
  if (deployment) {
    console.error('Checking the stack, and then running a small study on it.');
    checks.push(...(await examine(deployment)));
    checks.push(...(await tryStudy(deployment, checks)));
  }
  const failed = checks.filter(({ passed }) => !passed).length;
  const lines = checks.map(({ name, passed, detail, remedy }) => [
    passed ? 'ok' : 'FAILED',
    name,
    remedy ? `${detail} ${remedy}` : detail,
  ]);
  const verdict = failed > 0 ? `${count(failed, 'check')} failed.` : 'The stack is ready.';
  show(options, { passed: failed === 0, checks }, columns(lines, 'llw'), verdict);
  if (failed > 0) process.exitCode ??= EXIT.failure;
}
