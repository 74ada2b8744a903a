// Settles the parameter of each candidate smoother, and keeps the one that scores best.
import { SummandError, type RunOptions, type Smoother } from '@summand/kernel';
import { meanAndVariance } from '@summand/numerics';
import type { LinearMethod } from '../augment.js';
import { familyOf } from '../component.js';
import { buildOrExplain, parameterForDf, type Family, type Prepared } from '../family.js';
import { designOf, nodeMeans, reweighted, type Design } from '../nodes.js';
import { scoreOf, type Criterion } from './criteria.js';
import { gapPoints, swings } from './gaps.js';
import { partlyLinearFitter, plainFitter, type Fitter, type Trial } from './least-squares.js';
import { localFitter } from './local-fitter.js';
import { reweightedFitter, type Reweighting } from './reweighted.js';
import type { Sample } from './sample.js';
import { search, type SearchPoint, type SearchResult } from './search.js';

export interface Plan {
  readonly sample: Sample;
  readonly criterion: Criterion;
  readonly variance?: number;
  readonly multiplier?: number;
  readonly maxDf?: number;
  readonly linearMethod: LinearMethod;
  readonly scheme?: Reweighting;
  readonly run: RunOptions;
}

export interface Chosen extends SearchResult {
  readonly best: SearchPoint;
  readonly smoother: Smoother;
  readonly prepared: Prepared;
  readonly trial: Trial;
  readonly tuned: boolean;
}

export async function choose(smoothers: readonly Smoother[], plan: Plan): Promise<Chosen> {
  const { x, response } = plan.sample;
  const resolution = 1e-20 * meanAndVariance(response.values, response.weights)[1] * response.weights[0];
  const placed: SearchPoint[] = [];
  let chosen: Chosen | undefined;
  for (const smoother of smoothers) {
    const family = familyOf(smoother);
    checkFamily(family, plan);
    const design = designOf(x[0], response.weights, family.mostNodes);
    const adapted = family.adapt?.(design.nodes, nodeMeans(design, response.values), plan.run.seed ?? 1);
    for (const candidate of adapted ?? [{ smoother, spent: 0 }]) {
      const own = await settle(candidate.smoother, design, candidate.spent, plan, resolution, adapted !== undefined);
      if (!own || (adapted && own.best.df > maxDfOf(plan, false) && family.parameter === undefined)) continue;
      if (adapted) placed.push(own.best);
      if (!chosen || own.best.score < chosen.best.score - resolution) chosen = adapted ? { ...own, path: placed } : own;
    }
  }
  if (chosen) return { ...chosen, tuned: chosen.tuned || smoothers.length > 1 || placed.length > 1 };
  const causes = [
    'x may have too few distinct values for this smoother, or maxDf may be too low',
    ...(plan.sample.linear.length > 0
      ? ['a linear column may be a smooth function of x, or a combination of the others']
      : []),
    ...(plan.scheme ? ['the iterations may have no finite limit, as when x separates two classes'] : []),
  ];
  throw new SummandError('incompatible', `No fit could be found: ${causes.join('; ')}.`);
}

/** Near interpolation, a count of terms wins by chance, and some criteria fall to zero whatever the data. */
function maxDfOf({ maxDf, sample, criterion }: Plan, continuous: boolean): number {
  const n = sample.response.values.length;
  const steady = continuous && !['aic', 'fpe', 'shibata'].includes(criterion);
  return maxDf ?? Math.min(0.95 * n, steady ? n : Math.max(n / 2, 6 + sample.linear.length));
}

function checkFamily(family: Family, { sample, scheme }: Plan): void {
  if ((family.nonlinear || family.adapt) && sample.linear.length > 0)
    throw new SummandError('incompatible', `Linear terms need a linear smoother, and this ${family.label} is not.`);
  if (family.adapt && scheme)
    throw new SummandError(
      'incompatible',
      'Knots are placed by least squares. For other losses, use quantile or uniform knots.',
    );
}

async function settle(
  smoother: Smoother,
  design: Design,
  spent: number,
  plan: Plan,
  resolution: number,
  optional: boolean,
): Promise<Chosen | undefined> {
  const { sample, criterion, variance, multiplier } = plan;
  const family = familyOf(smoother);
  const prepared = family.prepare(design.nodes);
  const fitter = fitterOf(family, prepared, design, plan);
  const n = design.x.length;
  function pointOf(parameter: number, trial: Trial): SearchPoint {
    if (criterion === 'gml' && !trial.likelihood && !trial.laplace)
      throw new SummandError('incompatible', 'GML is for smoothingSpline, with no linear terms and not robust.');
    const df = trial.df + spent;
    return {
      parameter,
      df,
      score: df < n - 1e-6 ? scoreOf(criterion, { ...trial, df }, { n, variance, multiplier }) : Infinity,
    };
  }
  const tuned = family.parameter === undefined && family.df === undefined;
  let result: SearchResult = { path: [], atLimit: false };
  let parameter = family.parameter;
  if (tuned) {
    const fullDf = design.nodes.x.length + sample.linear.length;
    const gaps = family.nonlinear ? new Float64Array(0) : gapPoints(design.nodes);
    const assess = (value: number): SearchPoint | undefined => {
      const trial = fitter(value);
      const point = trial && pointOf(value, trial);
      return point && value !== prepared.candidates[0] && swings(trial, gaps) ? { ...point, score: Infinity } : point;
    };
    result = await search(
      { ...prepared, rowCount: n, fullDf, maxDf: maxDfOf(plan, prepared.continuous), resolution },
      assess,
      plan.run,
    );
    parameter = result.best?.parameter;
  } else parameter ??= parameterForDf(prepared, family.df! + sample.linear.length, (value) => fitter(value)?.df);
  if (parameter === undefined) return undefined;
  const trial = fitter(parameter);
  if (!trial && !optional) buildOrExplain(family, prepared, parameter, nodeMeans(design, sample.response.values));
  return trial && { ...result, best: pointOf(parameter, trial), smoother, prepared, trial, tuned };
}

function fitterOf(family: Family, prepared: Prepared, design: Design, { sample, scheme, linearMethod }: Plan): Fitter {
  const bySquares = (own: Prepared, rows: Design, y: Float64Array): Fitter =>
    sample.linear.length > 0
      ? partlyLinearFitter(own, rows, y, sample.linearValues, linearMethod)
      : plainFitter(own, rows, y);
  if (!scheme) return bySquares(prepared, design, sample.response.values);
  if (family.local) return localFitter(family.local, design, sample, scheme);
  return reweightedFitter(scheme, (values, weights) => {
    const rows = reweighted(design, weights);
    return bySquares(family.prepare(rows.nodes), rows, values);
  });
}
