// Premiums and weights as the command line gives them.

import { InputError } from '../../errors.ts';
import { positionOfName } from '../../inputs/tables/names.ts';
import { parseNumber } from '../../inputs/tables/number-text.ts';
import { columnError } from '../../inputs/tables/table.ts';
import { mean } from '../../math/statistics.ts';
import { amount, quote, quoteAll, suggestion } from '../../wording.ts';
import type { Losses } from './losses.ts';
import { GREATEST_AMOUNT } from './read-losses.ts';

const WEIGHTS = [1e-6, 1e6] as const;

/** The figure that some `LINE=NUMBER` gives each line, if one does. */
function byLine(
  { source, lines }: Losses,
  flag: string,
  given: readonly string[],
  [least, greatest]: readonly [number, number],
): (number | undefined)[] {
  const values: (number | undefined)[] = lines.map(() => undefined);
  for (const text of given) {
    const refuse = (cause: string): InputError => new InputError(`${flag} ${quote(text)}: ${cause}`);
    const at = text.lastIndexOf('=');
    const [name, figure] = [text.slice(0, at), text.slice(at + 1).trim()];
    const value = at < 0 || figure.includes(',') ? Number.NaN : parseNumber(figure, '.');
    if (Number.isNaN(value)) throw refuse('it must be a line and a number without commas, as in motor=1.5.');
    if (value < least || value > greatest) throw refuse(`the number must be from ${least} to ${greatest}.`);
    const line = lines.includes(name) ? lines.indexOf(name) : positionOfName(lines, name);
    if (line < 0)
      throw refuse(`${source} has no such line.${suggestion(name, lines)} Its lines are ${quoteAll(lines)}.`);
    if (values[line] !== undefined) throw refuse('that line already has one.');
    values[line] = value;
  }
  return values;
}

export function weightsOf(losses: Losses, given: readonly string[] = []): number[] {
  return byLine(losses, '--weight', given, WEIGHTS).map((weight) => weight ?? 1);
}

/** Each line's premium for a period: as given, or its mean loss with a loading. */
export function premiumsOf(losses: Losses, given?: readonly string[], loading?: number): number[] | undefined {
  if (loading !== undefined) {
    return losses.columns.map((column, line) => {
      const expected = mean(column);
      if (expected >= 0) return (1 + loading) * expected;
      throw columnError(
        losses,
        losses.lines[line],
        `its mean loss is ${amount(expected)}, so --loading gives it no premium. Use --premium.`,
      );
    });
  }
  if (!given) return undefined;
  const premiums = byLine(losses, '--premium', given, [0, GREATEST_AMOUNT]);
  const missing = losses.lines.filter((_, line) => premiums[line] === undefined);
  if (missing.length > 0)
    throw new InputError(`--premium: there is none for ${quoteAll(missing)}. Give every line one, even if it is 0.`);
  return premiums as number[];
}
