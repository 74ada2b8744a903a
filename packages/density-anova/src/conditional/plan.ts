// From a table and options to the rows and terms of a conditional density.
import {
  checkChoice,
  checkNumber,
  quote,
  quoteAll,
  SummandError,
  Table,
  type Basis,
  type Column,
} from '@summand/kernel';
import { fewDistinct } from '@summand/numerics';
import { basesOf, learnBasis, type BasisOptions } from '../common/basis.js';
import { SPLINES } from '../common/features.js';
import {
  checkDomains,
  chosenNames,
  domainOf,
  enoughRows,
  entryFor,
  type ColumnOptions,
  type Interval,
} from '../common/input.js';
import { scalesOf, type ScaleOptions } from '../common/scale.js';
import { hasClasses, labelsOf, planLayout, type Block, type Layout, type Margin, type NumberMargin } from './layout.js';

/** The options that say which terms a conditional density has. `columns` are the covariates. */
export interface ResponseOptions extends ColumnOptions, BasisOptions, ScaleOptions {
  readonly target: string;
  /** The default is `continuous` for numbers and `multinomial` for labels. */
  readonly response?: 'continuous' | 'multinomial' | 'ordinal';
  /** The classes of the response, in order. */
  readonly levels?: readonly string[];
  /** Intervals by column. The default is the range, and 5% of it on each side. */
  readonly domain?: Readonly<Record<string, Interval>>;
  /** The spline of every numeric column, or of each by name. The default is `cubic`. */
  readonly spline?: 'linear' | 'cubic' | 'quintic' | Readonly<Record<string, 'linear' | 'cubic' | 'quintic'>>;
  /** Values of one covariate at which the density may jump. A break belongs to the stretch above it. */
  readonly breaks?: Readonly<Record<string, readonly number[]>>;
  /** Pairs of covariates that act together. */
  readonly interactions?: readonly (readonly string[])[];
  /** Whether linear effects of covariates are penalised too. The default is true for classes only. */
  readonly penalizeLinear?: boolean;
  /** How many functions the response has; a covariate has half as many. The default is 24, or 48 with no covariates. */
  readonly size?: number;
}

export const RESPONSE_KEYS: readonly string[] = [
  ...['target', 'columns', 'ignore', 'response', 'levels', 'domain', 'spline'],
  ...['breaks', 'interactions', 'penalizeLinear', 'size', 'basis', 'terms', 'rounding', 'transform'],
];

export interface Plan {
  readonly table: Table;
  readonly layout: Layout;
  readonly blocks: readonly Block[];
}

const MARGIN = 0.05;
const LEAST_ROWS = 5;
const MOST_CLASSES = 200;
/** A transformation changes what a linear effect means, so it must gain this much log-likelihood a row. */
const LEAST_GAIN = 0.25;

/** `extra` are columns that stay in the table but are no covariates. */
export function planResponse(whole: Table, options: ResponseOptions, warnings: string[], extra: string[] = []): Plan {
  const { target, interactions = [], breaks = {}, spline } = options;
  if (typeof target !== 'string') throw new SummandError('invalid-option', 'Name the response in target.');
  const chosen = chosenNames(whole, options, [target, ...extra]);
  const { table } = enoughRows(whole, [target, ...chosen, ...extra], LEAST_ROWS, warnings);
  const numeric = [target, ...chosen].filter((name) => table.column(name).type === 'numeric');
  for (const named of [options.domain, typeof spline === 'string' ? undefined : spline]) checkDomains(named, numeric);
  if (options.basis && spline)
    throw new SummandError('invalid-option', 'Give basis or spline, not both. terms gives one column a basis.');
  const isContinuous = (options.response ?? (options.levels ? 'multinomial' : 'continuous')) === 'continuous';
  const curved = numeric.filter((name) => name !== target || isContinuous);
  const bases = basesOf(options, curved);
  const curve = (name: string, size: number): NumberMargin =>
    numberMargin(table, name, options, bases[curved.indexOf(name)] ?? size, warnings);
  const names = chosen.filter((name) => varies(table, name));
  if (names.length < chosen.length)
    warnings.push(`Left out, since they are constant: ${quoteAll(chosen.filter((name) => !names.includes(name)))}.`);
  checkDomains(
    breaks,
    names.filter((name) => numeric.includes(name)),
  );
  if (Object.keys(breaks).length > 1) throw new SummandError('invalid-option', 'Only one covariate may have breaks.');
  const size = checkNumber('size', options.size ?? (names.length > 0 ? 24 : 48), { integer: true, min: 2, max: 128 });
  const classes = responseClasses(table, options, warnings);
  const { response, rows } = classes
    ? { response: classes, rows: table }
    : rescaled(table, curve(target, size), options);
  const covariates = names.map((name) =>
    numeric.includes(name) ? curve(name, Math.ceil(size / 2)) : classMargin(table, name, false),
  );
  const pairs = interactions.map((pair) => {
    if (!Array.isArray(pair) || pair.length !== 2 || pair[0] === pair[1])
      throw new SummandError('invalid-option', 'Each of the interactions must name two covariates.');
    return pair.map((name) => names.indexOf(checkChoice('covariate', name, names)));
  });
  const sizes = [response, ...covariates].map((margin) => (hasClasses(margin) ? 0 : margin.size));
  const reach = Math.max(names.length > 4 ? size : 1.5 * size, ...sizes);
  const { penalizeLinear = hasClasses(response) } = options;
  return { table: rows, ...planLayout(response, covariates, { reach, penalizeLinear, pairs }) };
}

/** A continuous response on the scale where it is fitted, and the rows with its ties spread. */
function rescaled(table: Table, margin: NumberMargin, options: ResponseOptions): { response: Margin; rows: Table } {
  // A basis is learned in the response's own units.
  if (margin.learned) return { response: margin, rows: table };
  const { name, size } = margin;
  const { values, linear, transformed } = scalesOf(table, name, options, { margin: MARGIN, leastGain: LEAST_GAIN });
  // Rounding that is finer than the functions can follow does no harm.
  if (!transformed && !fewDistinct(table.numbers(name), size)) return { response: margin, rows: table };
  const columns = table.columns.map((column): Column =>
    column.name === name ? { type: 'numeric', name, values } : column,
  );
  return { response: { ...margin, ...(transformed ?? linear) }, rows: new Table(columns) };
}

function varies(table: Table, name: string): boolean {
  const column = table.column(name);
  const values = column.type === 'numeric' ? column.values : column.codes;
  return values.some((value) => value !== values[0]);
}

/** There are none if the response is continuous. */
function responseClasses(table: Table, options: ResponseOptions, warnings: string[]): Margin | undefined {
  const { target, levels } = options;
  const inferred = table.column(target).type === 'numeric' && !levels ? 'continuous' : 'multinomial';
  const kind = checkChoice('response', options.response ?? inferred, ['continuous', 'multinomial', 'ordinal']);
  if (!varies(table, target))
    throw new SummandError('invalid-target', `Column ${quote(target)} is constant, so it has no density.`);
  if (kind !== 'continuous') return classMargin(table, target, kind === 'ordinal', levels);
  if (levels) throw new SummandError('invalid-option', 'levels are for a multinomial or ordinal response.');
  const distinct = fewDistinct(table.numbers(target), Math.min(12, Math.floor(table.rowCount / 3)))?.length;
  if (distinct) warnings.push(`Column ${quote(target)} has only ${distinct} values. An ordinal response may suit it.`);
  return undefined;
}

/** Its functions are those of a basis, or so many of a spline kernel's. */
function numberMargin(
  table: Table,
  name: string,
  options: ResponseOptions,
  source: Basis | number,
  warnings: string[],
): NumberMargin {
  const given = typeof options.spline === 'string' ? options.spline : entryFor(name, options.spline);
  const values = table.numbers(name);
  const breaks = entryFor(name, options.breaks);
  if (breaks) checkBreaks(name, breaks, values);
  const domain = domainOf(table, name, options.domain, MARGIN);
  const margin = { name, domain, spline: checkChoice('spline', given ?? 'cubic', SPLINES), breaks };
  if (typeof source === 'number')
    return { ...margin, size: name !== options.target && fewDistinct(values, 2) ? 1 : source };
  const learned = learnBasis(source, { name, values, domain }, warnings);
  return { ...margin, learned, size: learned.means.length };
}

function checkBreaks(name: string, breaks: readonly number[], values: Float64Array): void {
  const isFilled = (upper: number, k: number): boolean =>
    typeof upper === 'number' && values.some((value) => value < upper && value >= (breaks[k - 1] ?? -Infinity));
  if (Array.isArray(breaks) && [...breaks, Infinity].every(isFilled)) return;
  const needed = 'a list of increasing numbers, with rows before, between and after them';
  throw new SummandError('invalid-option', `The breaks of ${quote(name)} must be ${needed}.`);
}

function classMargin(table: Table, name: string, ordered: boolean, given?: readonly string[]): Margin {
  const column = table.column(name);
  const seen = new Set(labelsOf(table, name));
  if (seen.size > MOST_CLASSES) {
    const found = `Column ${quote(name)} has ${seen.size} classes, and the limit is ${MOST_CLASSES}`;
    throw new SummandError('limit-exceeded', `${found}. Merge some, or leave it out.`);
  }
  const sorted = column.type === 'factor' ? column.levels : [...seen].sort((a, b) => Number(a) - Number(b));
  const levels = given ? [...new Set(Array.from(given, String))] : sorted.filter((level) => seen.has(level));
  const unseen = levels.filter((level) => !seen.has(level));
  if (unseen.length === 0) return { name, levels, ordered };
  throw new SummandError(
    'invalid-target',
    `Column ${quote(name)} has no rows of ${quoteAll(unseen)}. Drop that level.`,
  );
}
