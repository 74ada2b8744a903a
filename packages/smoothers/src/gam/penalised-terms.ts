// Gives each term its basis and its penalties.
import { learnTerm, planColumn, type LearnedTerm, type PreparedData, type TermPlan } from '@summand/additive';
import { checkNumber, quote, takeColumn, type Basis, type Json, type NumericColumn } from '@summand/kernel';
import { blockOf, gramOf, sum } from '@summand/numerics';
import type { QuadraticPenalty } from '@summand/solver';
import { bspline, factor, fourier, linear, tensor } from '@summand/standard';
import { byBasis, type ByState } from './by-basis.js';
import type { GamOptions } from './options.js';
import { afterLearning, steadySpline } from './steady-spline.js';
import { columnsOf, type Request } from './term.js';

const MOST_FUNCTIONS = 2000;
/** Control points in order cannot turn as sharply as free ones, so there are more of them. */
const MONOTONE_KNOTS = 20;

export interface PenalisedTerm extends LearnedTerm, Pick<Request, 'direction' | 'periods'> {
  readonly basis: Basis;
  readonly penalties: readonly QuadraticPenalty[];
  readonly shrink: boolean;
  /** Set for a term that was asked for as the slope of one numeric column. */
  readonly isSlope: boolean;
}

export function penalisedTerms(
  data: PreparedData,
  requests: readonly Request[],
  options: GamOptions,
  warnings: string[],
): PenalisedTerm[] {
  if (options.k !== undefined) checkNumber('k', options.k, { integer: true, min: 3, max: 1000 });
  const names = new Set<string>();
  return requests.map((request) => {
    const margins = request.columns.map((name) => planColumn(data, name, marginBasis(data, name, request, options)));
    const plan = joinMargins(data, request, margins);
    if (names.has(plan.name))
      throw request.blame(`The name ${quote(plan.name)} belongs to a column too. Rename that column.`);
    names.add(plan.name);
    const { name, columns, basis, state, takesMissing } = learnTerm(plan, data, (message) => warnings.push(message));
    const matrices = penaltyMatrices(data, request, margins, state);
    const { lambda = options.lambda } = request;
    if (typeof lambda === 'object' && lambda.length !== matrices.length)
      throw request.blame(`The term has ${matrices.length} smoothing parameters, but lambda has ${lambda.length}.`);
    // Beside a common curve, the slopes of the levels are told apart from it only by a penalty.
    const overlaps =
      request.by !== undefined &&
      data.table.column(request.by).type === 'factor' &&
      requests.some((other) => other !== request && other.columns.length === 1 && other.columns[0] === columns[0]);
    return {
      name,
      columns,
      basis: afterLearning(basis),
      state,
      takesMissing,
      direction: request.direction,
      periods: request.periods,
      penalties: matrices.map((matrix, k) => ({ matrix, lambda: typeof lambda === 'object' ? lambda[k] : lambda })),
      isSlope:
        request.type === 'linear' &&
        columns.length === 1 &&
        !basis.categorical &&
        !takesMissing &&
        !(data.table.column(name) as NumericColumn).special,
      shrink: overlaps || (request.select ?? options.select ?? false),
    };
  });
}

function marginBasis({ table }: PreparedData, name: string, request: Request, options: GamOptions): Basis {
  const { type, columns, k, knots, basis } = request;
  if (table.column(name).type === 'factor' && columns.length === 1 && (k ?? knots ?? request.by) !== undefined)
    throw request.blame(`Column ${quote(name)} is a factor, and a curve needs numbers.`);
  if (basis) return basis;
  if (type === 'factor' || type === 'random' || table.column(name).type === 'factor') return factor();
  if (type === 'linear') return linear();
  const df = (k ?? (columns.length === 1 ? (options.k ?? 10) : columns.length === 2 ? 5 : 4)) - 1;
  const period = request.periods?.[columns.indexOf(name)];
  if (period) return fourier({ period, df: df + (df % 2) });
  if (request.direction) return bspline(knots ? { knots } : { df: (k ?? options.k ?? MONOTONE_KNOTS) + 1 });
  if (knots) return steadySpline({ knots });
  return (columns.length === 1 && k === undefined && options.basis) || steadySpline({ df });
}

function joinMargins({ table }: PreparedData, request: Request, margins: readonly TermPlan[]): TermPlan {
  const columns = columnsOf(request);
  if (columns.length === 1) return margins[0];
  const by = request.by === undefined ? undefined : table.column(request.by);
  if (by?.type === 'numeric' && by.values.includes(NaN))
    throw request.blame(`Column ${quote(by.name)} has missing values, so it cannot multiply a curve.`);
  return {
    name: columns.join(':'),
    columns,
    basis: by ? byBasis(margins[0].basis) : tensor(...margins.map(({ basis }) => basis)),
    takesMissing: margins.flatMap(({ takesMissing = [] }) => takesMissing),
  };
}

function penaltyMatrices(
  data: PreparedData,
  request: Request,
  margins: readonly TermPlan[],
  state: Json,
): QuadraticPenalty['matrix'][] {
  const [{ basis }] = margins;
  const checkSize = (size: number): void => {
    if (size > MOST_FUNCTIONS)
      throw request.blame(
        `The term has ${size} functions, and the most is ${MOST_FUNCTIONS}. Use a smaller k or fewer levels.`,
      );
  };
  if (request.by !== undefined) {
    const { inner, curves } = state as ByState;
    checkSize(curves.length * curves[0].means.length);
    const only = (k: number): Float64Array =>
      new Float64Array(curves.length ** 2).fill(1, k * (curves.length + 1), k * (curves.length + 1) + 1);
    return basis.roughness ? curves.map((_, k) => kronecker(only(k), basis.roughness!(inner))) : [];
  }
  if (margins.length === 1) {
    if (!basis.categorical) return basis.roughness ? ['roughness'] : [];
    const { size } = blockOf(basis, state, [takeColumn(data.table.column(request.columns[0]), [0])]);
    checkSize(size);
    if (request.type === 'factor' || request.type === 'linear') return [];
    // Two levels share one function: effects of ±β/2 have the ridge β²/2.
    return [size === 1 ? Float64Array.of(0.5) : 'ridge'];
  }
  // The roughness along one column, averaged over the training distribution of the others (after Wood, 2006).
  const states = state as { state: Json; means: number[] }[];
  checkSize(states.reduce((size, { means }) => size * means.length, 1));
  const total = sum(data.response.weights);
  const covariances: Float64Array[] = margins.map(({ basis: own, name }, k) => {
    const { means } = states[k];
    const gram = gramOf(blockOf(own, states[k].state, [data.table.column(name)]), data.response.weights);
    return gram.map((value, at) => {
      const [i, j] = [at % means.length, Math.floor(at / means.length)];
      return Math.max(i === j ? 0 : -Infinity, value / total - means[i] * means[j]);
    });
  });
  return margins.flatMap(({ basis: own }, k) =>
    own.roughness ? [covariances.with(k, own.roughness(states[k].state)).reduce(kronecker)] : [],
  );
}

function kronecker(a: Float64Array, b: Float64Array): Float64Array {
  const [outer, inner] = [Math.sqrt(a.length), Math.sqrt(b.length)];
  const size = outer * inner;
  return new Float64Array(size * size).map((_, at) => {
    const [i, j] = [at % size, Math.floor(at / size)];
    return a[Math.floor(j / inner) * outer + Math.floor(i / inner)] * b[(j % inner) * inner + (i % inner)];
  });
}
