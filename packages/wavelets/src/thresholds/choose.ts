// From a rule, or a λ that the user gave, to the λ of the final fit.
import type { TrainingData } from '@summand/additive';
import { quote, SummandError, type RunOptions } from '@summand/kernel';
import { norm, sum } from '@summand/numerics';
import { computesSame, isSquaredError } from '@summand/solver/internal';
import { binomial, gaussian } from '@summand/standard';
import { freeCount, hasTies } from '../dictionary.js';
import { poissonLink } from '../poisson-identity.js';
import { openDescent, type Settings } from '../problem.js';
import type { Descent } from '../solver/descent.js';
import { weighLevels } from './level-weights.js';
import { estimateNoise, settleNoise } from './noise.js';
import { nullThreshold } from './null-threshold.js';
import { classicThreshold, sureThreshold } from './rules.js';
import type { Rule } from './tuners.js';

export interface Job {
  readonly data: TrainingData;
  readonly settings: Settings;
  readonly descent: Descent;
  /** Huber's cut point, in units of σ. */
  readonly cut: number;
  readonly run: RunOptions;
  readonly warnings: string[];
}

export interface Chosen {
  readonly lambda: number;
  /** The σ that the threshold rests on, if any. */
  readonly sigma?: number;
}

/** The pilot mean of a count is kept above this share of the overall mean. */
const LEAST_MEAN = 0.1;

export async function chooseLambda(job: Job, rule: Rule | number): Promise<Chosen> {
  const { data, settings, descent, run } = job;
  const { rowCount } = data.table;
  const { weights } = descent.data;
  const isGaussian = isSquaredError(data.loss);
  if (typeof rule === 'number')
    return settings.robust && !settings.squareRoot ? withNoise(job, () => rule) : { lambda: rule };
  if (rule.sigma !== undefined && (!isGaussian || (settings.squareRoot && rule.kind !== 'sure')))
    throw new SummandError('invalid-option', 'This fit has no noise level to set, so the tuner cannot take sigma.');
  if (rule.kind === 'sure') return bySure(job, rule);
  const multiple =
    rule.kind === 'qut'
      ? await nullThreshold(data, settings, descent, rule, run)
      : classicThreshold(rule.kind, rowCount) *
        (isGaussian && weights ? weighLevels(descent.parts, weights, false) : 1);
  if (settings.squareRoot) return { lambda: rule.kind === 'qut' ? multiple : multiple / Math.sqrt(rowCount) };
  if (isGaussian) return withNoise(job, (sigma) => sigma * multiple, rule.sigma);
  if (rule.kind === 'qut') return { lambda: multiple };
  const variances = (await scoreVariances(job, rule)).map((variance, i) => variance * (weights?.[i] ?? 1));
  return { lambda: multiple * weighLevels(descent.parts, variances, rule.levels === 'published') };
}

/** Whether the model is one orthonormal transform, for which the best threshold can be found exactly. */
export function isOneTransform({ parts, data }: Descent): boolean {
  return !data.weights && parts.length === 2 && parts[1].kind === 'wavelet' && !hasTies(parts[1]);
}

async function withNoise(job: Job, lambdaOf: (sigma: number) => number, known?: number): Promise<Chosen> {
  const { descent, settings, cut, run, warnings } = job;
  function lambdaAt(sigma: number): number {
    // A rule gives zero when no coefficient is penalised. Any λ then serves, and the outliers need one.
    const lambda = lambdaOf(sigma) || sigma;
    const outliers = descent.parts.at(-1)!;
    if (settings.robust) outliers.bands = [{ end: outliers.size, weight: (cut * sigma) / lambda }];
    return lambda;
  }
  const sigma = known ?? (await settleNoise(descent, lambdaAt, { ...settings, signal: run.signal }, warnings));
  return { lambda: lambdaAt(sigma), sigma };
}

function bySure({ descent, settings }: Job, rule: Rule): Chosen {
  const sigma = rule.sigma ?? estimateNoise(descent).sigma;
  const z = descent.scoreOf(descent.parts[1]).subarray(freeCount(descent.parts[1]));
  const threshold = sureThreshold(z, sigma);
  const length = settings.squareRoot ? norm(z.map((value) => Math.min(Math.abs(value), threshold))) : 1;
  return { lambda: threshold && threshold / length, sigma };
}

/** Two classes take their variance from the null model, and counts from a pilot fit to Anscombe's transform. */
async function scoreVariances({ data, settings, descent, run }: Job, rule: Rule): Promise<Float64Array> {
  const { loss, response, table } = data;
  const stopping = { ...settings, tolerance: 1e-3, signal: run.signal };
  if (computesSame(loss, binomial())) {
    await descent.solve(Infinity, stopping);
    return loss.mean!(descent.eta, 1).map((p) => p * (1 - p));
  }
  const link = poissonLink(loss);
  if (!link)
    throw new SummandError(
      'incompatible',
      `The tuner ${quote(rule.kind)} cannot take the loss ${quote(loss.name)}. Use kFold().`,
    );
  const values = response.values.map((y) => 2 * Math.sqrt(y + 3 / 8));
  const pilot = openDescent({ table, response: { ...response, values }, loss: gaussian() }, settings, descent.parts);
  await pilot.solve(classicThreshold('universal', table.rowCount), stopping);
  const floor = (LEAST_MEAN * sum(response.values)) / table.rowCount;
  const means = pilot.eta.map((root) => Math.max(floor, (root / 2) ** 2 - 3 / 8));
  return link === 'log' ? means : means.map((mean) => 1 / mean);
}
