import { checkKeys, quoteAll, runOptionKeys, SummandError, type Random, type TableInput } from '@summand/kernel';
import { createRandom, isZero, sum } from '@summand/numerics';
import { numericRows, type Points } from '../common/input.js';
import { backOffWarning } from '../conditional/likelihood.js';
import { descend, origin, type Descent, type Problem } from './descent.js';
import { Design } from './design.js';
import { normalizerOf, type Field, type Normalizer } from './integrate.js';
import { missedPairs, withPairs } from './missed.js';
import { JointDensity } from './model.js';
import { JOINT_KEYS, kindOf, readJob, readSettings, type JointDensityOptions } from './options.js';
import { LEAST_EFFECTIVE_ROWS, setUp } from './path.js';
import { canDrop, shrinkageOf } from './penalties.js';
import { MOST_REFITTED, pruned, refit } from './refit.js';
import { choosePenalty, type Chosen } from './tune.js';

const LEAST_ROWS = 10;
/** Dependence is strong when the weights of the loss leave less than this share of the rows effective. */
const STRONG = 0.2;
/** With up to this many coefficients, a refit takes about as long as the tuning. */
const CHEAP_REFIT = 256;

/**
 * A smooth density of numeric columns (Jeon and Lin, 2006): p ∝ ρ·exp g, where ρ is a product of margins and g has
 * main effects and pairs. g minimises log mean exp(−g(xᵢ)) + ∫gρ, or minus the log-likelihood, plus a penalty.
 *
 * @example
 * ```js live
 * import { jointDensity } from '@summand/density-anova';
 * import { readTableFile } from '@summand/io/node';
 *
 * const data = await readTableFile('data/penguins.csv');
 * const model = await jointDensity(data, { columns: ['body_mass_g'] });
 * console.log(model.quantile([0.1, 0.5, 0.9]));
 * ```
 */
export async function jointDensity(data: Points, options: JointDensityOptions = {}): Promise<JointDensity> {
  checkKeys('jointDensity', options, [...JOINT_KEYS, ...runOptionKeys]);
  const warnings: string[] = [];
  const rows = numericRows(data, options, LEAST_ROWS, warnings);
  const { table } = rows;
  const settings = readSettings(table, options);
  const job = await readJob(table, options, warnings);
  const { baselines, marginLambdas, smoothed, rotations, problem } = await setUp(job);
  warnings.push(...smoothed.map(backOffWarning));
  // Without pairs, spline margins are already the penalised likelihood estimate.
  const isNamed = typeof settings.kind === 'string';
  const isPlain =
    isNamed && !settings.tuner && settings.lambda === undefined && !job.columns.some(({ basis }) => basis);
  const isDone = job.terms.pairs.length === 0 && job.baseline === 'spline' && isPlain;
  const choice = isDone ? undefined : await choosePenalty({ ...job, marginLambdas }, problem, rows, settings, options);
  warnings.push(...(choice?.warnings ?? []));
  const fit = choice?.weights.length ? await solve(problem, choice, options) : undefined;
  let field = pruned({ terms: job.terms, baselines, rotations, beta: (fit ?? origin(problem)).beta });
  const isChosen = fit !== undefined && settings.lambda === undefined && settings.budget === undefined;
  // A tuner or a Penalty that the user gave has the last word on the edges.
  const mayAdd = isChosen && isNamed && !settings.tuner && job.objective === 'exponential' && options.refit !== false;
  const missed = mayAdd ? missedPairs(job.points, job.terms.pairs, field.terms.pairs) : [];
  const widened = withPairs(field, missed);
  const start = widened.beta.length <= MOST_REFITTED ? widened : field;
  const isTuned = isChosen && start.terms.pairs.length > 0;
  const isStrong =
    isTuned && (choice!.atEdge || missed.length > 0 || fit.effectiveRows < STRONG * problem.design.rowCount);
  const most = isStrong ? MOST_REFITTED : isTuned && job.objective === 'exponential' ? CHEAP_REFIT : 0;
  const wantsRefit = options.refit ?? (isNamed && start.beta.length <= most);
  if (wantsRefit && field.beta.length > MOST_REFITTED)
    throw new SummandError(
      'limit-exceeded',
      `The graph has too many edges to refit. Use a smaller size or a larger lambda.`,
    );
  const random = createRandom(job.seed).fork(-1);
  const better = wantsRefit ? await refit(start, job.points, random, options) : undefined;
  if (wantsRefit && !better) warnings.push('The refit by likelihood did not settle, so this is the first fit.');
  field = better ?? field;
  if (field.terms.pairs.length < widened.terms.pairs.length) {
    const pairs = missed.map((pair) => pair.map((j) => table.names[j]).join('–'));
    warnings.push(`These pairs are correlated given the rest, but could not be fitted as edges: ${quoteAll(pairs)}.`);
  }
  if (choice?.atEdge)
    warnings.push('The score was still improving at the least penalty that could be fitted, so edges may be missing.');
  const normalizer = checkedNormalizer(field, job.points, random, warnings);
  return new JointDensity({
    columns: table.names,
    domain: job.columns.map(({ domain }) => domain),
    transforms: job.columns.flatMap(({ transform }, column) => (transform ? [{ column, ...transform }] : [])),
    terms: field.terms,
    baselines: baselines.map(({ state }) => state),
    rotations,
    coefficients: Array.from(field.beta),
    normalizer,
    rowCount: table.rowCount,
    lambda: choice?.lambda,
    budget: choice?.budget,
    gap: fit?.gap ?? 0,
    refitted: better !== undefined,
    warnings,
  });
}

/** The same fit, tuned for its graph: two columns have no edge when they are independent given the rest. */
export async function densityGraph(data: TableInput, options: JointDensityOptions = {}): Promise<JointDensity> {
  checkKeys('densityGraph', options, [...JOINT_KEYS, ...runOptionKeys]);
  const { tuner, rule = tuner ? undefined : 'one-standard-error' } = options;
  if (!canDrop(kindOf(options)))
    throw new SummandError('incompatible', 'A ridge keeps every pair, so it gives no graph.');
  if (numericRows(data, options, LEAST_ROWS, []).table.columns.length < 2)
    throw new SummandError('invalid-data', 'A graph needs at least two numeric columns.');
  return jointDensity(data, { ...options, rule });
}

async function solve(
  problem: Problem,
  { kind, weights }: Chosen,
  { signal, onProgress }: JointDensityOptions,
): Promise<Descent> {
  onProgress?.({ stage: 'fitting', fraction: 0 });
  const shrinkage = shrinkageOf(kind, problem.design.terms, problem.variances);
  let start = origin(problem);
  // A penalty that is not convex has several minima, and the one that was tuned is reached along the path.
  if (typeof kind === 'object' && (kind.concavity || kind.nonConvex))
    for (const weight of weights)
      start = await descend(problem, shrinkage, weight, start, { tolerance: 1e-5, most: 300, signal });
  const last = await descend(problem, shrinkage, weights.at(-1)!, start, { tolerance: 1e-10, most: 5000, signal });
  if (last.status === 'converged' && last.effectiveRows >= LEAST_EFFECTIVE_ROWS) return last;
  const cause = last.status === 'stalled' ? 'does not settle' : 'is unbounded below, or rests on a few rows,';
  throw new SummandError('numerical-failure', `The loss ${cause} at this penalty. Use a larger lambda.`);
}

function checkedNormalizer(
  field: Field,
  points: readonly Float64Array[],
  random: Random,
  warnings: string[],
): Normalizer {
  if (isZero(field.beta)) return { value: 0, error: 0, effectiveShare: 1 };
  const normalizer = normalizerOf(field, random);
  const { value, error } = normalizer;
  if (!Number.isFinite(value + error))
    throw new SummandError(
      'numerical-failure',
      'The fit has mass far from the data and cannot be normalised. Use a larger lambda.',
    );
  if (error > 0.02) warnings.push(`Log densities share an error of about ${error.toFixed(2)}, from their normaliser.`);
  const gain = sum(new Design(field.terms, field.rotations, points).apply(field.beta)) / points[0].length - value;
  if (gain < -0.05)
    warnings.push(
      'The density has much of its mass far from the data, and fits worse than independence. Use only its edges, or a larger lambda.',
    );
  return normalizer;
}
