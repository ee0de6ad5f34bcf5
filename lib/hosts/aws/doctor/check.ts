import { messageOf, nameOf } from '../../../errors.ts';
import { AccessRefused, awsFault } from '../faults.ts';

export interface Check {
  name: string;
  passed: boolean;
  detail: string;
  /** What to do about a failure. */
  remedy?: string;
}

/** It has failed if it has a remedy. */
export type Finding = Pick<Check, 'detail' | 'remedy'>;

export const attaching = (policy: string): string => `Have ${policy} attached to your role.`;

/** A check that cannot be made has failed. `policy` is the one that lifts a refusal. */
export async function check(name: string, policy: string, look: () => Finding | Promise<Finding>): Promise<Check> {
  try {
    const { detail, remedy } = await look();
    return { name, passed: remedy === undefined, detail, remedy };
  } catch (error) {
    const remedy =
      error instanceof AccessRefused ? attaching(policy) : 'Check that this computer can reach AWS, and try again.';
    return { name, passed: false, detail: messageOf(error), remedy };
  }
}

/** What a call answers, or nothing if AWS gives one of the `expected` errors. */
export function asking<Answer>(
  what: string,
  action: string,
  call: Promise<Answer>,
  ...expected: string[]
): Promise<Answer | undefined> {
  return call.catch((error: unknown) =>
    expected.includes(nameOf(error)) ? undefined : Promise.reject(awsFault(what, error, action)),
  );
}
