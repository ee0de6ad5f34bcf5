import * as z from 'zod';
import { InputError } from '../errors.ts';
import { parseFlags } from '../inputs/study/parse-settings.ts';
import { type Move, moveSchema } from '../models/move.ts';
import { quote } from '../wording.ts';

/** From `equity=-25%,rates=+50bp`. */
export function parseMove(text: string): Move {
  const written: Record<string, string> = Object.create(null);
  for (const part of text.split(',')) {
    const [, name, size] = /^\s*([^=]*[^=\s])\s*=(.*)$/s.exec(part) ?? [];
    if (name === undefined)
      throw new InputError(
        `--move ${quote(text)}: write each part as NAME=SIZE, with a decimal point, as in "equity=-12.5%,rates=+40bp".`,
      );
    if (name in written) throw new InputError(`--move ${quote(text)}: it names ${quote(name)} twice.`);
    written[name] = size;
  }
  return parseFlags(z.object({ move: moveSchema }), { move: { ...written } }).move;
}
