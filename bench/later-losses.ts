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
  'callable bond that is called on rare paths'({ basket, levelOf, uniform, normal }) {
    const [a, b] = [basket(2), basket(3)];
    const score = (row: readonly number[]): number => a(row) - 0.3 * b(row) ** 2;
    const [strike, draws] = [levelOf(score, 2), onFirstPaths(() => (uniform() < 0.08 ? Math.exp(0.5 * normal()) : 0))];
    return (paths) => {
      const size = mean(draws(paths));
      return (row) => size * Math.sqrt(Math.max(0, score(row) - strike));
    };
  },
};
