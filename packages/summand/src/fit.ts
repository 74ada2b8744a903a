import {
  buildModel,
  dataOptionKeys,
  namedColumns,
  prepareData,
  takeRows,
  type AdditiveModel,
  type DataOptions,
  type KnowledgeOptions,
  type PreparedData,
  type TrainingData,
} from '@summand/additive';
import {
  checkFlag,
  checkKnowledge,
  knowledgeKeys,
  knownColumns,
  fitSeparately,
  learnFromPilots,
  likelihoodOf,
  predictorFor,
} from '@summand/additive/internal';
import {
  checkKeys,
  checkNumber,
  quote,
  runOptionKeys,
  SummandError,
  type Basis,
  type RunOptions,
  type TableInput,
} from '@summand/kernel';
import { checkCombination } from '@summand/solver';
import { poisson } from '@summand/standard';
import { fitCandidates, type Settings } from './candidates.js';
import { finish } from './finish.js';
import { withInference } from './inference/inference.js';
import { listRecipes } from './recipes.js';
import { describe } from './report.js';
import { ACCEPTS } from './search/point.js';
import { checkStability, selectStably, type StabilityOptions } from './stability.js';
import { isTall, searchTall, splitRows } from './tall.js';
import { validate, type Validated } from './validation.js';

export interface FitOptions extends DataOptions, KnowledgeOptions, RunOptions {
  /**
   * Which pairs of columns may interact: `auto` (the default) searches for them and keeps them if cross-validation
   * agrees; `all` searches and keeps whatever it finds; a list of pairs tries only those.
   */
  readonly interactions?: 'auto' | 'none' | 'all' | readonly (readonly [string, string])[];
  /** The basis of every numeric column, in place of the fit's own splines. The search still decides how much of it to use. */
  readonly basis?: Basis;
  /** The basis of single columns, by name. */
  readonly terms?: Readonly<Record<string, { readonly basis?: Basis }>>;
  /** Also test each candidate column, allowing for the search. The results are in `details.pValues`, and the bands follow them. */
  readonly inference?: boolean;
  /** Also run stability selection. Its result is in `details.stability`. */
  readonly stability?: boolean | StabilityOptions;
}

/** Finds which columns explain the target, in what shape, and how well. It needs no tuning. */
export async function fit(source: TableInput, options: FitOptions): Promise<AdditiveModel> {
  checkKeys('fit', options, [
    ...dataOptionKeys,
    ...runOptionKeys,
    ...knowledgeKeys,
    'interactions',
    'stability',
    'inference',
    'basis',
    'terms',
  ]);
  const { interactions = 'auto', seed } = options;
  if (seed !== undefined) checkNumber('seed', seed, { integer: true });
  const prepared = prepareData(source, options, {
    named: [
      ...namedColumns({ terms: options.terms, interactions: Array.isArray(interactions) ? interactions : [] }),
      ...knownColumns(options),
    ],
    levelsForCodes: true,
  });
  const isTested = checkFlag('inference', options.inference);
  const model = await fitSeparately(prepared, (data) => fitPrepared(data, options));
  return isTested ? withInference(model, prepared, options) : model;
}

async function fitPrepared(prepared: PreparedData, options: FitOptions): Promise<AdditiveModel> {
  const { interactions = 'auto', seed } = options;
  const stabilityOptions = options.stability ? checkStability(options.stability) : undefined;
  likelihoodOf(prepared, ACCEPTS);
  const settings = {
    columns: prepared.predictors,
    pairs: checkPairs(interactions, prepared),
    ...checkBases(options, prepared),
    ...checkKnowledge(options, prepared),
  };
  checkShapes(settings);
  options.onProgress?.({ stage: 'search', fraction: 0 });
  const data = await withLearnedLoss(prepared, settings, options);
  const { table, response, loss, offset, predictors } = data;
  const training = {
    table: table.select(offset === undefined ? predictors : [...predictors, offset]),
    response,
    loss,
    offset,
  };
  const { search, finished, recipe, testError, heldOut } = isTall(data)
    ? await chooseTall(training, settings, options)
    : await validate(training, settings, interactions !== 'auto', options);
  const stability =
    stabilityOptions && (await selectStably({ data: training, settings, seed }, stabilityOptions, options));
  const report = describe(search, finished, recipe, stability);
  return buildModel(data, finished.fit, {
    ...report,
    heldOut,
    statistics: { ...report.statistics, testError },
  });
}

async function chooseTall(data: TrainingData, settings: Settings, options: RunOptions): Promise<Validated> {
  const { search, found, ...tested } = await searchTall(data, settings, options);
  const [recipe] = listRecipes(1, false);
  return { search, finished: await finish({ search, sparse: [found] }, recipe), recipe, ...tested };
}

function checkPairs(
  interactions: NonNullable<FitOptions['interactions']>,
  { table, predictors }: PreparedData,
): Settings['pairs'] {
  if (interactions === 'none') return 'none';
  if (interactions === 'auto' || interactions === 'all') return 'search';
  if (
    !Array.isArray(interactions) ||
    !interactions.every((pair) => Array.isArray(pair) && pair.length === 2 && pair[0] !== pair[1])
  ) {
    throw new SummandError(
      'invalid-option',
      'interactions must be "auto", "none", "all" or a list of pairs of different columns, such as [["a", "b"]].',
    );
  }
  const stranger = interactions.flat().find((name) => !predictors.includes(table.column(name).name));
  if (stranger === undefined) return interactions;
  throw new SummandError('invalid-option', `Column ${quote(stranger)} is not a predictor, so it cannot interact.`);
}

function checkBases({ basis, terms = {} }: FitOptions, data: PreparedData): Pick<Settings, 'basis' | 'bases'> {
  const bases = Object.entries(terms).flatMap(([name, own]) => {
    checkKeys(`The term ${quote(name)}`, own, ['basis']);
    if (data.predictors.includes(data.table.column(name).name)) return own.basis ? [[name, own.basis] as const] : [];
    throw new SummandError('invalid-option', `Column ${quote(name)} is not a predictor, so it takes no basis.`);
  });
  checkCombination(data.loss, [], [...(basis === undefined ? [] : [basis]), ...bases.map(([, own]) => own)]);
  return { basis, bases };
}

function checkShapes({ directions = [], periods = [], bases = [], pairs }: Settings): void {
  const paired = typeof pairs === 'string' ? [] : pairs.flat();
  for (const [name] of [...directions, ...periods])
    if (bases.some(([own]) => own === name))
      throw new SummandError(
        'incompatible',
        `Column ${quote(name)} cannot be monotone or cyclic and have a basis of its own too.`,
      );
  for (const [name] of directions)
    if (paired.includes(name))
      throw new SummandError('incompatible', `Column ${quote(name)} is monotone, so it cannot be in a pair.`);
}

/** The loss learns its own parameters from fits without pairs. The search estimates the dispersion of counts itself. */
async function withLearnedLoss(
  data: PreparedData,
  settings: Settings,
  { seed, signal }: RunOptions,
): Promise<PreparedData> {
  if (data.familyInferred && data.loss.learn) return { ...data, loss: poisson() };
  return learnFromPilots(data, async (all) => {
    const rows = isTall(all) ? takeRows(all, splitRows(all.response, seed).sample) : all;
    const { search, sparse } = await fitCandidates(rows, { ...settings, pairs: 'none' }, signal);
    const [found] = sparse;
    return { eta: predictorFor(all)(search.toFit(found.point)), degreesOfFreedom: found.degreesOfFreedom + 1 };
  });
}
