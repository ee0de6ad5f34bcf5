// A program that fails may answer with a code, such as -9999999 or the least integer. Own funds can be such a number too, so
// the program's other values decide.

import { couldBeCode } from '../../inputs/tables/damaged-numbers.ts';

/** Own funds hardly ever hit a code of these sizes by chance. They may well hit a shorter one, such as 32767. */
const LONG = { negative: -99_999, positive: 9_999_999 };
/** Beyond this, a value is no amount in any unit. */
const ABSURD = 1e30;

/** Keeps the range of one program's values, as one call may be too small to judge by. */
export class CodeWatch {
  #least = Infinity;
  #greatest = -Infinity;
  #sum = 0;
  #count = 0;

  /** For each value of a call, whether it is a code. Gaps are NaN. */
  codesAmong(values: ArrayLike<number>): boolean[] {
    const suspects = Array.from(values, couldBeCode);
    suspects.forEach((isSuspect, at) => {
      if (isSuspect || Number.isNaN(values[at])) return;
      this.#least = Math.min(this.#least, values[at]);
      this.#greatest = Math.max(this.#greatest, values[at]);
      this.#sum += values[at];
      this.#count++;
    });
    return suspects.map((isSuspect, at) => isSuspect && !this.#couldBeTrue(values[at]));
  }

  #couldBeTrue(value: number): boolean {
    if (Math.abs(value) >= ABSURD) return false;
    if (this.#count === 0) return value > -32_767 && value < LONG.positive;
    const mean = this.#sum / this.#count;
    if (Math.abs(value - mean) <= Math.abs(mean) / 2) return true;
    // A low value decides the capital, so it gets less benefit of the doubt.
    if (value < 0 && value < mean) return value > LONG.negative && value >= this.#least;
    return Math.abs(value - mean) <= 2 * Math.max(this.#greatest - mean, mean - this.#least);
  }
}

export const codeFailure = (value: number): { failure: string } => ({
  failure: `it gave ${value}, which looks like an overflow code`,
});
