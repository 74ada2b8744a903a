// Any Basis as the functions of one column. They are recombined, as Demmler and Reinsch (1975) do, to be like the series
// of a spline kernel: centred, ordered from the smoothest, and with a roughness that is a sum of squares.
import {
  checkKeys,
  checkSaved,
  checkShape,
  quote,
  SummandError,
  type Basis,
  type BasisReader,
  type Json,
  type NumericColumn,
  type Registry,
} from '@summand/kernel';
import { dot, quantiles, sum, symmetricEigen, whiten } from '@summand/numerics';
import { columnsOf, cross, difference, join, range, sandwich, times } from '@summand/numerics/internal';
import { requireMethods } from '@summand/solver/internal';
import { plainBlock } from '@summand/standard';
import { entryFor, fromUnit, isInterval, toUnit, type Interval } from './input.js';

export interface BasisOptions {
  /** The functions of every numeric column, in place of the spline kernel's. */
  readonly basis?: Basis;
  /** The same for single columns, by name. */
  readonly terms?: Readonly<Record<string, { readonly basis?: Basis }>>;
}

export interface LearnedBasis {
  readonly name: string;
  readonly domain: Interval;
  readonly basis: BasisReader;
  readonly state: Json;
  /** Each function's weights on those of the basis, and the mean that is taken from it. */
  readonly weights: readonly (readonly number[])[];
  readonly means: readonly number[];
  /** How many of the first functions have no roughness. */
  readonly free: number;
}

/** The functions are compared at this many even points, and at as many quantiles. */
const GRID = 256;
/** Those of the cubic kernel's line and first curve, so that a λ means much the same with any basis. */
const VARIANCES = { line: 1 / 12, curve: 0.002 };

/** The basis, if any, that the options give to each of the numeric columns. */
export function basesOf({ basis, terms = {} }: BasisOptions, names: readonly string[]): (Basis | undefined)[] {
  checkKeys('terms', terms, names);
  for (const [name, own] of Object.entries(terms)) checkKeys(`The term ${quote(name)}`, own, ['basis']);
  return names.map((name) => {
    const chosen = entryFor(name, terms)?.basis ?? basis;
    if (chosen !== undefined) requireMethods('basis', chosen, ['learn', chosen?.block ? 'block' : 'evaluate']);
    if (!chosen?.categorical) return chosen;
    throw new SummandError('incompatible', `The basis ${quote(chosen.name)} reads labels, and a density needs curves.`);
  });
}

export function learnBasis(
  basis: Basis,
  { name, values, domain }: { name: string; values: Float64Array; domain: Interval },
  warnings: string[],
): LearnedBasis {
  const context = { weights: values.map(() => 1), warn: (message: string) => void warnings.push(message) };
  const learned = { name, domain, basis, state: basis.learn([{ type: 'numeric', name, values }], context) };
  const even = range(GRID).map((k) => (k + 0.5) / GRID);
  const grid = Float64Array.of(...even, ...quantiles(values, even).map((x) => toUnit(x, domain))).sort();
  const raw = plainBlock(basis, learned.state, [columnAt(learned, grid)]);
  const units = range(raw.size).map((j) => range(raw.size).map((k) => Number(j === k)));
  const functions = columnsOf(basisFeatures({ ...learned, weights: units, means: [] }, grid), grid.length);
  const center = Float64Array.from(functions, (own) => sum(own) / grid.length);
  const centred = join(functions.map((own, j) => own.map((value) => (value - center[j]) / Math.sqrt(grid.length))));
  const floors = functions.map((own) => (1e-11 * dot(own, own)) / grid.length + Number.MIN_VALUE);
  const white = whiten(cross(centred, centred, grid.length), raw.size, floors);
  if (white.length === 0)
    throw new SummandError(
      'invalid-data',
      `The basis ${quote(basis.name)} is constant or not finite on ${quote(name)}.`,
    );
  // A basis with no roughness of its own is measured by its first differences.
  const steps = join(functions.map((own) => difference(own.subarray(1), own)));
  const roughness = basis.roughness?.(learned.state) ?? cross(steps, steps, grid.length - 1);
  const rank = white.length / raw.size;
  const { values: rough, vectors } = symmetricEigen(sandwich(roughness, white, raw.size), rank);
  const free = rough.filter((value) => value <= 1e-13 * rough[rank - 1]).length;
  const weights = columnsOf(vectors, rank).map((vector, k) => {
    const variance =
      k < free ? VARIANCES.line : ((free > 0 ? VARIANCES.curve : VARIANCES.line) * rough[free]) / rough[k];
    return times(white, raw.size, vector).map((weight) => weight * Math.sqrt(variance));
  });
  return { ...learned, weights: weights.map((own) => [...own]), means: weights.map((own) => dot(own, center)), free };
}

/** The functions at points of [0, 1], with a column for each function. */
export function basisFeatures(learned: Omit<LearnedBasis, 'free'>, points: Float64Array): Float64Array {
  const block = plainBlock(learned.basis, learned.state, [columnAt(learned, points)]);
  const features = new Float64Array(points.length * learned.weights.length);
  columnsOf(features, points.length).forEach((out, k) =>
    block.multiply(Float64Array.from(learned.weights[k]), out.fill(-(learned.means[k] ?? 0))),
  );
  return features;
}

function columnAt({ name, domain }: Pick<LearnedBasis, 'name' | 'domain'>, points: Float64Array): NumericColumn {
  return { type: 'numeric', name, values: points.map((u) => fromUnit(Math.max(0, u), domain)) };
}

/** A part of a saved model, with its basis made again if it has one. That must give `count` functions. */
export function withBasis<Part extends { readonly learned?: LearnedBasis }>(
  part: Part,
  count: number,
  registry: Registry,
): Part {
  if (part.learned === undefined) return part;
  const shape = {
    name: 'string',
    domain: isInterval,
    weights: [['number']],
    means: ['number'],
    free: 'number',
  } as const;
  checkShape<LearnedBasis>(part.learned, { ...shape, basis: { name: 'string' } }, 'a basis of the model');
  const { state, weights, means } = part.learned;
  const basis = registry.reader(part.learned.basis);
  basis.checkState?.(state);
  const { size } = plainBlock(basis, state, [columnAt(part.learned, Float64Array.of(0.5))]);
  const isWhole = weights.length === count && means.length === count && weights.every(({ length }) => length === size);
  checkSaved(isWhole, 'its functions do not match their basis');
  return { ...part, learned: { ...part.learned, basis } };
}
