// Minimises Σw(y − f)²/Σw + λ∫‖∇∇f‖² over functions of up to three columns (Duchon, 1977; Wahba, 1990, section 2.4).
import { averageOf } from '@summand/additive/internal';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  runOptionKeys,
  SummandError,
  type RunOptions,
  type TableInput,
} from '@summand/kernel';
import { extent, meanAndVariance, sum } from '@summand/numerics';
import type { Rows } from '@summand/numerics/internal';
import { falling, fixedAmount, parameterForDf } from '../family.js';
import { scoreOf, type Evidence } from '../fit/criteria.js';
import { readSample, type CurveData } from '../fit/sample.js';
import { search, type SearchPoint } from '../fit/search.js';
import { diagonalForm } from './diagonal-form.js';
import { squaredDistances } from './radial.js';
import { SurfaceModel } from './surface-model.js';

export interface ThinPlateOptions extends Pick<CurveData, 'target' | 'weights' | 'weightsAre'>, RunOptions {
  /** One to three numeric columns. */
  readonly x: readonly string[];
  /** The weight of the penalty, on the scale that `standardize` gives. */
  readonly lambda?: number;
  readonly df?: number;
  /** The default is `gcv`. */
  readonly criterion?: 'gcv' | 'gml';
  /** With more distinct points than this, well-spread ones are the knots. The default is 200. */
  readonly knots?: number;
  /** Each column is divided by its standard deviation. Pass false for columns in one unit, such as coordinates: all then share one divisor. */
  readonly standardize?: boolean;
}

/** Fits a thin plate spline. `fitted` has a value for each row of the table. */
export async function thinPlate(
  data: TableInput,
  options: ThinPlateOptions,
): Promise<SurfaceModel & { readonly fitted: Float64Array }> {
  checkKeys('thinPlate', options, [
    'x',
    'target',
    'weights',
    'weightsAre',
    'lambda',
    'df',
    'criterion',
    'knots',
    'standardize',
    ...runOptionKeys,
  ]);
  if (!Array.isArray(options.x) || options.x.length < 1 || options.x.length > 3)
    throw new SummandError('invalid-option', 'A thin plate spline takes a list of one to three columns in "x".');
  fixedAmount('lambda', options.lambda, options.df);
  const criterion = checkChoice('criterion', options.criterion ?? 'gcv', ['gcv', 'gml']);
  const most = checkNumber('knots', options.knots ?? 200, { integer: true, min: 5, max: 2000 });
  const sample = readSample(data, options.x, options);
  const { values, weights, name } = sample.response;
  const moments = sample.x.map((column) => meanAndVariance(column, weights));
  const shared = moments.reduce((total, [, variance]) => total + variance, 0) / moments.length;
  const axes = moments.map(([center, variance]) => ({
    center,
    unit: Math.sqrt(options.standardize === false ? shared : variance),
  }));
  const points = axes.map(({ center, unit }, j) => sample.x[j].map((x) => (x - center) / unit));
  const { knots, complete } = spreadKnots(points, most);
  const center = meanAndVariance(values, weights)[0];
  const form = diagonalForm(
    points,
    knots,
    values.map((y) => y - center),
    weights,
  );

  const [n, total, nullity] = [values.length, sum(weights), points.length + 1];
  function assess(lambda: number): SearchPoint & { rss: number } {
    const lost = form.spectrum.map((size) => (total * lambda) / (size + total * lambda));
    const kept = (power: number): number => form.rest + sum(form.scores.map((z, k) => z * z * lost[k] ** power));
    const [rss, df] = [kept(2), nullity + lost.length - sum(lost)];
    const likelihood: Evidence['likelihood'] = () => ({
      form: kept(1),
      logDeterminant: sum(lost.map(Math.log)),
      nullity,
    });
    return { parameter: lambda, df, rss, score: scoreOf(criterion, { rss, df, likelihood }, { n }) };
  }
  const fullDf = nullity + form.spectrum.length;
  const space = {
    candidates: falling(1e3, 1e-16, 2),
    continuous: true,
    rowCount: n,
    fullDf,
    maxDf: 0.95 * n,
    resolution: 1e-20 * assess(1e3).score,
  };
  const lambda =
    options.lambda ??
    (options.df === undefined
      ? ((await search(space, assess, options)).best?.parameter ?? space.candidates[0])
      : parameterForDf(space, options.df, (value) => assess(value).df));
  const { df, rss, score } = assess(lambda);
  const { plane, radial } = form.coefficients(total * lambda);
  const model = new SurfaceModel({
    target: name,
    average: averageOf(sample.response),
    inputs: sample.inputs,
    axes: axes.map((axis, j) => ({ ...axis, slope: plane[j + 1], range: extent(sample.x[j]) })),
    intercept: plane[0] + center,
    knots: knots.map((at, k) => ({ at, weight: radial[k] })),
    n,
    lambda,
    edf: df,
    criterion,
    ...(n - df > 1e-6 && { variance: rss / (n - df) }),
    ...(n - df > 1e-6 && Number.isFinite(score) && { score }),
    warnings: [
      ...sample.warnings,
      ...(complete ? [] : [`The surface has knots at ${most} of the points. For more detail, raise "knots".`]),
    ],
  });
  return Object.assign(model, { fitted: model.predict(sample.source) });
}

/** Each knot is the point farthest from those before it. */
function spreadKnots(points: Rows, most: number): { knots: number[][]; complete: boolean } {
  const knots: number[][] = [];
  const distances = squaredDistances(points, [0, 0, 0]);
  for (;;) {
    const farthest = extent(distances)[1];
    if (farthest < 1e-12 || knots.length === most) return { knots, complete: farthest < 1e-12 };
    const row = distances.indexOf(farthest);
    const knot = points.map((values) => values[row]);
    if (knots.push(knot) === 1) distances.fill(Infinity);
    squaredDistances(points, knot).forEach((square, i) => (distances[i] = Math.min(distances[i], square)));
  }
}
