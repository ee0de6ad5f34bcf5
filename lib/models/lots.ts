/** Long enough that handing a lot to another thread or process costs little, and short enough to show progress. */
const LOT_SECONDS = 0.1;

/** How many jobs to hand over next, when the last lot of `size` took `seconds`. The first lot has one. */
export function nextLotSize(size: number, seconds: number): number {
  return Math.max(1, Math.min(4 * size, Math.floor((size * LOT_SECONDS) / seconds)));
}
