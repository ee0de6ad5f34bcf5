// What a run must be told. Whatever finds an input missing returns a question, so that the run can ask for all of them at once.

/** Stands in a run file for a value that the user has yet to give. The run takes such a key to be absent. */
export const FILL_IN = 'FILL_IN';

export type Place = readonly (string | number)[];

export interface Question {
  /** Whole sentences, which name what is missing and say what it means. */
  text: string;
  /** The lines that answer it, with FILL_IN for each value. There are none if a file must be mended. */
  lines?: object;
  /** Where in the run file those lines go. Default: at its top. */
  at?: Place;
  /** Whether only a valuation can show that the answer is needed. It then stops no run by itself. */
  mayNotApply?: boolean;
}

/** For a key such as `company.premiums`. */
export function askFor(key: string, meaning: string): Question {
  const lines = key.split('.').reduceRight<unknown>((value, name) => ({ [name]: value }), FILL_IN) as object;
  return { text: `"${key}": ${meaning}`, lines };
}

export const placed = (place: Place, questions: readonly Question[]): Question[] =>
  questions.map((question) => ({ ...question, at: [...place, ...(question.at ?? [])] }));
