// Ask, don't guess. A reader accounts for all that a file says: each word of a header that it uses, and each title, footer
// and column. Where the data allow two readings with different figures it asks, and names the option that answers. Where
// they leave one, it takes that and says what it passed over. Every reader of users' tables does so through this file.

import { InputError } from '../../errors.ts';
import { quote, quoteAll } from '../../wording.ts';
import { CURRENCY_WORDS } from './currencies.ts';
import { headingOf, wordsOf } from './header-words.ts';
import { type Column, isIndexColumn, type Table } from './table.ts';

/** One way to read a file, and what the user must do if it is the right one. */
export interface Reading {
  /** Completes "If ...". */
  means: string;
  remedy: string;
}

export const setting = (key: string, value: string | number | boolean): string =>
  `set "${key}" to ${JSON.stringify(value)} for this file`;

/** `cause` is a whole sentence. */
export function question(
  table: Table,
  at: { row?: number; column?: Column },
  cause: string,
  readings: readonly Reading[],
): InputError {
  const place = [
    table.source,
    at.row !== undefined && table.place(at.row),
    at.column && `column ${quote(at.column.name)}`,
  ];
  const answers = readings.map(({ means, remedy }) => `If ${means}, ${remedy}.`);
  return new InputError(`${place.filter(Boolean).join(', ')}: ${[cause, ...answers].join(' ')}`);
}

/** Something that a file says apart from its headers. */
export interface Aside {
  text: string;
  /** The column that says it in every row, unless it is a title or a footer. */
  column?: Column;
}

/** Words that change no figure, whatever a column holds. */
const FILLER = new RegExp(
  `^(\\d+|[%‰]|\\p{L}|an?|the|of|in|at|as|to|for|and|by|on|de|du|des|la|le|les|en|der|die|das|im|van|column|values?|${CURRENCY_WORDS})$`,
  'u',
);
/** The most things that a note lists as passed over, and the most characters that it quotes of each. */
const SHOWN = { things: 4, characters: 60 };

export class Account {
  readonly table: Table;
  readonly #used = new Set<Column | string>();
  readonly #words = new Set<string>();
  /** How the doubts that had one sensible reading were settled. */
  readonly settled: string[] = [];
  #asides?: Aside[];

  constructor(table: Table) {
    this.table = table;
  }

  /** Its titles and footers, and the columns that have the same words in every row. */
  get asides(): Aside[] {
    this.#asides ??= [
      ...(this.table.titles ?? []).map((text) => ({ text })),
      ...this.table.columns.flatMap((column) => {
        if (this.table.rows === 0 || column.select([0]).isNumeric()) return [];
        // A sheet may write such a word in its first row alone.
        const [text, ...others] = column.texts();
        return text !== '' && others.every((other) => other === text || other === '') ? [{ text, column }] : [];
      }),
    ];
    return this.#asides;
  }

  /** What `read` finds in the first aside in which it finds anything. That aside is then accounted for. */
  fromAsides<Meaning>(read: (text: string, aside: Aside) => Meaning | undefined | false): Meaning | undefined {
    for (const aside of this.asides) {
      const meaning = read(aside.text, aside);
      if (!meaning) continue;
      this.#used.add(aside.column ?? aside.text);
      return meaning;
    }
    return undefined;
  }

  /** Takes columns as read, with whatever their headers say. */
  use(...columns: Column[]): void {
    for (const column of columns) this.#used.add(column);
  }

  /**
   * Takes a column as read, and returns the words of its header that `knows` does not. Unless the reader asks about them,
   * they are noted as passed over. `text` is the part of the header to go through.
   */
  unknownWords(column: Column, knows: (word: string) => unknown, text = headingOf(column)): string[] {
    this.use(column);
    const words = wordsOf(text)
      .split(' ')
      .filter((word) => word !== '' && !FILLER.test(word) && !knows(word));
    for (const word of words) this.#words.add(word);
    return words;
  }

  /** Says how a doubt with one sensible reading was settled. The sentence follows the file's name. */
  note(sentence: string): void {
    this.settled.push(`In ${this.table.source}, ${sentence}`);
  }

  /** With `columns`, it also names those that were not used. Some readers say that in words of their own. */
  notes({ columns = true } = {}): string[] {
    const { table } = this;
    const short = (text: string): string =>
      text.length > SHOWN.characters ? `${text.slice(0, SHOWN.characters)}...` : text;
    const unused = table.columns.filter((column) => columns && !this.#used.has(column) && !isIndexColumn(column));
    const passed = Object.entries({
      word: [...this.#words],
      column: unused.map(({ name }) => name),
      line: (table.titles ?? []).filter((text) => !this.#used.has(text)).map(short),
    }).flatMap(([kind, all]) =>
      all.length > 0 ? `the ${kind}${all.length > 1 ? 's' : ''} ${quoteAll(all, SHOWN.things)}` : [],
    );
    return [
      ...this.settled,
      ...(passed.length > 0 ? [`In ${table.source}, the run passed over ${passed.join(', and ')}.`] : []),
    ];
  }
}

/** The part of a header where a unit would stand: in brackets, or after a word such as `in`. */
export function unitPartOf(heading: string): string {
  const inBrackets = [...heading.matchAll(/[([](.*?)[)\]]/g)].map(([, inside]) => inside);
  return [...inBrackets, / (?:in|en|em|i|w) (.*)/.exec(wordsOf(heading))?.[1] ?? ''].join(' ');
}
