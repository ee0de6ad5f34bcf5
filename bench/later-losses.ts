// Hidden losses that were written once the default was fixed, so that nothing in it was chosen with them in mind.
import { mean } from '../lib/math/statistics.ts';
import { type HiddenShape, onFirstPaths, where } from './hidden-losses.ts';

export const LATER_HIDDEN: Record<string, HiddenShape> = {
  'action that rescues only the furthest'(tools) {
    const [a, b] = tools.factors(2);
    return where(tools, (row) => -Math.abs(Math.hypot(a(row), b(row)) - 2));
  },
  'triggers at every step of a rate'(tools) {
    const [[rate], phase] = [tools.factors(1), tools.uniform()];
    return where(tools, (row) => Math.cos(7 * (rate(row) + phase)));
  },
  'gain beside a loss'(tools) {
    const [move, level] = [tools.basket(3), 2 * tools.uniform() - 1];
    const [loss, gain] = [level, level + 0.1].map((at) => where(tools, (row) => -Math.abs(move(row) - at)));
    return (paths) => (row) => loss(paths)(row) - gain(paths)(row);
  },
  'mass lapse on rare paths, in a corner'({ factors, levelOf, uniform }) {
    const [a, b] = factors(2);
    const depth = (row: readonly number[]): number => Math.min(a(row), b(row));
    const [from, draws] = [levelOf(depth, 1.5), onFirstPaths(uniform)];
    // The chance of the event rises from nothing to a tenth.
    return (paths) => {
      const some = draws(paths);
      return (row) =>
        depth(row) > from ? mean(some.map((draw) => Number(draw < 0.1 * Math.tanh(4 * (depth(row) - from))))) : 0;
    };
  },
};
