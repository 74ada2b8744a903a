import {
  checkChoice,
  checkKeys,
  checkNumber,
  checkpoint,
  inlineExecutor,
  quoteAll,
  runOptionKeys,
  SummandError,
  type RunOptions,
  type Table,
  type Tuner,
} from '@summand/kernel';
import { countAtMost, createRandom, quantiles } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { kFold } from '@summand/standard';
import {
  checkDomains,
  domainOf,
  fromUnit,
  numericRows,
  toUnit,
  type ColumnOptions,
  type Interval,
  type Points,
} from '../common/input.js';
import { checkDensityTuner } from '../common/tuning.js';
import { Estimator, findModes, type Tally } from './estimate.js';
import { TvDensity, type DensityBand } from './model.js';
import { tunedEstimate, TUNINGS, tvResampleTask, type Job } from './tune.js';
import { convexHull, nearestSite, polygonArea, type Point } from './voronoi.js';

export interface TvDensityOptions extends ColumnOptions, RunOptions {
  /** λ, for data scaled to [0, 1], or a rule for it. The default is `sl1ic`; for two columns, `cross-validation`. */
  readonly lambda?: number | 'sl1ic' | 'universal' | 'uniform' | 'cross-validation';
  /** Chooses λ on the path that cross-validation searches, in place of `lambda` and `folds`. */
  readonly tuner?: Tuner;
  /** The folds of cross-validation. The default is log n, and at least 5. */
  readonly folds?: number;
  /** How many bootstrap resamples give the band of one column. The default is none. */
  readonly resamples?: number;
  /** The pointwise level of the band. The default is 0.9. */
  readonly level?: number;
  /** A rectangle for two columns. The default is the convex hull of the data. */
  readonly domain?: Readonly<Record<string, Interval>>;
}

const KEYS = ['columns', 'ignore', 'lambda', 'tuner', 'folds', 'resamples', 'level', 'domain'];
const BAND_POINTS = 256;
/** In the plane, points closer than this share of the domain are one point. */
const GRAIN = 2 ** -30;

/** A density with jumps or sharp peaks, of one or two columns: likelihood with a total-variation penalty (Sardy and Tseng, 2010). */
export async function tvDensity(data: Points, options: TvDensityOptions = {}): Promise<TvDensity> {
  checkKeys('tvDensity', options, [...KEYS, ...runOptionKeys]);
  const warnings: string[] = [];
  const rows = numericRows(data, options, typeof options.lambda === 'number' ? 2 : 3, warnings);
  const { table } = rows;
  const columns = table.names;
  const { lambda, tuner, resamples, level } = readOptions(options, table);
  const domain = columns.map((name) => domainOf(table, name, options.domain, 0));
  await checkpoint(options.signal);
  const values = columns.map((name) => table.numbers(name));
  const tally = columns.length === 1 ? tallyLine(values[0]) : tallyPlane(values, domain);
  const tuning = tuner && {
    ...rows,
    tuner,
    readsPoints: tuner === options.tuner,
    sites: sitesOf(tally, values, domain),
  };
  const job: Job = { tally, boundary: boundaryOf(tally, options), lambda, tuning };
  const estimator = new Estimator(tally, job.boundary);
  const estimate = await tunedEstimate(job, estimator, options, warnings);
  const { x, y } = tally;
  const { heights } = estimate;
  if (!heights.every((height) => height > 0 && height < Infinity))
    throw new SummandError('numerical-failure', 'Some points are too close to tell apart. Use a larger lambda.');
  const isCorner = (_: number, i: number): boolean =>
    !!y || heights[i] !== heights[i - 1] || heights[i] !== heights[i + 1];
  const volume = domain.reduce((all, [lower, upper]) => all * (upper - lower), 1);
  return new TvDensity({
    columns,
    domain,
    x: Array.from(x.filter(isCorner)),
    plane: y && { y: Array.from(y), boundary: job.boundary },
    heights: Array.from(heights.filter(isCorner), (height) => height / volume),
    rowCount: table.rowCount,
    lambda: estimate.lambda,
    variation: estimate.variation,
    modes: findModes(heights, estimator.edges?.ends).map(([first, last]) =>
      y ? [fromUnit(x[first], domain[0]), fromUnit(y[first], domain[1])] : [(x[first] + x[last]) / 2],
    ),
    band: resamples > 0 ? await bootstrap(job, domain[0], resamples, level, options) : undefined,
    warnings,
  });
}

function readOptions(
  options: TvDensityOptions,
  { names: columns, rowCount }: Table,
): Pick<Job, 'lambda'> & { tuner?: Tuner; resamples: number; level: number } {
  const refuse = (reason: string): never => {
    throw new SummandError('incompatible', reason);
  };
  const isPlane = columns.length === 2;
  if (columns.length > 2)
    refuse(`A total-variation density takes one or two columns. Choose from ${quoteAll(columns)}.`);
  checkDensityTuner(options.tuner, { lambda: options.lambda, folds: options.folds });
  const {
    lambda = isPlane || options.tuner ? 'cross-validation' : 'sl1ic',
    folds,
    resamples = 0,
    level = 0.9,
  } = options;
  if (typeof lambda === 'string') checkChoice('rule for lambda', lambda, TUNINGS);
  else checkNumber('lambda', lambda, { min: 0 });
  if (folds !== undefined) checkNumber('folds', folds, { integer: true, min: 2 });
  checkNumber('resamples', resamples, { integer: true, min: 0 });
  checkNumber('level', level, { above: 0, below: 1 });
  if (isPlane && typeof lambda === 'string' && lambda !== 'cross-validation')
    refuse(`The rule ${lambda} is for one column. Use cross-validation or a number.`);
  if (isPlane && resamples > 0) refuse('Bands are for a density of one column.');
  if (!isPlane && options.domain) refuse('The domain of a total-variation density of one column is its range.');
  checkDomains(options.domain, columns);
  const count = Math.min(rowCount, folds ?? Math.max(5, Math.round(Math.log(rowCount))));
  const tuner = lambda === 'cross-validation' ? (options.tuner ?? kFold({ folds: count })) : undefined;
  return { lambda, tuner, resamples, level };
}

/** The position of each row among the distinct points. */
function sitesOf({ x, y }: Tally, [first, second]: Float64Array[], domain: Interval[]): Int32Array {
  return Int32Array.from(first, (value, row) =>
    y ? nearestSite({ x, y }, [toUnit(value, domain[0]), toUnit(second[row], domain[1])]) : countAtMost(x, value) - 1,
  );
}

function tallyLine(values: Float64Array): Tally {
  const x = values.toSorted();
  const counts = new Float64Array(x.length);
  let last = 0;
  for (const value of x) {
    if (value !== x[last]) x[++last] = value;
    counts[last]++;
  }
  return { x: x.subarray(0, last + 1), counts: counts.subarray(0, last + 1) };
}

function tallyPlane(values: Float64Array[], domain: Interval[]): Tally {
  const [x, y] = values.map((column, j) => column.map((value) => toUnit(value, domain[j])));
  const sites = new Map<string, { row: number; count: number }>();
  x.forEach((_, row) => {
    const key = `${Math.round(x[row] / GRAIN)} ${Math.round(y[row] / GRAIN)}`;
    sites.set(key, { row, count: 1 + (sites.get(key)?.count ?? 0) });
  });
  const ordered = [...sites.values()].sort((a, b) => x[a.row] - x[b.row] || y[a.row] - y[b.row]);
  return {
    x: Float64Array.from(ordered, ({ row }) => x[row]),
    y: Float64Array.from(ordered, ({ row }) => y[row]),
    counts: Float64Array.from(ordered, ({ count }) => count),
  };
}

function boundaryOf({ x, y }: Tally, { domain }: TvDensityOptions): Point[] {
  if (!y) return [];
  if (domain) return range(4).map((k) => [Number(k === 1 || k === 2), k >> 1]);
  const hull = convexHull(Array.from(x, (value, i) => [value, y[i]]));
  if (polygonArea(hull) > 1e-9) return hull;
  throw new SummandError(
    'invalid-data',
    'The points lie on a line, so they have no area. Give a domain, or one column.',
  );
}

async function bootstrap(
  job: Job,
  domain: Interval,
  count: number,
  level: number,
  run: RunOptions,
): Promise<DensityBand> {
  const { executor = inlineExecutor, signal, onProgress } = run;
  const random = createRandom(run.seed).fork(1);
  const grid = range(BAND_POINTS).map((k) => fromUnit(k / (BAND_POINTS - 1), domain));
  const seeds = range(count).map(() => random.integer(2 ** 32));
  const onDone = (done: number): void => onProgress?.({ stage: 'resampling', fraction: done / count });
  const fits = await executor.map(tvResampleTask, { job, grid }, seeds, { signal, onDone });
  const tails = [(1 - level) / 2, (1 + level) / 2];
  const limits = grid.map((_, k) =>
    quantiles(
      Float64Array.from(fits, ({ heights }) => heights[k]),
      tails,
    ),
  );
  const [lower, upper] = [0, 1].map((side) => limits.map((pair) => pair[side]));
  return { level, x: grid, lower, upper, modeCounts: fits.map(({ modes }) => modes) };
}
