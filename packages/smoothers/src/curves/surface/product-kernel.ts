// Local regression on several columns, with the weights Πⱼexp(−((xⱼ − xᵢⱼ)/hⱼ)²/2) (Eubank, 1999, chapter 4).
import {
  checkKeys,
  checkNumber,
  checkpoint,
  runOptionKeys,
  SummandError,
  type RunOptions,
  type TableInput,
} from '@summand/kernel';
import { createRandom, meanAndVariance, shuffle, sum } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { readSample, type CurveData } from '../fit/sample.js';
import { localFit, type LocalRows } from './local-fit.js';
import { ProductKernelModel } from './product-model.js';

export interface ProductKernelOptions extends Pick<CurveData, 'target' | 'weights'>, RunOptions {
  /** One to six numeric columns. */
  readonly x: readonly string[];
  /** 0 is the estimator of Nadaraya and Watson, and 1, the default, is local linear. */
  readonly degree?: 0 | 1;
  /** The kernel's standard deviation for each column of `x`, in its units. By default they minimise the error of leaving out a row. */
  readonly bandwidth?: readonly number[];
}

const MOST_COLUMNS = 6;
/** Tuning leaves out at most this many rows in turn. */
const MOST_LEFT_OUT = 400;
/** The factors by which the search moves a bandwidth, from coarse to fine. */
const FACTORS = [2, 1.3];
/** In standard deviations of a column. */
const NARROWEST = 0.02;
const WIDEST = 30;

/** Fits a surface by a product of Gaussian kernels, with a bandwidth for each column. */
export async function productKernel(data: TableInput, options: ProductKernelOptions): Promise<ProductKernelModel> {
  checkKeys('productKernel', options, ['x', 'target', 'weights', 'degree', 'bandwidth', ...runOptionKeys]);
  const { x, bandwidth } = options;
  if (!Array.isArray(x) || x.length < 1 || x.length > MOST_COLUMNS)
    throw new SummandError('invalid-option', `A product kernel takes a list of 1 to ${MOST_COLUMNS} columns in "x".`);
  if (bandwidth !== undefined && !(Array.isArray(bandwidth) && bandwidth.length === x.length))
    throw new SummandError('invalid-option', 'bandwidth must list a number for each column of "x".');
  const degree = checkNumber('degree', options.degree ?? 1, { integer: true, min: 0, max: 1 });
  const sample = readSample(data, x, options);
  const { values, weights, name } = sample.response;
  const rows = { x: sample.x, y: values, weights, degree };
  const left = shuffle(range(values.length), createRandom(options.seed)).slice(0, MOST_LEFT_OUT);
  const errorAt = (widths: readonly number[]): number => {
    const squares = left.map(
      (i) =>
        weights[i] *
        (values[i] -
          localFit(
            rows,
            widths,
            rows.x.map((column) => column[i]),
            i,
          )) **
          2,
    );
    return sum(Float64Array.from(squares)) / left.length;
  };
  const bandwidths =
    bandwidth?.map((width) => checkNumber('A bandwidth', width, { above: 0 })) ?? (await tune(rows, errorAt, options));
  return new ProductKernelModel({
    target: name,
    inputs: sample.inputs,
    x: rows.x.map((column) => Array.from(column)),
    y: Array.from(values),
    weights: Array.from(weights),
    degree,
    bandwidths,
    score: errorAt(bandwidths),
    warnings: sample.warnings,
  });
}

/** A compass search from the normal reference rule: on all the bandwidths together, and then on each. */
async function tune(
  rows: LocalRows,
  errorAt: (widths: readonly number[]) => number,
  { signal }: RunOptions,
): Promise<number[]> {
  const spreads = rows.x.map((column) => Math.sqrt(meanAndVariance(column, rows.weights)[1]));
  const all = range(spreads.length);
  let best = spreads.map((spread) => spread * rows.y.length ** (-1 / (4 + spreads.length)));
  let least = errorAt(best);
  for (const factor of FACTORS) {
    for (const moved of [all, ...all.map((j) => [j])]) {
      for (const change of [factor, 1 / factor]) {
        for (;;) {
          await checkpoint(signal);
          const next = best.map((width, j) =>
            moved.includes(j) ? Math.max(NARROWEST * spreads[j], Math.min(WIDEST * spreads[j], width * change)) : width,
          );
          const error = errorAt(next);
          if (!(error < least * (1 - 1e-4))) break;
          best = next;
          least = error;
        }
      }
    }
  }
  return best;
}
