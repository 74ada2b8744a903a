// The kernels of all components at one set of knots, and the space of functions that a weighted sum of them spans.
import type { LearnedTerm, PreparedData, TrainingData } from '@summand/additive';
import { checkFlag } from '@summand/additive/internal';
import { checkKeys, checkNumber, quote, SummandError, type RunOptions } from '@summand/kernel';
import { addScaled, crossProduct, dot, whiten } from '@summand/numerics';
import { times } from '@summand/numerics/internal';
import { anovaKernel, type AnovaKernel, type AnovaKernelBlock, type AnovaKernelOptions } from '@summand/standard';
import { listComponents, type Component, type InteractionOptions, type TermValues } from './terms.js';

export interface KernelOptions extends InteractionOptions, Pick<AnovaKernelOptions, 'kernel' | 'normalize'> {
  /** κ of the polynomial and Gaussian kernels. The default is 1. */
  readonly kernelParameter?: number;
  /** How many rows serve as knots, or their positions. The default is max(40, 12·n^(2/9)), or 5 a component up to 200. */
  readonly knots?: number | readonly number[];
  /** By name, a weight that divides a component's kernel by its square. A heavier component is dropped sooner. */
  readonly termWeights?: Readonly<Record<string, number>>;
}

export const kernelOptionKeys: readonly string[] = [
  'interactions',
  'kernel',
  'kernelParameter',
  'normalize',
  'knots',
  'termWeights',
];

export type KernelPlan = Component & { readonly basis: AnovaKernel };

export interface Kernel {
  readonly term: LearnedTerm;
  /** R(rows, knots). */
  readonly block: AnovaKernelBlock;
  /** R(knots, knots). */
  gram(): Float64Array;
}

const MOST_CELLS = 2e8;
/** The most numbers of knot-by-knot matrices that are kept between uses. */
const MOST_KEPT = 2e7;
const ROW_CHUNK = 2048;

export function planKernels(data: PreparedData, options: KernelOptions & RunOptions): KernelPlan[] {
  const { kernel, kernelParameter: parameter, normalize, seed, termWeights = {} } = options;
  checkFlag('normalize', normalize);
  const components = listComponents(data, options);
  const { rowCount } = data.table;
  const names = components.map(({ name }) => name);
  checkKeys('termWeights', termWeights, names);
  const weights = new Map(Object.entries(termWeights));
  const knots = options.knots ?? Math.max(40, Math.ceil(12 * rowCount ** (2 / 9)), Math.min(200, 5 * names.length));
  const count = Array.isArray(knots) ? knots.length : checkNumber('knots', knots, { integer: true, min: 1 });
  if (Math.min(count, rowCount) * rowCount > MOST_CELLS)
    throw new SummandError(
      'limit-exceeded',
      `${count} knots on ${rowCount} rows are too many to hold. Use fewer knots.`,
    );
  return components.map((component) => {
    const weight = checkNumber(`The weight of ${quote(component.name)}`, weights.get(component.name) ?? 1, {
      above: 0,
    });
    return { ...component, basis: anovaKernel({ kernel, parameter, normalize, knots, seed, scale: weight ** -2 }) };
  });
}

/** Positions of knots name rows of the whole table, and so cannot serve in the folds of a tuner. */
export function checkKnotsCanMove({ knots }: Pick<KernelOptions, 'knots'>): void {
  if (Array.isArray(knots))
    throw new SummandError(
      'invalid-option',
      'Tuning draws knots anew in each fold. Give knots as a count, or fix the penalties.',
    );
}

export function learnKernels({ table, response }: TrainingData, plans: readonly KernelPlan[]): Kernel[] {
  return plans.map((plan) => {
    const columns = plan.columns.map((name) => table.column(name));
    const state = plan.basis.learn(columns, { weights: response.weights, warn() {} });
    const block = plan.basis.block(state, columns);
    const kept = plans.length * block.size ** 2 <= MOST_KEPT ? plan.basis.roughness(state) : undefined;
    return { term: { ...plan, state }, block, gram: () => kept ?? plan.basis.roughness(state) };
  });
}

/** The functions b + Σθᵥ Rᵥ(·, knots)c, in coordinates β where cᵀQc is ‖β‖² less the intercept's square. */
export interface KernelSpace {
  /** The design, with a first column of ones. */
  readonly matrix: Float64Array;
  readonly size: number;
  /** c. */
  coefficients(beta: Float64Array): Float64Array;
}

/** The space of Σθᵥ Rᵥ. Tied knots drop out in the whitening. `buffer` is overwritten, and then holds the design. */
export function kernelSpace(kernels: readonly Kernel[], theta: Float64Array, buffer: Float64Array): KernelSpace {
  const knots = kernels[0].block.size;
  const rowCount = buffer.length / (knots + 1);
  const gram = new Float64Array(knots * knots);
  const values = buffer.fill(1, 0, rowCount).subarray(rowCount).fill(0);
  kernels.forEach((kernel, v) => {
    if (theta[v] === 0) return;
    addScaled(gram, theta[v], kernel.gram());
    kernel.block.addMatrix(theta[v], values);
  });
  const largest = gram.reduce((most, value) => Math.max(most, value), 0);
  const transform = whiten(gram, knots, new Float64Array(knots).fill(1e-10 * largest + Number.MIN_VALUE));
  const rank = transform.length / knots;
  if (rank > 0) multiplyInPlace(values, rowCount, transform);
  return {
    matrix: buffer.subarray(0, (rank + 1) * rowCount),
    size: rank + 1,
    coefficients: (beta) => times(transform, knots, beta.subarray(1)),
  };
}

export function spaceBuffer(kernels: readonly Kernel[], rowCount: number): Float64Array {
  return new Float64Array((kernels[0].block.size + 1) * rowCount);
}

/** Each component Rᵥc on the rows, and its squared norm cᵀQᵥc. */
export function splitComponents(
  kernels: readonly Kernel[],
  c: Float64Array,
  rowCount: number,
): { columns: Float64Array[]; norms: number[] } {
  return {
    columns: kernels.map((kernel) => valuesOf(kernel, c, rowCount)),
    norms: kernels.map((kernel) => Math.max(0, dot(c, times(kernel.gram(), c.length, c)))),
  };
}

/** The terms θᵥRᵥc of the components with θᵥ > 0. They share the degrees of freedom in proportion to their norms. */
export function kernelTerms(
  kernels: readonly Kernel[],
  theta: Float64Array,
  c: Float64Array,
  rowCount: number,
  degreesOfFreedom: number,
): TermValues[] {
  const kept = theta.filter((value) => value > 0);
  const active = kernels.filter((_, v) => theta[v] > 0);
  const { columns, norms } = splitComponents(active, c, rowCount);
  const shares = kept.map((value, k) => value * Math.sqrt(norms[k]));
  const total = shares.reduce((a, b) => a + b, Number.MIN_VALUE);
  return active.map(({ term }, k) => {
    for (let i = 0; i < rowCount; i++) columns[k][i] *= kept[k];
    const coefficients = c.map((value) => kept[k] * value);
    return { term, coefficients, values: columns[k], degreesOfFreedom: degreesOfFreedom * (shares[k] / total) };
  });
}

export function valuesOf({ block }: Kernel, c: Float64Array, rowCount: number): Float64Array {
  const values = new Float64Array(rowCount);
  block.multiply(c, values);
  return values;
}

/** Overwrites the first columns of U with UT, a band of rows at a time. */
function multiplyInPlace(matrix: Float64Array, rowCount: number, transform: Float64Array): void {
  const size = matrix.length / rowCount;
  const band = new Float64Array(Math.min(ROW_CHUNK, rowCount) * size);
  for (let first = 0; first < rowCount; first += ROW_CHUNK) {
    const length = Math.min(ROW_CHUNK, rowCount - first);
    for (let j = 0; j < size; j++)
      for (let i = 0, at = j * rowCount + first; i < length; i++) band[i * size + j] = matrix[at + i];
    const product = crossProduct(band.subarray(0, length * size), transform, size);
    for (let j = 0; j * length < product.length; j++)
      matrix.set(product.subarray(j * length, (j + 1) * length), j * rowCount + first);
  }
}
