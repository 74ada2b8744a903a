// y = Σ aₗfₗ(x) + noise: a few Gaussian processes, each on a few columns (Vo and Pati, arXiv:1607.02670).
import { prepareData, type DataOptions } from '@summand/additive';
import { averageOf, resolveLoss } from '@summand/additive/internal';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  inlineExecutor,
  MODEL_FORMAT_VERSION,
  quote,
  runOptionKeys,
  SummandError,
  type RunOptions,
  type TableInput,
} from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { isSquaredError } from '@summand/solver/internal';
import { average, encode, learnVariables, standardize } from '../data.js';
import { gpChain, watchedRows, type Chain, type ChainJob } from './chain.js';
import { expansionOf } from './expansion.js';
import { LowRankProcess } from './low-rank.js';
import { mixingOf } from './mixing.js';
import { AdditiveGp, MOST_COMPONENTS, MOST_ROWS, type GpStatistics, type SavedGp } from './model.js';
import { MOST_VARIABLES, project, strongestVariables } from './projection.js';
import { weighTerms } from './terms.js';

export interface AdditiveGpOptions extends Pick<DataOptions, 'target' | 'columns' | 'ignore'>, RunOptions {
  readonly family?: 'gaussian';
  /** The most components. The default is 8. */
  readonly components?: number;
  /** `low-rank` takes any number of rows, and keeps only main effects and pairs. The default is `exact` for up to 500 rows. */
  readonly approximation?: 'exact' | 'low-rank';
  /** The default is 4. */
  readonly chains?: number;
  /** Sweeps in each chain, the warm-up included. The default is 1,000. */
  readonly iterations?: number;
  /** The default is 30% of the iterations. */
  readonly warmup?: number;
  /** Fixes the variance of the noise, in the target's units. */
  readonly noiseVariance?: number;
  /** The scale of the horseshoe's global half-Cauchy prior. The default is 0.01 over the number of columns. */
  readonly globalScale?: number;
  /** `sampled` (the default) gives a posterior. `lasso` is the paper's hybrid, which does not. */
  readonly amplitudes?: 'sampled' | 'lasso';
  /** Select by posterior `probability` (the default), or by the paper's `two-means` scores. */
  readonly selection?: 'probability' | 'two-means';
  /** Whether two-means clusters κ, its square root or (the default) its logarithm above what the data could show. */
  readonly clustering?: 'raw' | 'root' | 'log';
}

const OWN_KEYS = [
  'approximation',
  'components',
  'chains',
  'iterations',
  'warmup',
  'noiseVariance',
  'globalScale',
  'amplitudes',
  'selection',
  'clustering',
];
const MOST_COLUMNS = 1000;
const SAVED_DRAWS = 120;
const TRACE_LENGTH = 200;
const MIXED = { rHat: 1.05, effectiveSize: 100 };

/** Fits a sparse additive Gaussian process by Markov chain Monte Carlo. */
export async function additiveGp(data: TableInput, options: AdditiveGpOptions): Promise<AdditiveGp> {
  checkKeys('additiveGp', options, ['target', 'family', 'columns', 'ignore', ...OWN_KEYS, ...runOptionKeys]);
  const { seed = 1, signal, onProgress, executor = inlineExecutor } = options;
  const family = resolveLoss(options.family ?? 'gaussian');
  if (!isSquaredError(family))
    throw new SummandError('invalid-option', 'A Gaussian process is defined by the gaussian family. Use bann or gam.');
  const selection = checkChoice('selection', options.selection ?? 'probability', ['probability', 'two-means']);
  const clustering = checkChoice('clustering', options.clustering ?? 'log', ['raw', 'root', 'log']);
  const chainCount = checkNumber('chains', options.chains ?? 4, { integer: true, min: 1, max: 64 });
  const random = createRandom(seed);
  const prepared = prepareData(data, { ...options, family });
  const warnings = [...prepared.warnings];
  const { rowCount } = prepared.table;
  const usual = rowCount > MOST_ROWS ? 'low-rank' : 'exact';
  const isExact = checkChoice('approximation', options.approximation ?? usual, ['exact', 'low-rank']) === 'exact';
  checkSize(isExact ? rowCount : 0, prepared.predictors.length);
  if (!isExact && options.amplitudes === 'lasso')
    throw new SummandError(
      'incompatible',
      `Amplitudes from the lasso need the exact process, which takes ${MOST_ROWS} rows.`,
    );
  const { centre, scale, values: y } = standardize(prepared.response.values);
  let inputs = learnVariables(prepared, 'range', warnings);
  if (!isExact && inputs.length > MOST_VARIABLES) {
    warnings.push(
      `Of ${inputs.length} columns, the low-rank process kept the ${MOST_VARIABLES} that explain most by themselves.`,
    );
    inputs = strongestVariables(encode(prepared.table, inputs), y).map((j) => inputs[j]);
  }
  const design = encode(prepared.table, inputs);
  const settings = readSettings(options, inputs.length, scale, chainCount);
  const projection = isExact ? undefined : await project(design, y, signal);
  const job = { design, y, seed, projection, ...settings };

  onProgress?.({ stage: 'sampling', fraction: 0 });
  const onDone = (count: number): void => onProgress?.({ stage: 'sampling', fraction: count / chainCount });
  const chains = await executor.map(gpChain, job, range(chainCount), { signal, onDone });
  if (chains.some(({ logLikelihood }) => !logLikelihood.every(Number.isFinite)))
    throw new SummandError('numerical-failure', 'The covariance matrix is singular. Give a larger noiseVariance.');
  const names = inputs.map(({ name }) => name);
  const found = await weighTerms(job, chains, {
    names,
    scale,
    selection,
    clustering,
    random: random.fork(chainCount),
    signal,
  });
  const watched = found.inclusion.filter(({ probability }) => probability > 0.5).map(({ name }) => name);
  const statistics = summarize(
    job,
    chains,
    scale,
    watched.map((name) => [name, names.indexOf(name)]),
  );
  if (!statistics.converged) warnings.push(mixingWarning(statistics));
  if (job.fixedAmplitudes)
    warnings.push(
      'With amplitudes from the lasso, the draws are not from a posterior. Probabilities and intervals are rough.',
    );
  const every = Math.ceil((job.iterations - job.warmup) / TRACE_LENGTH);
  const saved: SavedGp = {
    format: 'summand-model',
    version: MODEL_FORMAT_VERSION,
    kind: 'additive-gp',
    target: prepared.response.name,
    average: averageOf(prepared.response),
    centre,
    scale,
    inputs,
    design: projection ? [] : design.map((columns) => columns.map((column) => [...column])),
    y: projection ? [] : [...y],
    ...(projection && {
      expansion: expansionOf(
        new LowRankProcess(design, y, projection),
        chains.flatMap(({ draws }) => draws),
        random.fork(chainCount + 1),
      ),
    }),
    draws: chains.flatMap(({ draws }) =>
      draws.map(({ noise, components }) => ({
        noise,
        components: components.map(({ amplitude, logRates }) => ({
          amplitude,
          logRates: Array.from(logRates, shorten),
        })),
      })),
    ),
    ...found,
    traces: chains.map(({ logLikelihood }) =>
      Array.from(
        logLikelihood.filter((_, t) => t % every === 0),
        shorten,
      ),
    ),
    statistics,
    warnings,
  };
  return new AdditiveGp(saved);
}

function shorten(value: number): number {
  return Number(value.toFixed(4));
}

function checkSize(rowCount: number, columnCount: number): void {
  const refuse = (text: string): never => {
    throw new SummandError('limit-exceeded', `The additive Gaussian process takes at most ${text}`);
  };
  if (rowCount > MOST_ROWS)
    refuse(
      `${MOST_ROWS} rows when it is exact, and the table has ${rowCount}. Its time grows as their cube. Set approximation to "low-rank".`,
    );
  if (columnCount > MOST_COLUMNS)
    refuse(`${MOST_COLUMNS} columns, and the table has ${columnCount}. Screen them first.`);
}

function readSettings(
  options: AdditiveGpOptions,
  columnCount: number,
  scale: number,
  chainCount: number,
): Omit<ChainJob, 'design' | 'y' | 'seed'> {
  const components = checkNumber('components', options.components ?? 8, {
    integer: true,
    min: 1,
    max: MOST_COMPONENTS,
  });
  const iterations = checkNumber('iterations', options.iterations ?? 1000, { integer: true, min: 20, max: 1e6 });
  const warmup = checkNumber('warmup', options.warmup ?? Math.floor(0.3 * iterations), {
    integer: true,
    min: 0,
    max: iterations - 10,
  });
  const globalScale = checkNumber('globalScale', options.globalScale ?? 0.01 / columnCount, { min: 1e-12, max: 100 });
  const fixedNoise = options.noiseVariance !== undefined;
  return {
    components,
    iterations,
    warmup,
    kept: Math.min(iterations - warmup, Math.ceil(SAVED_DRAWS / chainCount)),
    prior: { globalScale, odds: 0.5 / components, noise: [0.01, 0.01] },
    noise: fixedNoise ? checkNumber('noiseVariance', options.noiseVariance, { above: 0 }) / scale ** 2 : 0.3,
    fixedNoise,
    fixedAmplitudes: checkChoice('amplitudes', options.amplitudes ?? 'sampled', ['sampled', 'lasso']) === 'lasso',
  };
}

function summarize(
  job: ChainJob,
  chains: readonly Chain[],
  scale: number,
  watched: readonly [string, number][],
): GpStatistics {
  const check = (name: string, trace: (chain: Chain) => Float64Array): GpStatistics['diagnostics'][number] => ({
    name,
    ...mixingOf(chains.map(trace)),
  });
  const diagnostics = [
    check('log likelihood', ({ logLikelihood }) => logLikelihood),
    ...(job.fixedNoise ? [] : [check('noise', ({ noise }) => noise)]),
    ...watchedRows(job.y.length).map((row, k) => check(`fit at row ${row + 1}`, ({ fitted }) => fitted[k])),
    ...watched.map(([name, j]) => check(`relevance of ${name}`, ({ relevance }) => relevance[j])),
  ];
  const rHat = Math.max(...diagnostics.map((own) => own.rHat));
  const effectiveSize = Math.min(...diagnostics.map((own) => own.effectiveSize));
  return {
    rowCount: job.y.length,
    noiseDeviation: scale * average(chains.map(({ noise }) => average(noise.map(Math.sqrt)))),
    rHat,
    effectiveSize,
    converged: rHat <= MIXED.rHat && effectiveSize >= MIXED.effectiveSize,
    diagnostics,
  };
}

function mixingWarning({ rHat, effectiveSize, diagnostics }: GpStatistics): string {
  const worst = diagnostics.find((own) => own.rHat === rHat)!;
  const found = `R-hat reaches ${rHat.toFixed(2)}, for ${quote(worst.name)}, and the least effective sample size is ${effectiveSize.toFixed(0)}`;
  return `The chains have not mixed: ${found}. They should be at most ${MIXED.rHat} and at least ${MIXED.effectiveSize}. Raise "iterations".`;
}
