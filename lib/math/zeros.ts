// A typed array with a buffer of its own costs about a microsecond to make. Short ones are cut from a shared buffer here.
// Each keeps that whole buffer alive, so they suit working arrays, and not those that are stored or sent to another thread.

const SHARED_LENGTH = 8192;
const LONGEST_CUT = 1024;

let shared = new ArrayBuffer(8 * SHARED_LENGTH);
let used = 0;

/** No part of a buffer is handed out twice, so the array is the caller's alone. */
export function zeros(length: number): Float64Array {
  if (length > LONGEST_CUT) return new Float64Array(length);
  if (used + length > SHARED_LENGTH) {
    shared = new ArrayBuffer(8 * SHARED_LENGTH);
    used = 0;
  }
  const array = new Float64Array(shared, 8 * used, length);
  used += length;
  return array;
}

export function copyOf(values: ArrayLike<number>): Float64Array {
  const copy = zeros(values.length);
  copy.set(values);
  return copy;
}
