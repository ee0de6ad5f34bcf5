import { InputError } from '../../errors.ts';
import { KEYS } from '../../run/store/keys.ts';
import { CODE, resumptionSchema } from '../../run/store/records.ts';
import type { RunFolder } from '../../run/store/run-folder.ts';

/**
 * An execution calls the versions of the functions that it began with. One that a stack of release 0.1 began calls the
 * latest, and must not go on with them untested.
 */
export async function requireSameCode(folder: RunFolder, resumption: number): Promise<void> {
  const { code } = await (resumption ? folder.read(KEYS.resumption(resumption), resumptionSchema) : folder.study());
  if (code.sourceSha256 === CODE.sourceSha256) return;
  throw new InputError(
    'The stack was upgraded while the run was under way. `tailbound redrive` tests the model, and goes on with the new code.',
  );
}
