// The lines above the title of a page that stands alone: whose figures these are, and of what.

import { type Html, html } from '../frame/html.ts';
import type { Subject } from './subject.ts';

/** More of a model's name would not fit the line. */
export const shortModelName = ({ name }: { name: string }): string => name.slice(0, 120);

/** `facts` follow the date and the currency. */
export function pageHead({ report }: Subject['lineage']['runFile'], facts: readonly (string | undefined)[]): Html {
  const { entity, date, currency } = report ?? {};
  const line = [
    date && `Valuation date: ${date}`,
    currency ? `Currency: ${currency}` : "Amounts are in the model's own unit",
    ...facts,
  ];
  return html`${entity !== undefined && html`<p class="entity">${entity}</p>`}
<p class="aside">${line.filter(Boolean).join(' · ')}</p>`;
}
