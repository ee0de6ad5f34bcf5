// A model that does not know a move answers as if there were none. So the base is also valued without the run file's move, and
// under each of its names alone.

import { InputError } from '../../errors.ts';
import type { Request, Valuation } from '../../methods/context.ts';
import { MARKET_MOVES, type Move, namesMoved } from '../../models/move.ts';
import { isBase, isUnmoved } from '../../purposes.ts';
import { quote, suggestion } from '../../wording.ts';

export function moveTests(base?: Request, move?: Move): Request[] {
  const names = namesMoved(move);
  if (!base || names.length === 0) return [];
  return [undefined, ...(names.length > 1 ? names : [])].map((name) => ({ ...base, purpose: 'move', move: name }));
}

export function idleMoveError(source: string, name: string): InputError {
  const hint = MARKET_MOVES.includes(name) ? '' : suggestion(name, MARKET_MOVES);
  return new InputError(
    `${source}: the move ${quote(name)} leaves own funds today exactly as they were.${hint} ` +
      'Either the model holds nothing that it moves, and the move must be left out, or the model does not apply it.',
  );
}

/** The ledger may hold only some of the tests so far. */
export function refuseIdleMoves(source: string, move: Move | undefined, ledger: readonly Valuation[]): void {
  const [names, unmoved] = [namesMoved(move), ledger.find(isUnmoved)];
  const alone = (name: string): Valuation | undefined =>
    ledger.find(names.length === 1 ? isBase : (each) => each.move === name);
  const idle = unmoved && names.find((name) => alone(name)?.value === unmoved.value);
  if (idle) throw idleMoveError(source, idle);
}
