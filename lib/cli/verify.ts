import { columns, printable } from '../report/summary.ts';
import { verifyFolder } from '../run/verify/verify.ts';

const MEANING: Record<string, string> = {
  exhaustive: 'Every scenario was valued.',
  verified: "The quantile is the exhaustive run's, under the assumption in the result's certificate.",
};

export async function verifyCommand(folder: string, options: { json?: boolean }): Promise<number> {
  const verification = await verifyFolder(folder);
  const { passed, status, checks, lineageSha256 } = verification;
  if (options.json) {
    console.log(JSON.stringify(verification, null, 2));
  } else {
    const meaning = MEANING[status ?? ''] ?? 'It claims no bound on the unvalued scenarios, so none was checked.';
    const verdict = passed
      ? `Passed. The run's status is ${status}. ${meaning}\nKeep this with your sign-off: lineage.json has SHA-256 ${lineageSha256}`
      : 'FAILED. Do not rely on this run.';
    const lines = checks.map((check) => [check.passed ? 'ok' : 'FAILED', check.name, check.detail]);
    console.log(printable(`${columns(lines, 'lll')}\n\n${verdict}`));
  }
  return passed ? 0 : 1;
}
