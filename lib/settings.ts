// The kinds of setting that several files and commands have.
import * as z from 'zod';

export const nameSchema = z.string().trim().min(1);
export const seedSchema = z.int().min(0).max(0xffffffff).default(1);
export const MOST_PATHS = 100_000_000;
export const pathsSchema = z.int().min(1).max(MOST_PATHS);
/** The probability of a tail. */
export const alphaSchema = z.number().gt(0).max(0.5);
