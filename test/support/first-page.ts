import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The text of the page that is signed. */
export const firstPageOf = (folder: string): string =>
  /<section class="first">.*?<\/section>/s
    .exec(readFileSync(join(folder, 'report.html'), 'utf8'))[0]
    .replace(/<[^>]*>/g, ' ')
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))
    .replace(/\s+/g, ' ');
