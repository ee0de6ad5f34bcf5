// What the regulation's analysis must be told. No figure that a filing needs has a default.

import { currenciesIn } from '../../inputs/tables/currencies.ts';
import type { ModelTraits, Valued } from '../../models/model.ts';
import { askFor, FILL_IN, type Question } from '../../questions.ts';
import {
  CHARGE_NAMES,
  DISCRETIONARY,
  EQUITY_TYPES,
  isEquity,
  provisionsAfter,
  type ShockName,
} from '../../regulation/charges.ts';
import { mayBeAmended, rulesOn } from '../../regulation/rules-by-date.ts';
import { quote, quoteAll } from '../../wording.ts';
import type { RegulationSetup } from './filed.ts';
import { type Company, missingCompanions, PROVISIONS } from './inputs.ts';
import { chargeValued, type RegulationOptions, shocksOf, takenFromEuro } from './options.ts';
import { portfoliosOf, totalOf } from './valued-charges.ts';

type MaybeQuestion = Question | false | undefined;

const OF_COMPANY: Partial<Record<keyof Company, string>> = {
  premiums: 'the premiums earned in the last 12 months, for operational risk.',
  previousPremiums: 'those earned in the 12 months before.',
  minimumCapitalFloor: "the MCR's absolute floor, in the unit of your amounts. For a life insurer it is EUR 4 million.",
  linkedPremiums: 'the unit-linked part of "premiums".',
  previousLinkedPremiums: 'the unit-linked part of "previousPremiums".',
  linkedExpenses: 'the expenses of unit-linked policies in the last 12 months, for operational risk.',
};

const askCompanyFor = (key: keyof Company): Question => askFor(`company.${key}`, String(OF_COMPANY[key]));

const ALL_PROVISIONS = [...PROVISIONS, DISCRETIONARY];

const PROVISIONS_QUESTION: Question = {
  text: `${quoteAll(ALL_PROVISIONS.map((name) => `company.${name}`))}: the provisions, for operational risk and the MCR. They are those for the guarantees of with-profit policies, for unit-linked policies, for all other policies, and for future bonuses. Leave them out if your model returns them with today's own funds. If you have unit-linked policies, give "company.linkedExpenses" too.`,
  lines: { company: Object.fromEntries(ALL_PROVISIONS.map((name) => [name, FILL_IN])) },
};

const RISK_MARGIN = askFor(
  'company.riskMargin',
  'the risk margin, which the run takes off own funds. To have it worked out, give "runOff" and "curve" instead.',
);

const givesProvisions = ({ company }: RegulationOptions): boolean =>
  PROVISIONS.some((name) => company?.[name] !== undefined);

const givesMargin = ({ company, runOff }: RegulationOptions): boolean => (company?.riskMargin ?? runOff) !== undefined;

const lacksShocks = (
  { shocks, charges = {} }: RegulationOptions,
  { builtinShocks, shocksMarket }: ModelTraits,
): boolean =>
  !builtinShocks && !shocks && (shocksMarket === true || Object.keys(charges).every((name) => name === 'others'));

function chargeQuestions(options: RegulationOptions, model: ModelTraits): MaybeQuestion[] {
  const { charges = {} } = options;
  const valued = shocksOf(options, model).map((shock) => chargeValued(options, shock));
  const isKnown = (name: ShockName): boolean => valued.includes(name) || charges[name] !== undefined;
  const missing = CHARGE_NAMES.flatMap<ShockName>((name) =>
    name === 'equity' && EQUITY_TYPES.some(isKnown) ? EQUITY_TYPES : name,
  ).filter((name) => !isKnown(name));
  return [
    lacksShocks(options, model) &&
      askFor('shocks', 'the list of the charges that your model values, as in [equity, ratesUp, ratesDown].'),
    missing.length > 0 &&
      charges.others === undefined && {
        text: `"charges": nobody values or gives ${quoteAll(missing, Infinity)}. Give each one that applies, and then set "others" to 0, which says that the rest do not.`,
        lines: { charges: { others: FILL_IN } },
      },
  ];
}

function companyQuestions(options: RegulationOptions, { builtinShocks }: ModelTraits): MaybeQuestion[] {
  const { company = {} } = options;
  const needed = new Set<keyof Company>([
    'premiums',
    'previousPremiums',
    'minimumCapitalFloor',
    ...missingCompanions(company).map(([, key]) => key),
    ...(company.linkedPremiums || company.linkedProvisions ? (['linkedExpenses'] as const) : []),
  ]);
  const ofOwnModel = [
    !givesProvisions(options) && { ...PROVISIONS_QUESTION, mayNotApply: true },
    (company.riskMarginDeducted ?? company.ownFunds) === undefined &&
      askFor(
        'company.riskMarginDeducted',
        'true if the own funds of your model are after the risk margin. If it is false, give "company.riskMargin" too, or "runOff" and "curve".',
      ),
    company.riskMarginDeducted === false && company.ownFunds === undefined && !givesMargin(options) && RISK_MARGIN,
  ];
  return [
    ...[...needed].map((key) => company[key] === undefined && askCompanyFor(key)),
    ...(builtinShocks ? [] : ofOwnModel),
  ];
}

function marketQuestions(options: RegulationOptions, model: ModelTraits, currency?: string | number): MaybeQuestion[] {
  const shocks = shocksOf(options, model);
  const { lastLiquid, ufr } = currenciesIn(String(currency ?? 'EUR')).includes('EUR')
    ? {}
    : takenFromEuro(options, model);
  return [
    shocks.some(isEquity) &&
      options.symmetricAdjustment === undefined &&
      askFor(
        'symmetricAdjustment',
        `the adjustment of the equity shock that EIOPA publishes for the valuation date, as in 0.05 for 5%.${model.shocksMarket ? '' : ' Your model must apply it, and the report states it.'}`,
      ),
    shocks.includes('equity') &&
      model.shocksMarket &&
      options.equityType === undefined &&
      askFor('equityType', '1 if the equities are listed in the EEA or the OECD, and 2 if they are not.'),
    lastLiquid !== undefined &&
      askFor('lastLiquid', "the first smoothing point of your currency's curve, in years, for the shocks to rates."),
    ufr !== undefined && askFor('ufr', "your currency's ultimate forward rate, as in 0.033 for 3.3%."),
  ];
}

function dateQuestion({ rules }: RegulationOptions, date?: string | number): MaybeQuestion {
  const inForce = rulesOn(date);
  if (rules === 'solvency2' && !inForce && mayBeAmended(date))
    return {
      text: `"report.date" is ${quote(String(date))}, which may be after the rules solvency2 have ended. Write it as in 2027-01-15.`,
    };
  if (!rules || !inForce || rules === inForce) return false;
  return {
    text: `"rules" is ${rules}, but on the "report.date" of ${quote(String(date))} the rules in force are ${inForce}. Correct one of the two. To see the figures under other rules, leave out the date.`,
  };
}

export function regulationQuestions({ options, model, settings: { report = {} } }: RegulationSetup): Question[] {
  const { date, currency } = report;
  return [
    dateQuestion(options, date),
    !options.rules &&
      askFor(
        'rules',
        'solvency2 for a valuation date until 29 January 2027, or solvency2-2027 for a later one. They follow from "report.date" if that is written as in 2026-12-31.',
      ),
    ...chargeQuestions(options, model),
    ...companyQuestions(options, model),
    // Without its list of shocks, a run asks what the usual ones will need, so that it need not ask again.
    ...marketQuestions(
      lacksShocks(options, model) ? { ...options, shocks: ['equity', 'ratesUp'] } : options,
      model,
      currency,
    ),
  ].filter((question) => typeof question === 'object');
}

/** What only today's valuation, which is a run's first, can show to be missing. */
export function questionsAfterToday(options: RegulationOptions, model: ModelTraits, today: Valued): Question[] {
  const parts = portfoliosOf(today, model.portfolios);
  const hasProvisions = parts.every(({ figure }) => PROVISIONS.some((name) => figure(name) !== undefined));
  // The simplified risk margin runs off in proportion to the provisions, so they must be positive.
  const lacksMargin = model.builtinShocks && !givesMargin(options) && !(totalOf(parts, provisionsAfter(0)) > 0);
  const isLinked = (options.company?.linkedProvisions ?? totalOf(parts, 'linkedProvisions')) > 0;
  const questions = [
    !hasProvisions && !givesProvisions(options) && PROVISIONS_QUESTION,
    isLinked && options.company?.linkedExpenses === undefined && askCompanyFor('linkedExpenses'),
    lacksMargin && RISK_MARGIN,
  ].filter((question) => typeof question === 'object');
  const restart = ' If you add lines to the run file, start a new run in another folder.';
  return questions.map((question) => ({ ...question, text: question.text + restart }));
}
