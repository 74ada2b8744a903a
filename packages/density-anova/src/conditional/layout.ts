// The terms of a log conditional density. Each coefficient multiplies a function of x by a function of y.
import { quote, SummandError, type Table } from '@summand/kernel';
import { columnOf, range, transpose } from '@summand/numerics/internal';
import { basisFeatures, type LearnedBasis } from '../common/basis.js';
import { classFeatures, polynomialCount, splineFeatures, splineMatrix, type Spline } from '../common/features.js';
import { checkKnown, knownNumbers } from '../common/input.js';
import { unitOf, type Scale } from '../common/scale.js';

export interface NumberMargin extends Scale {
  readonly name: string;
  readonly spline: Spline;
  /** Takes the place of the spline. */
  readonly learned?: LearnedBasis;
  /** How many functions it has. An indicator for each stretch between its breaks follows them. */
  readonly size: number;
  readonly breaks?: readonly number[];
}

export interface ClassMargin {
  readonly name: string;
  readonly levels: readonly string[];
  readonly ordered: boolean;
}

export type Margin = NumberMargin | ClassMargin;

export interface Layout {
  readonly response: Margin;
  readonly covariates: readonly Margin[];
  /** The functions of x. Each is a product, given as pairs of a covariate and one of its functions. */
  readonly products: readonly (readonly (readonly number[])[])[];
  /** For each coefficient, its function of x and its function of y. */
  readonly ofX: readonly number[];
  readonly ofY: readonly number[];
}

/** Coefficients that share a smoothing parameter. */
export interface Block {
  readonly name: string;
  readonly positions: readonly number[];
}

interface Part {
  readonly name: string;
  /** Whether it goes unpenalised, when its partner does too. */
  readonly free: boolean;
  readonly members: readonly { readonly factors: number[][]; readonly order: number }[];
}

const MOST_COEFFICIENTS = 2500;

export function hasClasses(margin: Margin): margin is ClassMargin {
  return 'levels' in margin;
}

export function widthOf(margin: Margin): number {
  return hasClasses(margin) ? margin.levels.length - 1 : margin.size + (margin.breaks ? margin.breaks.length + 1 : 0);
}

/** How many of the first functions have no roughness. */
export function freeCount({ learned, spline, size }: NumberMargin): number {
  return Math.min(size, learned?.free ?? polynomialCount(spline));
}

/** The tensor terms that involve y. A product is kept if the orders of its factors multiply to at most `reach`. */
export function planLayout(
  response: Margin,
  covariates: readonly Margin[],
  rules: { reach: number; penalizeLinear: boolean; pairs: readonly (readonly number[])[] },
): { layout: Layout; blocks: Block[] } {
  const own = covariates.map((margin, j) => partsOf(margin, j, !rules.penalizeLinear));
  const joint = rules.pairs.flatMap(([j, k]) => own[j].flatMap((a) => own[k].map((b) => multiply(a, b))));
  const products: number[][][] = [];
  const [ofX, ofY, blocks]: [number[], number[], Block[]] = [[], [], []];
  for (const xPart of [...constantParts(covariates), ...own.flat(), ...joint]) {
    const members = xPart.members.filter(({ order }) => order <= rules.reach);
    const first = products.push(...members.map(({ factors }) => factors)) - members.length;
    for (const yPart of partsOf(response, 0, true)) {
      const positions: number[] = [];
      members.forEach((member, a) => {
        for (const { factors, order } of yPart.members) {
          if (member.order * order > rules.reach) continue;
          positions.push(ofX.push(first + a) - 1);
          ofY.push(factors[0][1]);
        }
      });
      const isFree = xPart.free && (yPart.free || hasClasses(response));
      const name = [xPart.name, yPart.name].filter(Boolean).join(':');
      if (!isFree && positions.length > 0) blocks.push({ name, positions });
    }
  }
  if (ofX.length <= MOST_COEFFICIENTS) return { layout: { response, covariates, products, ofX, ofY }, blocks };
  const found = `The model would have ${ofX.length} coefficients, and the limit is ${MOST_COEFFICIENTS}`;
  throw new SummandError('limit-exceeded', `${found}. Use fewer columns or labels, or a smaller size.`);
}

function partsOf(margin: Margin, j: number, free: boolean): Part[] {
  const members = (from: number, to: number, order: (k: number) => number): Part['members'] =>
    range(to - from).map((k) => ({ factors: [[j, from + k]], order: order(from + k) }));
  if (hasClasses(margin)) return [{ name: margin.name, free: false, members: members(0, widthOf(margin), () => 1) }];
  const first = freeCount(margin);
  return [
    { name: `${first > 1 ? 'quadratic' : 'linear'}(${margin.name})`, free, members: members(0, first, () => 1) },
    { name: `smooth(${margin.name})`, free: false, members: members(first, margin.size, (k) => k + 1) },
  ];
}

/** The constant in x or, where there are breaks, an indicator of each stretch. */
function constantParts(covariates: readonly Margin[]): Part[] {
  const j = covariates.findIndex((margin) => !hasClasses(margin) && margin.breaks);
  if (j < 0) return [{ name: '', free: true, members: [{ factors: [], order: 1 }] }];
  const { name, size, breaks } = covariates[j] as NumberMargin;
  return range(breaks!.length + 1).map((k) => ({
    name: `stretch${k + 1}(${name})`,
    free: true,
    members: [{ factors: [[j, size + k]], order: 1 }],
  }));
}

function multiply(a: Part, b: Part): Part {
  const members = a.members.flatMap((left) =>
    b.members.map((right) => ({ factors: [...left.factors, ...right.factors], order: 2 * left.order * right.order })),
  );
  return { name: `${a.name}:${b.name}`, free: false, members };
}

/** The curves of a margin at points of [0, 1], with a column for each point. */
export function unitFeatures({ learned, spline, size }: NumberMargin, points: Float64Array): Float64Array {
  return learned ? transpose(basisFeatures(learned, points), points.length) : splineMatrix(spline, points, size);
}

/** The functions of one margin by row, for numbers in its own units or positions of classes. */
export function marginFeatures(margin: Margin, values: Float64Array): (row: number) => Float64Array {
  if (hasClasses(margin)) return (row) => classFeatures(values[row], margin.levels.length, margin.ordered);
  const { learned, spline, size, breaks } = margin;
  const points = values.map((value) => Math.min(1, Math.max(0, unitOf(value, margin))));
  const all = learned && unitFeatures(margin, points);
  return (row) => {
    const features = new Float64Array(widthOf(margin));
    if (all) features.set(columnOf(all, size, row));
    else splineFeatures(spline, points[row], breaks ? features.subarray(0, size) : features);
    if (breaks) features[size + breaks.filter((at) => values[row] >= at).length] = 1;
    return features;
  };
}

/** The functions of x by row. */
export function covariateFeatures(layout: Layout, values: readonly Float64Array[]): (row: number) => Float64Array {
  const readers = layout.covariates.map((margin, j) => marginFeatures(margin, values[j]));
  return (row) => {
    const margins = readers.map((read) => read(row));
    return Float64Array.from(layout.products, (factors) => factors.reduce((all, [j, k]) => all * margins[j][k], 1));
  };
}

/** The coefficients of the functions of y, where the functions of x are `features`. */
export function curveAt(layout: Layout, coefficients: ArrayLike<number>, features: Float64Array): Float64Array {
  const { ofX, ofY } = layout;
  const curve = new Float64Array(widthOf(layout.response));
  for (let p = 0; p < ofX.length; p++) curve[ofY[p]] += coefficients[p] * features[ofX[p]];
  return curve;
}

/** A column as text, whether it holds labels or numbers. */
export function labelsOf(table: Table, name: string): string[] {
  const column = table.column(name);
  if (column.type === 'numeric') return Array.from(knownNumbers(table, name), String);
  checkKnown(name, column.codes.indexOf(-1));
  return Array.from(column.codes, (code) => column.levels[code]);
}

/** A column's numbers, or the positions of its classes. */
export function marginValues(margin: Margin, table: Table): Float64Array {
  if (!hasClasses(margin)) return knownNumbers(table, margin.name);
  const positions = new Map(margin.levels.map((level, k) => [level, k]));
  return Float64Array.from(labelsOf(table, margin.name), (label, row) => {
    if (positions.has(label)) return positions.get(label)!;
    const found = `Column ${quote(margin.name)} has ${quote(label)} in row ${row + 1}`;
    throw new SummandError('invalid-data', `${found}, which is not one of the model's classes.`);
  });
}
