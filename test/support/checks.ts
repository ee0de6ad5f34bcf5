import { verify } from '../../lib/index.ts';

/** Empty for a run that verifies. Otherwise a failing test shows what failed. */
export const failedChecks = async (folder) => (await verify(folder)).checks.filter(({ passed }) => !passed);
