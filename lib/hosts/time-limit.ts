/** A timer that is asked to wait longer than this fires at once. */
const LONGEST_MILLISECONDS = 2 ** 31 - 1;

export const timerMilliseconds = (seconds: number): number => Math.min(Math.ceil(1000 * seconds), LONGEST_MILLISECONDS);

export function timeLimit(seconds: number, act: () => void): NodeJS.Timeout {
  return setTimeout(act, timerMilliseconds(seconds));
}
