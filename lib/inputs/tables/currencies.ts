// The currencies that users' files name, in cells, headers and titles.

/**
 * By ISO code. `short` is what stands beside an amount, apart from signs such as €, which Unicode lists. `names` are
 * those of the currency or of its country, which is how EIOPA heads its curves.
 */
const CURRENCIES: Record<string, { short?: string; names: string }> = {
  EUR: { names: '€|euros?' },
  GBP: { names: '£|sterling|united kingdom' },
  USD: { names: 'us ?\\$|us dollars?|united states' },
  CHF: { short: 'Fr', names: 'swiss|switzerland|liechtenstein|schweiz(er)?|suisse' },
  SEK: { short: 'kr', names: 'swed(en|ish)|sverige|svenska?|schweden|su[eè]de' },
  NOK: { short: 'kr', names: 'norw(ay|egian)|norge|norske?' },
  DKK: { short: 'kr', names: 'denmark|danish|danmark|danske?' },
  ISK: { short: 'kr', names: 'iceland(ic)?' },
  PLN: { short: 'zł', names: 'poland|polish|z[lł]oty' },
  CZK: { short: 'Kč', names: 'czech(ia)?' },
  HUF: { short: 'Ft', names: 'hungar(y|ian)|forint' },
  RON: { short: 'lei', names: 'romanian?' },
  BGN: { names: 'bulgarian?' },
  RUB: { short: 'руб', names: 'russian?' },
  JPY: { names: 'japan(ese)?|yen' },
  CNY: { names: 'china|yuan|renminbi' },
  CAD: { names: 'canad(a|ian)' },
  AUD: { names: 'australian?' },
  BRL: { names: 'r\\$|brazil(ian)?|reais' },
  MXN: { names: 'mexic(o|an)' },
};

const SHORT_FORMS = new Set(Object.values(CURRENCIES).flatMap(({ short }) => short ?? []));

/** For a regular expression: the codes and short forms, as they are written beside an amount. */
export const CURRENCY_CODES = [...Object.keys(CURRENCIES), ...SHORT_FORMS].join('|');

/** The same for the words of a header, which are in lower case and have no accents. */
export const CURRENCY_WORDS = `euros?|${CURRENCY_CODES.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase()}`;

/** The codes of the currencies that a header or a title names, as in `SEK_spot`, `Sweden` or `€`. */
export function currenciesIn(text: string): string[] {
  const isNamed = (code: string): boolean =>
    new RegExp(`(?<!\\p{L})([kmt]?${code}[km]?|[kmt]?(${CURRENCIES[code].names}))(?!\\p{L})`, 'iu').test(text);
  return Object.keys(CURRENCIES).filter(isNamed);
}
