import { STREAM, threefry } from './random.ts';
import { JOE_KUO } from './sobol.generated.ts';

const BITS = 32;

export const SOBOL_DIMENSIONS: number = JOE_KUO.length + 1;

/** Direction numbers of one dimension, from the primitive polynomials and initial values of Joe and Kuo (2008). */
function directionNumbers(dimension: number): Uint32Array {
  const directions = new Uint32Array(BITS);
  if (dimension === 0) return directions.map((_, bit) => 1 << (BITS - 1 - bit));
  const [polynomial, ...initial] = JOE_KUO[dimension - 1];
  const degree = initial.length;
  for (let bit = 0; bit < BITS; bit++) {
    if (bit < degree) {
      directions[bit] = initial[bit] << (BITS - 1 - bit);
      continue;
    }
    directions[bit] = directions[bit - degree] ^ (directions[bit - degree] >>> degree);
    for (let lag = 1; lag < degree; lag++) {
      if ((polynomial >>> (degree - 1 - lag)) & 1) directions[bit] ^= directions[bit - lag];
    }
  }
  return directions;
}

/** Multiplies by a random lower triangular bit matrix with a unit diagonal (Matousek 1998). */
function scrambled(directions: Uint32Array, draw: (bit: number) => number): Uint32Array {
  const columns = directions.map((_, bit) => (draw(bit) | 0x80000000) >>> bit);
  return directions.map((direction) => {
    let product = 0;
    for (let bit = 0; bit < BITS; bit++) if ((direction >>> (BITS - 1 - bit)) & 1) product ^= columns[bit];
    return product;
  });
}

/**
 * A Sobol sequence with a linear scramble and a digital shift. Every point is uniform on the open unit cube, and
 * replicates are independent, so the spread of their means gives a standard error. Without a seed it is the plain
 * sequence, moved half a cell off the cube's faces.
 */
export function sobolSequence(dimensions: number, seed?: number, replicate = 0): (index: number) => Float64Array {
  if (dimensions > SOBOL_DIMENSIONS) throw new RangeError(`Sobol points have at most ${SOBOL_DIMENSIONS} dimensions`);
  const axes = Array.from({ length: dimensions }, (_, dimension) => {
    const directions = directionNumbers(dimension);
    if (seed === undefined) return { directions, shift: 0 };
    const draw = (bit: number): number => threefry(seed, STREAM.sobolScramble, replicate, dimension * 64 + bit)[0];
    return { directions: scrambled(directions, draw), shift: draw(BITS) };
  });
  return (index) =>
    new Float64Array(dimensions).map((_, dimension) => {
      const { directions, shift } = axes[dimension];
      let digits = shift;
      for (let rest = index, bit = 0; rest > 0; rest >>>= 1, bit++) if (rest & 1) digits ^= directions[bit];
      return ((digits >>> 0) + 0.5) / 0x100000000;
    });
}
