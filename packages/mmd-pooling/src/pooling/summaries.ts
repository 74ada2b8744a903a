// What a site shares in place of its rows: its own least-squares fit, with the confounders projected out (Zhou, 2019, Theorem 3.5).
import { completeRows, linearColumns, rowsByLabel } from '@summand/additive';
import {
  checkKeys,
  inferTable,
  quote,
  SummandError,
  takeValues,
  withWarnings,
  type Column,
  type TableInput,
  type WithWarnings,
} from '@summand/kernel';
import { addScaled, cholesky, crossProduct, dot, extendOrthonormal, norm, residualFrom, sum } from '@summand/numerics';
import {
  centred,
  choleskyInverse,
  columnsOf,
  cross,
  factorise,
  isConstant,
  join,
  transpose,
} from '@summand/numerics/internal';
import { nameList } from '../sites.js';
import { leastSquares } from './least-squares.js';

export interface SummaryOptions {
  readonly target: string;
  /** The column that says where each row was measured. Without it, the table is one site. */
  readonly site?: string;
  /** The name of that one site. The default is `site`. */
  readonly label?: string;
  /** The covariates whose coefficients the sites would share. The default is every other column. */
  readonly columns?: readonly string[];
  /** Covariates with coefficients of their own at each site. Each site also has its own intercept. */
  readonly confounders?: readonly string[];
}

/** It is plain JSON, and holds no row. */
export interface SiteSummary {
  readonly site: string;
  readonly n: number;
  readonly columns: readonly string[];
  readonly coefficients: readonly number[];
  /** Of the columns once the intercept and confounders are projected out, with divisor n. */
  readonly covariance: readonly (readonly number[])[];
  /** The residual standard deviation. */
  readonly sigma: number;
  /** The covariance of the coefficients when the noise varies from row to row (HC3). Older summaries lack it. */
  readonly sandwich?: readonly (readonly number[])[];
  /** For each coefficient, the degrees of freedom of its sandwich variance: few, if a few rows decide it. */
  readonly sandwichDf?: readonly number[];
  /** The intercept and the confounders. At shared coefficients β, each one's is `target` less `columns`·β. */
  readonly own?: readonly { readonly term: string; readonly target: number; readonly columns: readonly number[] }[];
}

type Vector = { readonly name: string; readonly values: Float64Array };

/** A column of which less than this share is new would leave the coefficients with few digits. */
const COLLINEAR = 1e-5;
/** As a share of the usual variance. It keeps the sandwich invertible where tied rows are fitted exactly. */
const LEAST_VARIANCE = 1e-6;

/** One summary for each site in the table. */
export function summarizeSites(data: TableInput, options: SummaryOptions): WithWarnings<SiteSummary[]> {
  checkKeys('summarizeSites', options, ['target', 'site', 'label', 'columns', 'confounders']);
  const { target, site, label = 'site' } = options;
  const whole = inferTable(data);
  const confounders = nameList('confounders', options.confounders);
  const others = [target, ...(site === undefined ? [] : [site]), ...confounders];
  const columns = nameList('columns', options.columns ?? whole.names.filter((name) => !others.includes(name)));
  const { table, warnings } = completeRows(whole, [...others, ...columns]);
  const y = table.numbers(target);
  const shared = columns.flatMap((name) => contrasts(table.column(name)));
  const own = confounders.flatMap((name) => linearColumns(table.column(name)));
  if (shared.length === 0)
    throw new SummandError('invalid-data', 'There is no covariate whose coefficient could be shared.');
  const sites = site === undefined ? new Map([[String(label), [...y.keys()]]]) : rowsByLabel(table.column(site));
  const summaries = Array.from(sites, ([name, rows]) => {
    const at = (vectors: readonly Vector[]): Vector[] =>
      vectors.map((vector) => ({ name: vector.name, values: takeValues(vector.values, rows) }));
    return summarize(name, takeValues(y, rows), at(shared), at(own));
  });
  return withWarnings(summaries, warnings);
}

/** An indicator is named with its baseline, so that sites which have different labels cannot be pooled by mistake. */
function contrasts(column: Column): Vector[] {
  if (column.type === 'numeric') return [column];
  const [baseline] = rowsByLabel(column).keys();
  return linearColumns(column).map(({ name, values }) => ({ name: `${name} vs ${baseline}`, values }));
}

function summarize(
  site: string,
  y: Float64Array,
  shared: readonly Vector[],
  confounders: readonly Vector[],
): SiteSummary {
  const n = y.length;
  const basis: Float64Array[] = [];
  const isNew = ({ values }: Vector): boolean => {
    const rest = centred(values);
    return (
      !isConstant(values) && norm(residualFrom(basis, rest)) > COLLINEAR * norm(rest) && extendOrthonormal(basis, rest)
    );
  };
  // A confounder that a site cannot estimate is not needed there.
  const own = confounders.filter(isNew);
  const ownBasis = [...basis];
  const df = n - 1 - own.length - shared.length;
  if (df < 1)
    throw new SummandError(
      'too-few-rows',
      `Site ${quote(site)} has too few complete rows for its own regression: ${n}, where ${n - df + 1} are needed.`,
    );
  const dependent = shared.find((vector) => !isNew(vector));
  if (dependent)
    throw new SummandError(
      'invalid-data',
      `Site ${quote(site)} is rank-deficient: ${quote(dependent.name)} is constant there, or follows from the other columns. Leave it out, or make it a confounder.`,
    );
  const residuals = residualFrom(basis, centred(y));
  const residual = norm(residuals);
  if (isConstant(y) || !(residual > 1e-10 * norm(centred(y))))
    throw new SummandError(
      'invalid-target',
      `The regression fits site ${quote(site)} exactly, so its noise cannot be estimated.`,
    );
  const x = shared.map(({ values }) => residualFrom(ownBasis, centred(values)));
  const z = own.map(({ values }) => centred(values));
  const onOwn = (values: Float64Array): number[] => {
    const slopes = slopesOf(z, centred(values));
    const rest = values.slice();
    own.forEach((vector, k) => addScaled(rest, -slopes[k], vector.values));
    return [sum(rest) / n, ...slopes];
  };
  const [ofTarget, ...ofColumns] = [y, ...shared.map(({ values }) => values)].map(onOwn);
  return {
    site,
    n,
    columns: shared.map(({ name }) => name),
    coefficients: slopesOf(x, centred(y)),
    covariance: x.map((a) => x.map((b) => dot(a, b) / n)),
    sigma: residual / Math.sqrt(df),
    ...sandwichOf(x, rowVariances(residuals, basis, residual ** 2 / df)),
    own: ['(intercept)', ...own.map(({ name }) => name)].map((term, k) => ({
      term,
      target: ofTarget[k],
      columns: ofColumns.map((values) => values[k]),
    })),
  };
}

/** The squared leave-one-out residuals (MacKinnon and White, 1985). A row that fixes its own fit has the usual variance. */
function rowVariances(residuals: Float64Array, basis: readonly Float64Array[], usual: number): Float64Array {
  return residuals.map((residual, i) => {
    const spare = basis.reduce((left, vector) => left - vector[i] ** 2, 1 - 1 / residuals.length);
    return spare < 1e-8 ? usual : Math.max((residual / spare) ** 2, LEAST_VARIANCE * usual);
  });
}

/** (XᵀX)⁻¹XᵀDX(XᵀX)⁻¹, for the variances D of the rows, with Satterthwaite's degrees of freedom. */
function sandwichOf(
  columns: readonly Float64Array[],
  variances: Float64Array,
): Pick<SiteSummary, 'sandwich' | 'sandwichDf'> {
  const [x, n, p] = [join(columns), variances.length, columns.length];
  const bread = choleskyInverse(factorise(cross(x, x, n), p), p);
  const influences = crossProduct(transpose(x, n), bread, p);
  const squares = columnsOf(influences, n).map((column) => column.map((value) => value * value));
  return {
    sandwich: columnsOf(crossProduct(influences, influences, n, variances), p).map((column) => [...column]),
    sandwichDf: squares.map((own) => sum(own) ** 2 / dot(own, own)),
  };
}

function slopesOf(columns: readonly Float64Array[], y: Float64Array): number[] {
  const fit = leastSquares(columns, y);
  if (fit) return [...fit.slopes];
  throw new SummandError('numerical-failure', 'The columns of a site are too nearly collinear to fit.');
}

/** Refuses anything but summaries of the same columns from at least two sites, and puts those columns in one order. */
export function checkedSummaries(summaries: readonly SiteSummary[]): SiteSummary[] {
  if (!Array.isArray(summaries) || summaries.length < 2)
    throw new SummandError('invalid-data', 'Pooling needs at least two sites.');
  return summaries.map((summary: SiteSummary, k) => {
    const check = (condition: boolean, problem: string): void => {
      if (!condition) throw new SummandError('invalid-data', `The summary of site number ${k + 1} ${problem}.`);
    };
    check(typeof summary?.site === 'string' && Array.isArray(summary.columns), 'needs "site" and "columns"');
    const { site, n, columns, coefficients, covariance, sigma, sandwich, sandwichDf, own = [] } = summary;
    check(summaries.findIndex((other) => other?.site === site) === k, `repeats the name ${quote(site)}`);
    const p = columns.length;
    const order: number[] = summaries[0].columns.map((name: string) => columns.indexOf(name));
    const isAlike = p > 0 && new Set(order).size === p && order.length === p && !order.includes(-1);
    check(isAlike && columns.every((name) => typeof name === 'string'), 'does not name the same columns as the first');
    const isVector = (values: unknown): boolean =>
      Array.isArray(values) && values.length === p && values.every(Number.isFinite);
    check(isVector(coefficients), `needs ${p} "coefficients"`);
    const checkMatrix = (name: string, matrix: SiteSummary['covariance']): void => {
      check(Array.isArray(matrix) && matrix.length === p && matrix.every(isVector), `needs a ${p} × ${p} "${name}"`);
      const isMirrored = (a: number, b: number): boolean =>
        Math.abs(matrix[a][b] - matrix[b][a]) <= 1e-8 * Math.sqrt(Math.abs(matrix[a][a] * matrix[b][b]));
      check(
        order.every((a) => order.every((b) => isMirrored(a, b))),
        `has a ${name} that is not symmetric`,
      );
      check(
        cholesky(Float64Array.from(matrix.flat()), p) !== undefined,
        `is rank-deficient: its ${name} is not positive definite`,
      );
    };
    checkMatrix('covariance', covariance);
    if (sandwich !== undefined) checkMatrix('sandwich', sandwich);
    check(
      sandwichDf === undefined || (isVector(sandwichDf) && Math.min(...sandwichDf) > 0),
      'has a damaged "sandwichDf"',
    );
    check(Number.isFinite(sigma) && sigma > 0, 'needs a positive "sigma"');
    const isTerm = (entry: (typeof own)[number]): boolean =>
      typeof entry?.term === 'string' && Number.isFinite(entry.target) && isVector(entry.columns);
    check(Array.isArray(own) && own.every(isTerm), 'has a damaged "own"');
    check(Number.isInteger(n) && n > p + Math.max(1, own.length), 'needs a whole "n" above its number of coefficients');
    const ordered = <T>(values: readonly T[]): T[] => order.map((j) => values[j]);
    return {
      site,
      n,
      sigma,
      columns: ordered(columns),
      coefficients: ordered(coefficients),
      covariance: ordered(covariance).map(ordered),
      sandwichDf: sandwichDf && ordered(sandwichDf),
      sandwich: sandwich && ordered(sandwich).map(ordered),
      own: own.map((entry) => ({ ...entry, columns: ordered(entry.columns) })),
    };
  });
}
