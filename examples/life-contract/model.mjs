// The life contract of Boumezoued et al. (2025), whose own funds are -166.2503 today and fall by 252.7587 once in 200 years.
// A reserve of 1,000 is invested in one stock. Each year it is credited 85% of the stock's log return, if that is positive,
// and 2% of it is then paid out by selling stock. The rest is paid in year 10, and own funds are what stock is left.
const [RESERVE, YEARS, DRIFT, RATE, VOLATILITY, SHARE, EXITS] = [1000, 10, 0.08, 0.05, 0.15, 0.85, 0.02];

/** Standard normals from a 32-bit seed: a Weyl sequence with a mixing step, and Box and Muller's transform. */
function normals(seed) {
  let state = seed;
  const uniform = () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return (((bits ^ (bits >>> 15)) >>> 0) + 0.5) / 2 ** 32;
  };
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

/** The stock that is left after year 10, given each year's log return. */
function stockLeft(logReturns) {
  let [stock, reserve] = [RESERVE, RESERVE];
  logReturns.forEach((logReturn, year) => {
    reserve *= 1 + Math.max(0, SHARE * logReturn);
    const paid = year === YEARS - 1 ? reserve : EXITS * reserve;
    stock = stock * Math.exp(logReturn) - paid;
    reserve -= paid;
  });
  return stock;
}

export default function ownFunds({ equity }, { paths, seed }) {
  const normal = normals(seed);
  const logReturn = (drift, shock) => drift + VOLATILITY * (shock - VOLATILITY / 2);
  const pairs = Array.from({ length: Math.ceil(paths / 2) }, () => {
    const shocks = Array.from({ length: YEARS - 1 }, normal);
    const left = (sign) =>
      stockLeft([logReturn(DRIFT, equity), ...shocks.map((shock) => logReturn(RATE, sign * shock))]);
    return (Math.exp(-RATE * (YEARS - 1)) * (left(1) + left(-1))) / 2;
  });
  const value = pairs.reduce((total, each) => total + each) / pairs.length;
  // Each pair of paths is a group. Tailbound takes the standard error from them.
  return { value, groupMeans: pairs };
}
