import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

/** From the CHROMIUM variable, or the PATH. Tests that need it are skipped without it. */
export const CHROMIUM =
  process.env.CHROMIUM ??
  ['chromium', 'chromium-browser', 'google-chrome']
    .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
    .find(existsSync);

/** A browser that can reach no host. */
export function launch() {
  return chromium.launch({
    executablePath: CHROMIUM,
    args: ['--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND'],
  });
}
