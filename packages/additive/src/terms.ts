// From the user's options to a list of terms, and from that list to bases that have learned their state.
import { checkKeys, checkNumber, quote, SummandError, type Basis, type Penalty } from '@summand/kernel';
import { hasNaN } from '@summand/numerics/internal';
import { factor, naturalSpline, tensor, withMissing } from '@summand/standard';
import type { PreparedData, TrainingData } from './data/prepare.js';
import { hasMissing, usedLevels } from './data/values.js';
import type { LearnedTerm } from './fit.js';

/** What one term does differently from the rest. */
export interface TermSettings {
  readonly basis?: Basis;
  /** Multiplies λ for this term. Zero keeps the term in the model, unpenalised. */
  readonly weight?: number;
  readonly penalty?: Penalty;
}

/** Which terms a model has. */
export interface TermOptions {
  /** The basis of every numeric column. The default is a natural spline with 1.3·n^(1/5) functions, rounded up, and at most 10. */
  readonly basis?: Basis;
  /** Settings for single terms, by name. A pair is named `a:b`. */
  readonly terms?: Readonly<Record<string, TermSettings>>;
  /** Pairs of columns whose interactions may enter too. The default is `none`. */
  readonly interactions?: 'none' | 'all' | readonly (readonly [string, string])[];
}

/** The keys of {@link TermOptions}, for `checkKeys`. */
export const termOptionKeys: readonly string[] = ['basis', 'terms', 'interactions'];

/** A term before it has seen any rows. */
export interface TermPlan extends TermSettings {
  readonly name: string;
  readonly columns: readonly string[];
  readonly basis: Basis;
  readonly takesMissing?: readonly string[];
}

/** The most cells, rows times pairs, for which all pairs are built. */
const MOST_PAIR_CELLS = 3e7;
/** A term with more functions than this has its penalty raised, or it would enter by chance alone. */
const USUAL_SIZE = 6;

/** The columns that the options mention by name. */
export function namedColumns({ terms = {}, interactions }: TermOptions): string[] {
  return [...Object.keys(terms), ...(Array.isArray(interactions) ? (interactions as string[][]).flat() : [])];
}

/** A term for each predictor, then one for each pair. */
export function planTerms(data: PreparedData, options: TermOptions): TermPlan[] {
  const { table, predictors } = data;
  const curve =
    options.basis ?? naturalSpline({ df: Math.min(10, Math.ceil(1.3 * table.rowCount ** 0.2)), outliers: 'clamp' });
  const settings = new Map(Object.entries(options.terms ?? {}));
  const levels = factor();
  const plans = predictors.map((name): TermPlan => {
    const column = table.column(name);
    const own = settings.get(name);
    const size = column.type === 'factor' ? usedLevels(column).length - 1 : 1;
    const plan = planColumn(data, name, own?.basis ?? (column.type === 'factor' ? levels : curve));
    return { ...plan, weight: own?.weight ?? weightFor(size), penalty: own?.penalty };
  });
  for (const columns of listPairs(data, options.interactions ?? 'none')) {
    const name = columns.join(':');
    if (table.has(name))
      throw new SummandError('invalid-option', `The pair ${quote(name)} has the name of a column. Rename that column.`);
    const own = settings.get(name);
    const pair = planPair(data, columns);
    plans.push(
      own?.basis
        ? { ...own, name, columns, basis: own.basis }
        : { ...pair, weight: own?.weight ?? pair.weight, penalty: own?.penalty },
    );
  }
  for (const [name, own] of settings) {
    checkKeys(`The term ${quote(name)}`, own, ['basis', 'weight', 'penalty']);
    if (own.weight !== undefined) checkNumber(`The weight of ${quote(name)}`, own.weight, { min: 0 });
    if (!plans.some((plan) => plan.name === name)) throw notAPredictor(data, name);
  }
  return plans;
}

/** The term of one column. If the column has missing values or codes, the basis is given a level for each. */
export function planColumn({ table }: TrainingData, name: string, basis: Basis): TermPlan {
  const column = table.column(name);
  const plan = { name, columns: [name], basis };
  if (column.type === 'factor') return plan;
  const takesMissing = (column.bins ? hasMissing(column) : hasNaN(column.values)) ? [name] : undefined;
  if (!takesMissing && !column.special) return plan;
  return { ...plan, basis: basis.categorical ? basis : withMissing(basis, column.special), takesMissing };
}

/** Learns a term's knots, range or levels from the rows. */
export function learnTerm(
  plan: TermPlan,
  { table, response }: TrainingData,
  warn: (message: string) => void,
): LearnedTerm & TermPlan {
  const state = plan.basis.learn(
    plan.columns.map((name) => table.column(name)),
    { weights: response.weights, warn },
  );
  return { ...plan, state };
}

function weightFor(size: number): number {
  return Math.sqrt(Math.max(1, size / USUAL_SIZE));
}

function planPair(data: PreparedData, columns: readonly string[]): TermPlan {
  const df = 3;
  const sides = columns.map((name) => data.table.column(name));
  const margins = sides.map(({ name, type }) =>
    planColumn(data, name, type === 'factor' ? factor() : naturalSpline({ df, outliers: 'clamp' })),
  );
  const size = sides.reduce(
    (total, column) => total * (column.type === 'factor' ? usedLevels(column).length - 1 : df),
    1,
  );
  return {
    name: columns.join(':'),
    columns,
    basis: tensor(...margins.map(({ basis }) => basis)),
    takesMissing: margins.flatMap(({ takesMissing = [] }) => takesMissing),
    weight: weightFor(size),
  };
}

function listPairs(data: PreparedData, interactions: NonNullable<TermOptions['interactions']>): (readonly string[])[] {
  const { predictors, table } = data;
  if (interactions === 'none') return [];
  if (interactions === 'all') {
    const count = (predictors.length * (predictors.length - 1)) / 2;
    if (count * Math.max(table.rowCount, 1000) <= MOST_PAIR_CELLS)
      return predictors.flatMap((a, j) => predictors.slice(j + 1).map((b) => [a, b]));
    const remedy = 'List the pairs to try, or use fewer columns';
    throw new SummandError(
      'limit-exceeded',
      `All interactions would be ${count} pairs on ${table.rowCount} rows, too many to hold. ${remedy}.`,
    );
  }
  const isPair = (pair: unknown): boolean => Array.isArray(pair) && pair.length === 2 && pair[0] !== pair[1];
  if (!Array.isArray(interactions) || !interactions.every(isPair)) {
    throw new SummandError(
      'invalid-option',
      'interactions must be "none", "all" or a list of pairs of different columns, such as [["a", "b"]].',
    );
  }
  const stranger = interactions.flat().find((name) => !predictors.includes(name));
  if (stranger !== undefined) throw notAPredictor(data, stranger);
  return [...new Map(interactions.map((pair) => [JSON.stringify(pair.toSorted()), pair])).values()];
}

function notAPredictor({ table }: PreparedData, name: string): SummandError {
  table.column(name);
  return new SummandError(
    'invalid-option',
    `Column ${quote(name)} is not a predictor: it is constant, ignored or has another part in the fit.`,
  );
}
