// Rechecks report.html without drawing it again, so that a page still verifies after its wording and layout have changed.

import type { Result } from '../analyses/registry.ts';
import { releaseOf } from '../releases.ts';
import { KEYS } from '../run/store/keys.ts';
import { pageSealOf, sealOf, sealShownBy } from '../run/store/lineage.ts';
import type { RunFolder } from '../run/store/run-folder.ts';
import { sha256 } from '../sha256.ts';
import { count, quote } from '../wording.ts';
import { demand, valueAt } from './agreement.ts';
import type { StoredRun } from './stored-run.ts';

/** A field of the result, and the text in which a page shows it. */
type Shown = [field: string, text: string];

const FIGURE = /(?:^|\s)(-?[\d,]+)(?:\.(\d+))?(?:e(-?\d+))?( million| billion|%)?$/;
const POWERS: Record<string, number> = { ' million': 6, ' billion': 9, '%': -2 };

/** Whether the text ends with this value, rounded. Its last zeros may stand for rounding, up to a tenth of the capital. */
function isRoundingOf(text: string, value: number, { scr, ownFunds0 }: Result): boolean {
  const [, whole, decimals = '', exponent = 0, unit] = FIGURE.exec(text) ?? [];
  if (whole === undefined) return false;
  const digits = Number(whole.replaceAll(',', '') + decimals);
  const place = 10 ** (Number(exponent) + (POWERS[unit] ?? 0) - decimals.length);
  const miss = Math.abs(digits * place - value) - 1e-12 * (Math.abs(value) + place);
  // A ratio just under 100% is rounded down.
  if (unit === '%') return miss <= (digits * place < 1 ? place : place / 2);
  const coarsest = (Math.abs(scr) || Math.abs(ownFunds0) || 1) / 10;
  let step = place;
  while (!decimals && 10 * step <= coarsest * (1 + 1e-12) && digits % Math.round((10 * step) / place) === 0) step *= 10;
  return miss <= step / 2;
}

const markedOn = (page: string): Shown[] =>
  Array.from(page.matchAll(/ data-field="([\w.]+)">([^<]*)</g), ([, field, text]) => [field, text]);

/** Pages from before the marks have these in fixed places. The earliest have no table of the figures in full. */
function unmarkedOn(page: string, headline: string): Shown[] {
  const places: [string, RegExp][] = [
    [headline, /<p class="figure">([^<]*)</],
    ['status', /<strong>(Status: [^<]*)</],
    ['scr', /<h2>The figures in full<.*?<td>([^<]*)</s],
  ];
  return places.flatMap(([field, pattern]) => {
    const text = pattern.exec(page)?.[1];
    return text === undefined ? [] : [[field, text] as Shown];
  });
}

function checkShown(shown: readonly Shown[], result: Result, headline: string): void {
  for (const field of [headline, 'status'])
    demand(
      shown.some(([name]) => name === field),
      `${KEYS.report} does not show ${quote(field)}.`,
    );
  for (const [field, text] of shown) {
    const value = valueAt(result, field.split('.'));
    demand(
      typeof value === 'number' ? isRoundingOf(text, value, result) : /(\w+)\W*$/.exec(text)?.[1] === String(value),
      `${KEYS.report} shows ${quote(text)} as ${quote(field)}, and ${KEYS.result} gives ${value}.`,
    );
  }
}

/** `seal` is the lineage hash. */
export async function checkPage(
  folder: RunFolder,
  { lineage, result }: StoredRun,
): Promise<{ detail: string; seal: string }> {
  const page = Buffer.from(await folder.bytes(KEYS.report)).toString();
  const resultSha256 = sha256(await folder.bytes(KEYS.result));
  const headline = result.internalModel ? 'internalModel.scr' : 'scr';
  const sealed = sealShownBy(page);
  const shown = sealed === undefined ? unmarkedOn(page, headline) : markedOn(page);
  checkShown(shown, result, headline);
  if (sealed !== undefined) {
    const seal = pageSealOf(await folder.study(), lineage.rounds, resultSha256, page);
    demand(sealed === seal, `The lineage hash in ${KEYS.report} is not that of this page and this run.`);
    return {
      seal,
      detail: `it has its lineage hash, and its ${count(shown.length - 1, 'main figure')} and its status are the result's`,
    };
  }
  const seal = sealOf(lineage, resultSha256);
  const signed = /Lineage hash[^<]*<code>([^<]*)</.exec(page)?.[1];
  demand(
    signed === undefined ? !releaseOf(lineage).signsEveryPage && page.includes(resultSha256) : signed === seal,
    `The lineage hash in ${KEYS.report} is not that of this run.`,
  );
  return {
    seal,
    detail: `its capital and its status are the result's. It is of an earlier kind, whose lineage hash covers neither the page nor the stored settings`,
  };
}
