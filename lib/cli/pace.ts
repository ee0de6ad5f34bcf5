/** Valuations that end this much less often than they did are overdue. */
const OVERDUE_RATIO = 3;
const LEAST_OVERDUE_SECONDS = 5;

/** How fast the valuations of one round are ending, from a moment on. */
export class Pace {
  readonly #from: number;
  #valuations = 0;
  #first = Number.NaN;
  #last = Number.NaN;

  constructor(from: number) {
    this.#from = from;
  }

  add(valuations: number, now: number): void {
    this.#valuations += valuations;
    if (valuations <= 0) return;
    if (Number.isNaN(this.#first)) this.#first = now;
    this.#last = now;
  }

  /** Nothing until the wait for the first, which holds the model's start, is at most half of the time measured. */
  secondsLeft(open: number, now: number): number | undefined {
    const measured = this.#last - this.#from;
    if (!(measured >= 2 * (this.#first - this.#from) && this.#valuations > 0)) return undefined;
    const left = (open * measured) / this.#valuations - (now - this.#last);
    return left > 0 ? left : undefined;
  }

  /** For how long none has ended, if that is far longer than the first took. */
  silence(now: number): number | undefined {
    const seconds = now - this.#last;
    return seconds > Math.max(LEAST_OVERDUE_SECONDS, OVERDUE_RATIO * (this.#first - this.#from)) ? seconds : undefined;
  }
}
