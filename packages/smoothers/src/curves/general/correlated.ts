// A smoothing spline under correlated noise: (y − f)ᵀΣ⁻¹(y − f)/n + λ∫(f″)² (Eubank, 1999, 5.68; Wang, 1998).
import { checkKeys, checkpoint, runOptionKeys, SummandError, type RunOptions, type TableInput } from '@summand/kernel';
import { cholesky, distinctValues, quantiles } from '@summand/numerics';
import { columnsOf, inverseTranspose, join, range, times, transpose } from '@summand/numerics/internal';
import { bestCorrelation, checkCorrelation, Series } from '../../autoregression.js';
import { denseRow } from '../bases/basis-smoother.js';
import { readSample, type CurveData, type Sample } from '../fit/sample.js';
import { GeneralSpline } from './model.js';
import { cubicOn, fitPenalised, pieceCount, type PenalisedFit, type SplineSettings } from './penalised.js';

export interface CorrelatedSplineOptions extends Omit<CurveData, 'linear'>, SplineSettings, RunOptions {
  /** The correlation of the noise one step apart. By default it is estimated, together with λ. */
  readonly ar1?: number;
  /** The column that orders the rows in time. The default is x. */
  readonly time?: string;
  /** In place of those: the covariance of the noise up to a factor, with a list for each row of the table. */
  readonly covariance?: readonly ArrayLike<number>[];
}

/** Smooths a series whose noise is correlated, which the usual criteria would take for signal. */
export async function correlatedSpline(data: TableInput, options: CorrelatedSplineOptions): Promise<GeneralSpline> {
  checkKeys('correlatedSpline', options, [
    'x',
    'target',
    'weights',
    'ar1',
    'time',
    'covariance',
    'lambda',
    'pieces',
    ...runOptionKeys,
  ]);
  const { time = options.x, covariance, ar1 } = options;
  if (covariance !== undefined && (ar1 ?? options.time) !== undefined)
    throw new SummandError('invalid-option', 'A covariance takes the place of ar1 and time. Give one or the other.');
  const sample = readSample(data, [...new Set([options.x, time])], options);
  const [x, clock = x] = sample.x;
  const { values, weights, name } = sample.response;
  const distinct = distinctValues(x);
  const pieces = Math.min(pieceCount(options), distinct.length - 1);
  const breaks = Array.from(
    quantiles(
      distinct,
      range(pieces + 1).map((k) => k / pieces),
    ),
  );
  const basis = cubicOn(breaks);
  const columns = columnsOf(transpose(join(Array.from(x, (at) => denseRow(basis, at, 0))), basis.size), x.length);
  const fitBy = (whiten: (column: Float64Array) => Float64Array): PenalisedFit => {
    const standardize = (column: Float64Array): Float64Array =>
      whiten(column.map((value, i) => value * Math.sqrt(weights[i])));
    return fitPenalised(breaks, join(columns.map(standardize)), standardize(values), options);
  };
  const facts = {
    method: 'correlated-spline',
    target: name,
    inputs: sample.inputs.slice(0, 1),
    breaks,
    n: x.length,
    warnings: sample.warnings,
  };
  if (covariance !== undefined) return GeneralSpline.of(fitBy(whitener(covariance, sample)), facts);
  const series = new Series(clock);
  const fitAt = (rho: number): PenalisedFit => fitBy((column) => series.whiten(column, rho));
  const scoreAt = async (rho: number): Promise<number> => {
    await checkpoint(options.signal);
    return fitAt(rho).score + series.logDeterminant(rho);
  };
  const rho = ar1 === undefined ? await bestCorrelation(scoreAt, facts.warnings) : checkCorrelation(ar1);
  return GeneralSpline.of(fitAt(rho), { ...facts, ar1: rho });
}

function whitener(
  covariance: readonly ArrayLike<number>[],
  { source, sourceRows }: Sample,
): (column: Float64Array) => Float64Array {
  const n = sourceRows.length;
  const isSquare =
    Array.isArray(covariance) && [covariance, ...covariance].every((row) => row?.length === source.rowCount);
  const matrix = isSquare
    ? join(Array.from(sourceRows, (i) => Float64Array.from(sourceRows, (j) => covariance[i][j])))
    : undefined;
  const mirrored = matrix && transpose(matrix, n);
  const isSymmetric = matrix?.every((value, at) => Math.abs(value - mirrored![at]) <= 1e-9 * Math.abs(value));
  const factor = isSymmetric ? cholesky(matrix!, n) : undefined;
  if (!factor)
    throw new SummandError(
      'invalid-option',
      `covariance must be a symmetric, positive definite ${source.rowCount} × ${source.rowCount} matrix.`,
    );
  const root = inverseTranspose(factor, n);
  return (column) => times(root, n, column);
}
