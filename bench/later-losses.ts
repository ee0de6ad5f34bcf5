// Hidden losses that were written once the default was fixed, so that nothing in it was chosen with them in mind.
import type { HiddenShape } from './hidden-losses.ts';

export const LATER_HIDDEN: Record<string, HiddenShape> = {};
