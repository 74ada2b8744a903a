// Chooses the loss for a target, and codes the target as that loss wants it.
import { checkChoice, quote, quoteAll, SummandError, Table, type Column, type Loss } from '@summand/kernel';
import { extent, fewDistinct } from '@summand/numerics';
import { poisson } from '@summand/standard';
import { checkSupport, families } from '@summand/standard/internal';
import { counted, usedLevels } from './values.js';

/** The built-in losses by name. `quantile` is the median; pass `quantile({ tau })` for another. */
export type Family = keyof typeof families;

/** The label of a class. */
export type Positive = string | number | boolean;

const MOST_CLASSES = 100;

interface CodedTarget {
  readonly loss: Loss;
  readonly name: string;
  readonly values: Float64Array;
  readonly classes?: readonly string[];
}

/** The column has no missing value. `rows` are the places of its rows in the user's table. */
export function codeTarget(
  column: Column,
  family: Family | Loss | undefined,
  rows?: ArrayLike<number>,
  positive?: Positive,
): CodedTarget {
  const { name } = column;
  const labels =
    column.type === 'factor' ? usedLevels(column).sort() : fewDistinct(column.values, MOST_CLASSES)?.map(String);
  if (labels?.length === 1) {
    throw new SummandError(
      'invalid-target',
      `The target ${quote(name)} is constant: every row has ${quote(labels[0])}. There is nothing to explain.`,
    );
  }
  const loss = resolveLoss(family ?? inferFamily(column, labels));
  const wanted = loss.target ?? 'numeric';
  if (positive !== undefined && (labels?.length !== 2 || wanted === 'numeric' || wanted === 'ordered')) {
    const found = labels?.length === 2 ? `the ${loss.name} family takes` : 'that does not describe';
    const reason = `${found} ${quote(name)}${labels?.length === 2 ? ' otherwise' : ''}`;
    throw new SummandError('invalid-option', `The option "positive" is for a target of two classes, and ${reason}.`);
  }
  const isProportion =
    wanted === 'binary' &&
    column.type === 'numeric' &&
    labels?.length !== 2 &&
    (loss.support !== undefined || isWithinUnit(column.values));
  if (wanted === 'numeric' || isProportion) {
    const values = new Table([column]).numbers(name);
    if (loss.support) checkSupport(loss.name, loss.support, { name, values }, rows);
    return { loss, name, values: checkScale(name, values) };
  }

  if (!labels || labels.length > (wanted === 'binary' ? 2 : MOST_CLASSES)) {
    const needs = wanted === 'binary' ? 'two classes' : `at most ${MOST_CLASSES} classes`;
    const found = labels ? `${labels.length}: ${quoteAll(labels, 5)}` : `more than ${MOST_CLASSES} different values`;
    throw new SummandError(
      'invalid-target',
      `The ${loss.name} family needs ${needs}, but the target ${quote(name)} has ${found}.`,
    );
  }
  const classes = loss.order?.(labels, name) ?? (positive === undefined ? labels : withLast(labels, positive));
  const position = new Map(classes.map((label, index) => [label, index]));
  const values =
    column.type === 'factor'
      ? Float64Array.from(column.codes, (code) => position.get(column.levels[code])!)
      : column.values.map((value) => position.get(String(value))!);
  return { loss, name, values, classes };
}

/** A file's reader may have changed the case of a label, so that is not held against it. */
function withLast(labels: readonly string[], positive: Positive): string[] {
  const given = String(positive);
  const alike = labels.filter((label) => label.toLowerCase() === given.toLowerCase());
  const last = checkChoice('positive class', alike.length === 1 ? alike[0] : given, labels);
  return [...labels.filter((label) => label !== last), last];
}

/** An event column as ones and zeros. */
export function codeEvents(column: Column): Float64Array {
  const meaning = new Map(Object.entries({ true: 1, yes: 1, 1: 1, false: 0, no: 0, 0: 0 }));
  const labels =
    column.type === 'factor'
      ? Array.from(column.codes, (code) => column.levels[code])
      : Array.from(column.values, String);
  const odd = labels.find((label) => !meaning.has(label.toLowerCase()));
  if (odd !== undefined) {
    const needs = 'must be 1, true or yes for an event and 0, false or no for censoring';
    throw new SummandError('invalid-target', `Column ${quote(column.name)} ${needs}, but has ${quote(odd)}.`);
  }
  const values = Float64Array.from(labels, (label) => meaning.get(label.toLowerCase())!);
  if (values.includes(1)) return values;
  throw new SummandError(
    'invalid-target',
    `Column ${quote(column.name)} has no events, so there is nothing to explain.`,
  );
}

/** The loss that the option `family` stands for. */
export function resolveLoss(family: Family | Loss): Loss {
  if (typeof family === 'string') return families[checkChoice('family', family, Object.keys(families) as Family[])]();
  if (typeof family?.bind === 'function' && typeof family !== 'function') return family;
  throw new SummandError(
    'invalid-option',
    'family must be the name of a family, or a Loss such as quantile({ tau: 0.9 }).',
  );
}

function inferFamily(column: Column, labels: readonly string[] | undefined): Family | Loss {
  if (labels?.length === 2) return 'binomial';
  if (column.type === 'factor') return 'multinomial';
  return looksLikeCounts(column.values) ? poisson({ quasi: true }) : 'gaussian';
}

/** Whole numbers from zero up, skewed to the right and spread at least as counts are. Scores and ages are not. */
function looksLikeCounts(values: Float64Array): boolean {
  if (extent(values)[0] !== 0 || !values.every(Number.isInteger)) return false;
  const moment = (center: number, power: number): number =>
    values.reduce((total, y) => total + (y - center) ** power, 0) / values.length;
  const mean = moment(0, 1);
  const variance = moment(mean, 2);
  return variance >= 0.8 * mean && moment(mean, 3) > 0.3 * variance ** 1.5;
}

/** Fits take up to fourth powers of the target, which must neither overflow nor vanish. */
function checkScale(name: string, values: Float64Array): Float64Array {
  const [least, greatest] = extent(values);
  if (greatest - least > 1e-50 && greatest - least < 1e50) return values;
  throw new SummandError(
    'invalid-target',
    `The target ${quote(name)} runs from ${least} to ${greatest}, a scale too extreme to compute on. Change its units.`,
  );
}

function isWithinUnit(values: Float64Array): boolean {
  const [least, greatest] = extent(values);
  return least >= 0 && greatest <= 1;
}

/** Counts must have been written out as rows. */
export function checkClassSizes(
  { name, values, classes: labels }: Omit<CodedTarget, 'loss'>,
  warnings: string[],
): void {
  if (!labels) return;
  if (labels.length > 2 && labels.length > values.length / 2) {
    const found = `${labels.length} different labels in ${counted(values.length, 'row')}, such as ${quoteAll(labels, 3)}`;
    throw new SummandError(
      'invalid-target',
      `The target ${quote(name)} has ${found}. That is too few rows for each class.`,
    );
  }
  const sizes = labels.map(() => 0);
  for (const value of values) sizes[value]++;
  const rare = labels.filter((_, k) => sizes[k] < 3);
  if (rare.length > 0)
    warnings.push(`The target ${quote(name)} has fewer than three rows of ${quoteAll(rare)}, too few to learn from.`);
}
