// Sparse additive autoregressive networks (Zhou and Raskutti, 2019). For each series j, the mean loss of
// νⱼ + Σₖfⱼₖ(xₖ one step before), plus λΣₖ(‖fⱼₖ‖ₙ + smoothness·‖fⱼₖ‖_H).
import {
  buildModel,
  gridOptionKeys,
  lambdaGrid,
  type AdditiveModel,
  type GridOptions,
  type PathFit,
} from '@summand/additive';
import { checkFlag } from '@summand/additive/internal';
import {
  checkKeys,
  checkNumber,
  checkpoint,
  inferTable,
  quote,
  runOptionKeys,
  SummandError,
  type Basis,
  type RunOptions,
  type TableInput,
  type Tuner,
} from '@summand/kernel';
import { blockOf } from '@summand/numerics';
import { isLocationLoss } from '@summand/solver/internal';
import { naturalSpline } from '@summand/standard';
import { spreadOf } from '../joint/runs.js';
import { kernelBasis } from './kernel-basis.js';
import { AdditiveNetwork } from './model.js';
import { shareDesign, type NodeFitter, type NodeSettings, type SharedDesign } from './nodes.js';
import { plugInRate } from './rates.js';
import { type RollingOriginOptions } from './rolling-origin.js';
import { lagName, prepareSeries, type AnySeriesOptions, type Transitions } from './series.js';
import { checkNetwork, tune, validate } from './tuning.js';

export interface NetworkPathOptions extends AnySeriesOptions, GridOptions, RunOptions {
  /** The shapes of an edge. The default is a natural spline with 3 functions or, with `smoothness`, `kernelBasis()`. */
  readonly basis?: Basis;
  /** The second penalty as a multiple of the first. `auto` takes it from the kernel's eigenvalues. The default is 0. */
  readonly smoothness?: number | 'auto';
  /** Multiply λ by each series' standard deviation, so that one λ suits them all. The default is true. */
  readonly standardize?: boolean;
  /** Fit a persistent series by its changes, if the loss is one of residuals. The default is true. */
  readonly differences?: boolean;
  readonly tolerance?: number;
  readonly maxIterations?: number;
}

export interface NetworkOptions extends NetworkPathOptions, RollingOriginOptions {
  /** Fit at this λ, with no validation. */
  readonly lambda?: number;
  /** In place of `lambda`: this constant times the theoretical rate. */
  readonly plugIn?: number;
  /** Chooses λ in place of the rolling windows. It sees the mean deviance and degrees of freedom of a series. */
  readonly tuner?: Tuner;
}

/** The edges of a network at each of some decreasing λ. */
export interface NetworkPath {
  readonly lambdas: readonly number[];
  /** Pairs of a series and one that it drives. */
  readonly edges: readonly (readonly (readonly [from: string, to: string])[])[];
  readonly converged: boolean;
  readonly warnings: readonly string[];
}

/** Finds which series drives which. Rows are steps in time, and λ is chosen by rolling-origin validation. */
export async function additiveNetwork(data: TableInput, options: NetworkOptions = {}): Promise<AdditiveNetwork> {
  checkKeys('additiveNetwork', options, [...pathKeys(), 'lambda', 'plugIn', 'tuner', 'splits', 'testSize']);
  const { layout, warnings, ...transitions } = prepareSeries(inferTable(data), options);
  const settings = settingsOf(options, transitions);
  checkNetwork(transitions, options);
  const design = shareDesign(transitions, settings, options.signal);
  const given = givenLambda(transitions, settings, options);
  const choose = options.tuner ? tune : validate;
  const { lambda, tuning } =
    given === undefined
      ? await choose({ ...transitions, settings }, await gridOf(design, layout.series, options), options, warnings)
      : { lambda: given, tuning: undefined };
  if (tuning && tuning.index > 0 && tuning.index === tuning.lambdas.length - 1)
    warnings.push('The best λ is the least that was tried. A smaller one may do better.');
  const nodes: AdditiveModel[] = [];
  for (const name of layout.series) {
    await checkpoint(options.signal);
    const node = await openNode(design, name);
    nodes.push(nodeModel(node, node.fit(lambda), options.family === undefined));
    options.onProgress?.({ stage: 'network', fraction: nodes.length / layout.series.length });
    if (!nodes.at(-1)!.statistics.converged)
      warnings.push(`The fit of ${quote(name)} did not converge. Raise maxIterations, or use a larger λ.`);
  }
  return new AdditiveNetwork(
    { layout, lambda, smoothness: design.smoothness, tuning, warnings: [...warnings, ...design.warnings] },
    nodes,
  );
}

/** The edges along a path of decreasing λ. */
export async function additiveNetworkPath(data: TableInput, options: NetworkPathOptions = {}): Promise<NetworkPath> {
  checkKeys('additiveNetworkPath', options, pathKeys());
  const { layout, warnings, ...transitions } = prepareSeries(inferTable(data), options);
  const settings = settingsOf(options, transitions);
  checkNetwork(transitions, {});
  const design = shareDesign(transitions, settings, options.signal);
  const lambdas = await gridOf(design, layout.series, options);
  const edges = lambdas.map((): [string, string][] => []);
  let converged = true;
  for (const [done, to] of layout.series.entries()) {
    const node = await openNode(design, to);
    for (const [k, lambda] of lambdas.entries()) {
      await checkpoint(options.signal);
      const fit = node.fit(lambda);
      const kept = new Set(fit.terms.map(({ term }) => term.name));
      if (node.data.offset) kept.add(node.data.offset);
      const drives = (from: string): boolean =>
        Array.from({ length: layout.lags }).some((_, lag) => kept.has(lagName(from, lag + 1)));
      for (const from of layout.series.filter(drives)) edges[k].push([from, to]);
      converged &&= fit.converged;
    }
    options.onProgress?.({ stage: 'path', fraction: (done + 1) / layout.series.length });
  }
  if (!converged) warnings.push('Some fits did not converge. Raise maxIterations, or end the path at a larger λ.');
  return { lambdas, edges, converged, warnings: [...warnings, ...design.warnings] };
}

function pathKeys(): string[] {
  const series = ['columns', 'ignore', 'time', 'lags', 'family'];
  return [
    ...series,
    'basis',
    'smoothness',
    'standardize',
    'differences',
    'tolerance',
    'maxIterations',
    ...gridOptionKeys,
    ...runOptionKeys,
  ];
}

function settingsOf(options: NetworkPathOptions, { loss }: Transitions): NodeSettings {
  const { smoothness = 0, tolerance, maxIterations } = options;
  if (smoothness !== 'auto') checkNumber('smoothness', smoothness, { min: 0 });
  const basis = options.basis ?? (smoothness === 0 ? naturalSpline({ df: 3 }) : kernelBasis());
  if (smoothness !== 0 && !basis.roughness)
    throw new SummandError(
      'incompatible',
      `This smoothness does not suit the basis ${quote(basis.name)}. Use kernelBasis().`,
    );
  return {
    basis,
    smoothness,
    standardize: checkFlag('standardize', options.standardize ?? true),
    differences: checkFlag('differences', options.differences ?? true) && isLocationLoss(loss),
    tolerance,
    maxIterations,
  };
}

function givenLambda(
  { past, next, loss }: Transitions,
  { basis }: NodeSettings,
  options: NetworkOptions,
): number | undefined {
  const { lambda, plugIn } = options;
  if (lambda === undefined && plugIn === undefined) return undefined;
  const [first, second] = ['lambda', 'plugIn', 'tuner', 'splits', 'testSize', ...gridOptionKeys].filter(
    (key) => options[key as keyof NetworkOptions] !== undefined,
  );
  if (second) throw new SummandError('invalid-option', `Give ${first} or ${second}, not both.`);
  if (lambda !== undefined) return checkNumber('lambda', lambda, { min: 0 });
  const context = { weights: new Float64Array(past.rowCount).fill(1), warn: () => {} };
  const sizes = past.columns.map((column) => blockOf(basis, basis.learn([column], context), [column]).size);
  return (
    checkNumber('plugIn', plugIn, { above: 0 }) * plugInRate(loss, past.rowCount, next.names.length, Math.max(...sizes))
  );
}

async function gridOf(design: SharedDesign, series: readonly string[], options: GridOptions): Promise<number[]> {
  if (options.lambdas !== undefined) return lambdaGrid(options)(0);
  const grid = lambdaGrid({ lambdaCount: options.lambdaCount ?? 25, lambdaMinRatio: options.lambdaMinRatio ?? 0.02 });
  let lambdaMax = 0;
  for (const name of series) lambdaMax = Math.max(lambdaMax, (await openNode(design, name)).lambdaMax);
  return grid(lambdaMax);
}

async function openNode(design: SharedDesign, name: string): Promise<NodeFitter> {
  const node = await design.open(name);
  if (node) return node;
  throw new SummandError(
    'invalid-data',
    `The series ${quote(name)} is constant on all the steps that have a history. Leave it out.`,
  );
}

function nodeModel({ data, nullDeviance }: NodeFitter, fit: PathFit, familyInferred: boolean): AdditiveModel {
  const { names, rowCount } = data.table;
  const { lambda, deviance, converged, gap } = fit;
  const { loss, response } = data;
  const dispersion = loss.dispersion ?? deviance / Math.max(1, rowCount - 1 - fit.degreesOfFreedom);
  const sourceRows = new Int32Array(rowCount).map((_, row) => row);
  return buildModel(
    { ...data, predictors: names, sourceRows, sourceRowCount: rowCount, familyInferred, warnings: [] },
    fit,
    {
      method: 'network',
      title: 'Additive autoregression',
      details: isLocationLoss(loss)
        ? { spread: spreadOf(response.values, response.weights), carried: data.offset }
        : undefined,
      statistics: { deviance, nullDeviance, candidateCount: names.length, lambda, converged, gap, dispersion },
    },
  );
}
