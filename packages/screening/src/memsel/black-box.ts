// MEMSEL around any predictor (White, 2017, chapter 4): share out the precision τ so that the predictor's loss is least,
// drop the columns that get none, and learn again from the rest.
import {
  checkChoice,
  checkKeys,
  checkNumber,
  checkSaved,
  checkShape,
  describeComponent,
  quote,
  runOptionKeys,
  SummandError,
  type Component,
  type Json,
  type Registry,
  type SavedModel,
  type TableInput,
} from '@summand/kernel';
import { createRandom, meanAndVariance } from '@summand/numerics';
import { lowest } from '@summand/numerics/internal';
import { standardised } from '../screen/columns.js';
import type { ScreeningPlugin } from '../screen/registry.js';
import { encodeAsNumbers, learnCoding, widthOf } from './coding.js';
import { contaminatedLoss, VARIANTS, type Variant } from './contaminate.js';
import { criterionOf, type SelectionCriterion } from './criteria.js';
import { regressionForest } from './forest.js';
import { emptyFit, prepareSelection, selectionKeys, type SelectionOptions } from './kernel-fits.js';
import { leastSquares, type Learner } from './learner.js';
import { tauGrid } from './linear.js';
import { checkSavedSelection, saveSelection, SelectionModel, type PathFit, type SavedSelection } from './model.js';
import { checkTaus, coordinateSearch, evenShares, rescaled, supportOf } from './simplex.js';

export interface MemselOptions extends SelectionOptions {
  /** The default is `regressionForest()`. */
  readonly learner?: Learner<unknown>;
  /** `XM` (the default) and `XD` fit the learner once. `WW` and `WX` fit it again at every λ. */
  readonly variant?: Variant;
  /** The power m in the precision λᵐ: 1, or 2 (the default). */
  readonly power?: number;
  /** The default is `sic`, which cannot keep every column. */
  readonly criterion?: SelectionCriterion;
  /** Noisy copies to fit to, and as many to score on, for `WW` and `WX`. The default is 1. */
  readonly copies?: number;
  /** Shares that each λ tries in a sweep, before a finer look round the best. The default is 10. */
  readonly gridSize?: number;
}

type Fitted = { readonly learner: Component; readonly center: number; readonly scale: number; readonly learned?: Json };

/** Selects columns for any learner, by default a regression forest, and fits it again to those. */
export async function memsel(data: TableInput, options: MemselOptions): Promise<SelectionModel> {
  checkKeys('memsel', options, [
    ...selectionKeys,
    ...runOptionKeys,
    'learner',
    'variant',
    'power',
    'criterion',
    'copies',
    'gridSize',
  ]);
  const { criterion: rule = 'sic', seed, signal, onProgress } = options;
  const learner = (options.learner ?? regressionForest()) as Learner;
  if (typeof learner.train !== 'function')
    throw new SummandError('invalid-option', 'learner must be a Learner, such as regressionForest().');
  const variant = checkChoice('variant', options.variant ?? 'XM', VARIANTS);
  const power = checkNumber('power', options.power ?? 2, { integer: true, min: 1, max: 2 });
  const copies = checkNumber('copies', options.copies ?? 1, { integer: true, min: 1 });
  const gridSize = checkNumber('gridSize', options.gridSize ?? 10, { integer: true, min: 3 });
  const criterion = criterionOf(rule);
  const prepared = prepareSelection(data, options, 'gaussian');
  const table = prepared.table.select(prepared.predictors);
  const codings = table.columns.map((column) => learnCoding(column, 0));
  const groups = table.columns.map((column, j) => encodeAsNumbers(codings[j], column));
  const owners = groups.flatMap((group, j) => group.map(() => j));
  const y = standardised(prepared.response.values);
  const [n, p] = [y.length, groups.length];
  const loss = contaminatedLoss(learner, { x: groups.flat(), y, variant, copies, seed });
  const objective = (lambda: Float64Array): number => loss(Float64Array.from(owners, (j) => lambda[j] ** power));

  const fitAt = async (tau: number, before?: PathFit): Promise<PathFit> => {
    const start = before && before.tau > 0 ? rescaled(before.lambda, tau) : evenShares(p, tau);
    const { lambda, value, converged } = await coordinateSearch(objective, start, gridSize, signal);
    const isLasso = variant === 'WW' && power === 1 && learner.leastSquares;
    const error = value - (isLasso ? noiseShare(loss, lambda, owners) : 0);
    return { tau, lambda, converged, score: criterion(error, supportOf(lambda).length, p, n) };
  };
  const given = checkTaus(options.tau);
  const path: PathFit[] = [];
  if (given) for (const tau of given) path.push(await fitAt(tau, path.at(-1)));
  else path.push(...(await searchGrid(fitAt, emptyFit({ table }, criterion(1, 0, p, n)), onProgress)));
  const chosen = path[lowest(path.map(({ score }) => score))];
  const support = supportOf(chosen.lambda);
  const [center, variance] = meanAndVariance(prepared.response.values, prepared.response.weights);
  const learned =
    support.length > 0
      ? learner.train(
          support.flatMap((j) => groups[j]),
          y,
          createRandom(seed),
        )
      : undefined;
  const isCapped = rule === 'sic' && !given && support.length === p - 1;
  const saved = saveSelection(prepared, path, chosen, {
    kind: 'learner-selection',
    method: 'memsel',
    title: `Measurement-error selection (${variant}${power}) for a ${learner.name} model`,
    criterion: rule === 'aicc' ? 'AICc' : rule.toUpperCase(),
    inputs: support.map((j) => codings[j]),
    state: { learner: describeComponent(learner), center, scale: Math.sqrt(variance), learned },
    warnings: isCapped
      ? ['SIC must leave one column out, and that is all it did. If every column may matter, use another criterion.']
      : [],
  });
  return learnerModel(saved, learner);
}

/**
 * Walks up every fourth τ of the thesis's grid, until the score has twice been beaten by a fit with fewer columns, and
 * then tries every τ between the neighbours of the best. The best τ tends to lie just before a column enters.
 */
async function searchGrid(
  fitAt: (tau: number, before?: PathFit) => Promise<PathFit>,
  empty: PathFit,
  onProgress: MemselOptions['onProgress'],
): Promise<PathFit[]> {
  const path = [empty];
  const bestAt = (): number => lowest(path.map(({ score }) => score));
  const sizeOf = ({ lambda }: PathFit): number => supportOf(lambda).length;
  const coarse = tauGrid(4).slice(1);
  for (const tau of coarse) {
    onProgress?.({ stage: 'searching', fraction: path.length / (coarse.length + 1) });
    path.push(await fitAt(tau, path.at(-1)));
    const best = bestAt();
    // At small τ every fit is shrunk almost to the mean, and losing to the empty model says nothing.
    if (tau > 10 && path.slice(best).filter((fit) => sizeOf(fit) > sizeOf(path[best])).length >= 2) break;
  }
  const best = bestAt();
  for (const k of best > 0 ? [best - 1, best] : []) {
    const [first, last] = [path[k].tau, coarse[k] ?? 0];
    let before = path[k];
    for (const tau of tauGrid(1).filter((tau) => tau > first && tau < last))
      path.push((before = await fitAt(tau, before)));
  }
  return path.sort((a, b) => a.tau - b.tau);
}

export const learners: Record<string, (options: never) => Learner> = {
  forest: regressionForest,
  'least-squares': leastSquares,
};

/** Makes a learner from its name and options: a built-in one, or one that a plugin lists in `learners`. */
export function findLearner({ name, options = {} }: Component, plugins: readonly ScreeningPlugin[] = []): Learner {
  const known = new Map([learners, ...plugins.map((plugin) => plugin.learners ?? {})].flatMap(Object.entries));
  const make = known.get(name) as ((options: object) => Learner) | undefined;
  if (make) return make(options);
  throw new SummandError(
    'unknown-plugin',
    `Unknown learner ${quote(name)}. Use forest or least-squares, or pass the plugin that lists it.`,
  );
}

export function readLearnerModel(saved: SavedModel, registry: Registry): SelectionModel {
  checkSavedSelection(saved);
  checkSaved(saved.classes === undefined, 'a regression has classes');
  checkShape<Fitted>(
    saved.state,
    { learner: { name: 'string', 'options?': 'object' }, center: 'number', scale: 'number' },
    'model.state',
  );
  return learnerModel(saved, findLearner(saved.state.learner, registry.plugins));
}

function learnerModel(saved: SavedSelection, learner: Learner): SelectionModel {
  const { center, scale, learned } = saved.state as Fitted;
  const width = saved.inputs.reduce((total, coding) => total + widthOf(coding), 0);
  const predict = width > 0 ? learner.predictor(learned!, width) : undefined;
  return new SelectionModel(saved, ({ columns, rowCount }) => {
    const fitted =
      predict?.(columns.flatMap((column, j) => encodeAsNumbers(saved.inputs[j], column))) ?? new Float64Array(rowCount);
    return [fitted.map((value) => center + scale * value)];
  });
}

/** The training-fit correction ‖β‖₁²/τ, which at a minimum is Σβ²/λ: how fast the loss falls with log τ. */
function noiseShare(
  loss: (precisions: Float64Array) => number,
  lambda: Float64Array,
  owners: readonly number[],
): number {
  const at = (factor: number): number => loss(Float64Array.from(owners, (j) => factor * lambda[j]));
  return (at(1 - 1e-4) - at(1 + 1e-4)) / 2e-4;
}
