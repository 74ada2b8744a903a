import {
  checkChoice,
  checkKeys,
  checkNumber,
  inferTable,
  inlineExecutor,
  quote,
  runOptionKeys,
  SummandError,
  type RunOptions,
  type Table,
  type TableInput,
} from '@summand/kernel';
import { addScaled, createRandom } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { dealFolds } from '@summand/standard/internal';
import {
  covariateFeatures,
  freeCount,
  hasClasses,
  labelsOf,
  marginValues,
  widthOf,
  type Layout,
  type Margin,
} from '../conditional/layout.js';
import { backOffWarning } from '../conditional/likelihood.js';
import { planResponse, RESPONSE_KEYS, type ResponseOptions } from '../conditional/plan.js';
import { EFFECTS, type Effect, type Slope, type Structure } from './covariance.js';
import { MixedDensity } from './model.js';
import { fitSubset, mixedSubsetTask, SCHEDULES, type Job, type Subset } from './solve.js';

export interface MixedDensityOptions extends Omit<ResponseOptions, 'breaks'>, RunOptions {
  /** The column that names each row's cluster. */
  readonly by: string;
  /** The random effects. The default is all that the spline has: `quadratic` needs `quintic`. */
  readonly random?: readonly ('linear' | 'quadratic' | 'smooth')[];
  /** Covariates whose linear effect differs from cluster to cluster. The default is none. */
  readonly slopes?: readonly string[];
  /** Whether the linear and quadratic effects are correlated. The default is false. */
  readonly correlated?: boolean;
  /** One λ for every term. By default cross-validation chooses one for each. */
  readonly lambda?: number | 'cross-validation';
  /** How the random effects are integrated out. The default is `laplace`. */
  readonly integration?: 'laplace' | 'stochastic';
  /** The schedule of stochastic approximation. The default is `growing-sample`. */
  readonly schedule?: 'growing-sample' | 'falling-gain' | 'balanced';
  /** Divides the clusters at random into this many subsets, fits each and averages. The default is 1. */
  readonly subsets?: number;
}

const KEYS = ['by', 'random', 'slopes', 'correlated', 'lambda', 'integration', 'schedule', 'subsets'];
/** These hold all but 0.1% of the variance of the smooth random effect. */
const RANDOM_FUNCTIONS = 10;

/**
 * Densities for clustered data (Chiu, Liu and Wang, 2018): f(y | x, cluster i) ∝ exp{η(x, y) + bᵢ(y)}, where η is a
 * penalised spline and the bᵢ are independent Gaussian processes.
 */
export async function mixedDensity(data: TableInput, options: MixedDensityOptions): Promise<MixedDensity> {
  checkKeys('mixedDensity', options, [...RESPONSE_KEYS.filter((key) => key !== 'breaks'), ...KEYS, ...runOptionKeys]);
  const { by, executor = inlineExecutor, signal, onProgress } = options;
  if (typeof by !== 'string' || by === options.target)
    throw new SummandError('invalid-option', 'Name the column of clusters in by. It cannot be the target.');
  const warnings: string[] = [];
  const { table, layout, blocks } = planResponse(inferTable(data), options, warnings, [by]);
  const structure = withSlopes(structureOf(layout.response, options), layout, table, options.slopes);
  const job: Job = { layout, blocks, structure, ...readFitting(options) };
  const labels = labelsOf(table, by);
  const names = [...new Set(labels)];
  if (names.length < 2 || names.length === labels.length) {
    const found = names.length < 2 ? 'only one cluster' : 'one row in every cluster';
    throw new SummandError(
      'invalid-data',
      `Column ${quote(by)} has ${found}, so clusters cannot be compared. Fit without it.`,
    );
  }
  const count = checkNumber('subsets', options.subsets ?? 1, {
    integer: true,
    min: 1,
    max: Math.max(1, Math.floor(names.length / 5)),
  });
  const random = createRandom(options.seed);
  const dealt = count > 1 && dealFolds({ weights: new Float64Array(names.length).fill(1) }, count, random);
  const members = dealt ? dealt.map(({ testRows }) => Array.from(testRows, (i) => names[i])) : [names];
  const subsets = members.map((own): Subset => {
    const numbers = new Map(own.map((name, i) => [name, i]));
    const rows = range(labels.length).filter((row) => numbers.has(labels[row]));
    const clusters = Int32Array.from(rows, (row) => numbers.get(labels[row])!);
    return { table: table.take(rows), clusters, clusterCount: own.length, seed: random.integer(2 ** 32) };
  });
  const onDone = (done: number): void => onProgress?.({ stage: 'fitting subsets', fraction: done / count });
  const fits =
    count === 1
      ? [await fitSubset(job, subsets[0], options)]
      : await executor.map(mixedSubsetTask, job, subsets, { signal, onDone });
  if (fits.some(({ backedOff }) => backedOff)) warnings.push(backOffWarning(options.target));
  if (!fits.every(({ converged }) => converged))
    warnings.push('The fit did not converge. Use fewer random effects, or a fixed lambda.');
  return new MixedDensity({
    layout,
    by: { name: by, type: table.column(by).type },
    structure: job.structure,
    parts: fits.map((fit, s) => ({ ...fit, clusters: members[s] })),
    rowCount: table.rowCount,
    warnings,
  });
}

function readFitting({
  lambda,
  integration = 'laplace',
  schedule,
}: MixedDensityOptions): Pick<Job, 'lambda' | 'schedule'> {
  if (typeof lambda === 'string') checkChoice('rule for lambda', lambda, ['cross-validation']);
  const fixed =
    lambda === undefined || typeof lambda === 'string' ? undefined : checkNumber('lambda', lambda, { above: 0 });
  if (checkChoice('integration', integration, ['laplace', 'stochastic']) === 'stochastic') {
    const choices = Object.keys(SCHEDULES) as (keyof typeof SCHEDULES)[];
    return { lambda: fixed, schedule: checkChoice('schedule', schedule ?? 'growing-sample', choices) };
  }
  if (schedule !== undefined) throw new SummandError('invalid-option', 'A schedule is for stochastic integration.');
  return { lambda: fixed };
}

/** The contrasts of classes share one variance, which goes by the name `linear`. */
function structureOf(response: Margin, { random, correlated = false }: MixedDensityOptions): Structure {
  const polynomials = hasClasses(response) ? 0 : Math.min(2, freeCount(response));
  const kinds = hasClasses(response)
    ? range(widthOf(response)).map((): Effect => 'linear')
    : range(Math.min(response.size, polynomials + RANDOM_FUNCTIONS)).map((k) => EFFECTS[k < polynomials ? k : 2]);
  const possible = [...new Set(kinds)];
  if (random !== undefined && !(Array.isArray(random) && random.length > 0))
    throw new SummandError('invalid-option', 'random must list at least one effect.');
  for (const effect of random ?? []) checkChoice('random effect for this response', effect, possible);
  const effects = possible.filter((effect) => random?.includes(effect) ?? true);
  if (correlated && !(effects.includes('linear') && effects.includes('quadratic')))
    throw new SummandError(
      'incompatible',
      'correlated needs linear and quadratic random effects, so the quintic spline.',
    );
  const owners = kinds.map((kind) => effects.indexOf(kind));
  return { effects, owners: owners.slice(0, owners.findLastIndex((owner) => owner >= 0) + 1), correlated };
}

/** A slope multiplies the first function of y, or each contrast of classes. Those of one covariate share a variance. */
function withSlopes(structure: Structure, layout: Layout, table: Table, names: readonly string[] = []): Structure {
  if (!Array.isArray(names)) throw new SummandError('invalid-option', 'slopes must be a list of covariates.');
  if (names.length === 0) return structure;
  const { covariates, products, response } = layout;
  const xAt = covariateFeatures(
    layout,
    covariates.map((margin) => marginValues(margin, table)),
  );
  const means = new Float64Array(products.length);
  for (let row = 0; row < table.rowCount; row++) addScaled(means, 1 / table.rowCount, xAt(row));
  const effects = [...structure.effects];
  const owners = [...structure.owners];
  const slopes: Slope[] = [];
  const known = covariates.map(({ name }) => name);
  for (const name of new Set<string>(names)) {
    const j = known.indexOf(checkChoice('covariate for a slope', name, known));
    layout.ofX.forEach((ofX, p) => {
      const [factor, ...others] = products[ofX];
      const isLinear = factor?.[0] === j && others.length === 0 && (hasClasses(covariates[j]) || factor[1] === 0);
      if (!isLinear || !(hasClasses(response) || layout.ofY[p] === 0)) return;
      slopes.push({ ofX, ofY: layout.ofY[p], center: means[ofX] });
      owners.push(effects.length);
    });
    effects.push(name);
  }
  return { ...structure, effects, owners, slopes };
}
