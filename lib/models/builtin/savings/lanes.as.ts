// Arithmetic on two numbers at once, for the kernel.

export const ONE = memory.data<f64>([1]);
const TINY = memory.data<f64>([1e-100]);

export function both(address: usize): v128 {
  return v128.load_splat<f64>(address);
}

export function zero(): v128 {
  return f64x2.splat(0);
}
export function scalarAt(array: usize, index: usize): v128 {
  return both(array + (index << 3));
}
export function add(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}
export function sub(a: v128, b: v128): v128 {
  return f64x2.sub(a, b);
}
export function mul(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}
export function min(a: v128, b: v128): v128 {
  return f64x2.pmin(a, b);
}
export function max(a: v128, b: v128): v128 {
  return f64x2.pmax(a, b);
}
export function positive(a: v128): v128 {
  return max(a, zero());
}
export function ratio(part: v128, whole: v128): v128 {
  return f64x2.div(part, max(whole, both(TINY)));
}
