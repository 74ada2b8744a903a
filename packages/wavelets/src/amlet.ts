// Additive models with a wavelet expansion for each column, and an ℓ₁ penalty on its coefficients.
import { buildModel, formatNumber, type AdditiveModel, type TermKind, type TrainingData } from '@summand/additive';
import { withLearnedLoss } from '@summand/additive/internal';
import type { JsonObject, TableInput } from '@summand/kernel';
import { isSquaredError } from '@summand/solver/internal';
import { readOptions, type AmletOptions, type SramletOptions } from './options.js';
import { fitOnPath, waveletPath } from './path.js';
import { poissonLink } from './poisson-identity.js';
import { interceptDeviance, openDescent, type Settings } from './problem.js';
import type { Descent } from './solver/descent.js';
import { toLeastNorm } from './solver/least-norm.js';
import { countNonZero } from './solver/shrink.js';
import { collectTerms, type Terms } from './terms.js';
import { chooseLambda, isOneTransform } from './thresholds/choose.js';
import { DEFAULT_ALPHA, qut, ruleOf, RULE_NAMES } from './thresholds/tuners.js';
import { withTrends } from './trends.js';
import type { WaveletModel } from './details.js';

/**
 * Minimises the summed loss plus λ‖β‖₁ (Sardy and Tseng, 2004): AMlet for squared error, RAMlet with `robust`, and
 * GAMlet for another family.
 */
export function amlet(data: TableInput, options: AmletOptions): Promise<WaveletModel> {
  return fitWavelets('amlet', data, options) as Promise<WaveletModel>;
}

/**
 * Minimises ‖y − η‖₂ + λ‖β‖₁ (Sardy and Ma, 2022), whose threshold needs no estimate of the noise. Any other family is
 * fitted as by {@link amlet}.
 *
 * @example
 * ```js live
 * import { sramlet } from '@summand/wavelets';
 *
 * const x = Array.from({ length: 256 }, (_, i) => i);
 * const y = x.map((i) => (i > 100 ? 2 : 0) + 0.2 * Math.cos(i * i));
 * const model = await sramlet({ x, y }, { target: 'y', wavelet: 'haar' });
 * console.log(model.predict({ x: [90, 110] }));
 * ```
 */
export function sramlet(data: TableInput, options: SramletOptions): Promise<WaveletModel> {
  return fitWavelets('sramlet', data, options) as Promise<WaveletModel>;
}

async function fitWavelets(
  method: 'amlet' | 'sramlet',
  source: TableInput,
  options: AmletOptions,
): Promise<AdditiveModel> {
  const { data: given, settings: asked, cut } = readOptions(method, source, options);
  const { tuner = qut(), signal, onProgress } = options;
  const rule = options.lambda ?? ruleOf(tuner);
  const settings = await withTrends(given, asked, (typeof rule === 'object' && rule.alpha) || DEFAULT_ALPHA);
  const labels = { method, title: titleOf(settings) };
  const job = { ...labels, data: given, settings, engine: waveletPath };
  let descent = openDescent(given, settings);
  const kind = typeof rule === 'object' ? rule.kind : undefined;
  if (kind === 'qut' || kind === 'sure') tuner.check!(given.loss);
  const hasUnknownScale = given.loss.dispersion === undefined && !isSquaredError(given.loss);
  if (rule === undefined || (kind === 'sure' && !isOneTransform(descent)) || (kind === 'qut' && hasUnknownScale))
    return fitOnPath(job, tuner, options);

  const { data } = await withLearnedLoss({ ...job, settings: { ...settings, squareRoot: false } }, options);
  if (data !== given) descent = openDescent(data, settings);
  const stopping = { ...settings, signal };
  const nullDeviance = await interceptDeviance(data, settings);
  const warnings: string[] = [];
  const { lambda, sigma } = await chooseLambda({ data, settings, descent, cut, warnings, run: options }, rule);
  onProgress?.({ stage: 'fit', fraction: 0 });
  const { gap, converged, interpolates } = await descent.solve(lambda, stopping);
  if (interpolates)
    warnings.push('The fit passes through every row, and may not be the sparsest that does. Use a larger λ, or amlet.');
  else if (!converged) warnings.push('The fit did not converge. Raise maxIterations, or use a larger λ.');
  if (settings.leastNorm && !(await toLeastNorm(descent, stopping)))
    warnings.push(
      'The least-norm solution was not reached, so this is another with the same fit. Raise maxIterations.',
    );
  onProgress?.({ stage: 'fit', fraction: 1 });

  const fit = collectTerms(data, descent, settings.linear);
  warnings.push(...doubtsAbout(fit, nullDeviance, data));
  const outliers = settings.robust
    ? Array.from(data.sourceRows).filter((_, i) => descent.betas.at(-1)?.[i])
    : undefined;
  const tuning = kind && { criterion: RULE_NAMES[kind], lambdas: [lambda], termCounts: [fit.terms.length] };
  return buildModel(data, fit, {
    ...labels,
    warnings,
    statistics: {
      deviance: fit.deviance,
      nullDeviance,
      candidateCount: data.predictors.length,
      lambda,
      converged,
      gap,
      tuning,
    },
    terms: fit.terms.map(({ term }) => describeTerm(descent, term.name)),
    details: { wavelet: settings.wavelet, threshold: descent.threshold, trends: settings.trends, sigma, outliers },
    notes: [
      ...(sigma === undefined ? [] : [`Noise level behind the threshold: ${formatNumber(sigma)}`]),
      ...(outliers ? [`Rows with a limited pull on the fit: ${outliers.length}`] : []),
    ],
  });
}

function doubtsAbout({ deviance, degreesOfFreedom }: Terms, nullDeviance: number, data: TrainingData): string[] {
  if (data.response.classes && deviance < 0.01 * nullDeviance)
    return ['The classes are all but separated, so probabilities near 0 and 1 are not to be trusted.'];
  const dispersion = deviance / Math.max(1, data.table.rowCount - 1 - degreesOfFreedom);
  if (!poissonLink(data.loss) || dispersion < 2) return [];
  const found = `The counts vary about the fit ${formatNumber(dispersion, 2)} times as much as Poisson counts do`;
  return [`${found}, so columns may have entered by chance. Try sramlet on their square roots.`];
}

/** Wavelets bend a term, however narrowly. They have one threshold, or one for each level from coarse to fine. */
function describeTerm({ parts, betas, threshold }: Descent, column: string): { kind?: TermKind; details?: JsonObject } {
  const own = [...parts.keys()].filter((j) => parts[j].column === column && parts[j].kind === 'wavelet');
  if (own.length === 0) return {};
  return {
    kind: own.some((j) => countNonZero(betas[j]) > 0) ? 'nonlinear' : undefined,
    details: { thresholds: parts[own[0]].bands.flatMap(({ weight }) => (weight > 0 ? [weight * threshold] : [])) },
  };
}

function titleOf({ squareRoot, robust }: Settings): string {
  const kinds = [robust && 'robust', squareRoot && 'square-root', 'wavelet additive model'].filter(Boolean).join(' ');
  return kinds[0].toUpperCase() + kinds.slice(1);
}
