// LASSO-Patternsearch (Shi, Wahba, Wright, Lee, Klein and Klein, 2008): a logistic lasso on every conjunction of
// binary risk factors up to some order, and then backward elimination among the survivors.
import {
  buildModel,
  fitTuned,
  formatNumber,
  prepareData,
  type AdditiveModel,
  type DataOptions,
  type PreparedData,
  type Tuning,
} from '@summand/additive';
import { checkFlag } from '@summand/additive/internal';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  inlineExecutor,
  quoteAll,
  runOptionKeys,
  SummandError,
  type JsonObject,
  type RunOptions,
  type TableInput,
  type Tuner,
} from '@summand/kernel';
import { createRandom, dot } from '@summand/numerics';
import { asCounts } from '../common/gacv.js';
import { centeredFit, requireBinomial } from '../common/terms.js';
import { patternColumn, type Pattern } from './bits.js';
import { listConditions, ruleText, type Condition, type RiskySide } from './conditions.js';
import { passesOf, patternMethod, patternTerm } from './path.js';
import { checkCount, scrambleTask, search, type Found, type SearchJob } from './search.js';
import type { PatternModel } from '../details.js';

export interface PatternSearchOptions extends Omit<DataOptions, 'event' | 'offset' | 'groups' | 'time'>, RunOptions {
  /** The most conditions in a pattern. The default is all for up to 8 columns, and otherwise from 4 down to 2. */
  readonly order?: number;
  /** By column, its risky value or a side of a cut point. The default is each level but the first, or above the median. */
  readonly risky?: Readonly<Record<string, RiskySide>>;
  /** The default is `bgacv`, for a few strong patterns. `gacv` keeps more. */
  readonly criterion?: 'bgacv' | 'gacv';
  /** Chooses the lasso's λ in place of `criterion`, which still guides the elimination. */
  readonly tuner?: Tuner;
  /** Run the lasso at this λ, with no tuning. */
  readonly lambda?: number;
  /** Whether backward elimination follows the lasso. The default is true. */
  readonly eliminate?: boolean;
  /** Search only the columns whose own logistic regression has a p-value below this. */
  readonly screen?: number;
  /** How often to repeat the search on a permuted target, to count the patterns that chance gives. The default is 0. */
  readonly scrambles?: number;
  /** A search among more patterns than this is refused. The default is 20,000,000. */
  readonly maxPatterns?: number;
}

const LABELS = { method: 'pattern-search', title: 'Pattern search' };

/** Finds the few conjunctions of risk factors that explain a binary target. Each term of the model is named by its rule. */
export async function patternSearch(source: TableInput, options: PatternSearchOptions): Promise<PatternModel> {
  const settings = readSettings(options);
  const scrambles = checkNumber('scrambles', options.scrambles ?? 0, { integer: true, min: 0, max: 1e6 });
  const { risky = {} } = options;
  const data = prepare(source, options, risky);
  const warnings: string[] = [];
  const groups = listConditions(data, risky, warnings);
  if (settings.order !== undefined && settings.screen === undefined)
    checkCount(
      groups.map(({ length }) => length),
      settings.order,
      settings.maxPatterns,
    );
  const path = { ...LABELS, data, engine: patternMethod, settings: { predictors: data.predictors, risky, settings } };
  const { lambda, tuning } = options.tuner
    ? (await fitTuned(path, options.tuner, options)).statistics
    : { ...settings, tuning: undefined };
  const job = { passes: passesOf(data, groups), response: data.response, settings: { ...settings, lambda } };
  const found = await search(job, options);
  const scrambled = scrambles > 0 ? await scramble(job, scrambles, options) : undefined;
  return modelOf(
    data,
    found,
    found.columns.flatMap((column) => groups[column]),
    { settings, warnings, scrambled, tuning },
  ) as PatternModel;
}

function readSettings(options: PatternSearchOptions): SearchJob['settings'] {
  const own = ['order', 'risky', 'criterion', 'tuner', 'lambda', 'eliminate', 'screen', 'scrambles', 'maxPatterns'];
  checkKeys('patternSearch', options, [
    'target',
    'family',
    'positive',
    'weights',
    'weightsAre',
    'columns',
    'ignore',
    ...runOptionKeys,
    ...own,
  ]);
  const { order, lambda, screen } = options;
  if (options.tuner && (lambda !== undefined || options.scrambles))
    throw new SummandError('invalid-option', 'A tuner goes with neither lambda nor scrambles.');
  return {
    order: order === undefined ? undefined : checkNumber('order', order, { integer: true, min: 1 }),
    lambda: lambda === undefined ? undefined : checkNumber('lambda', lambda, { above: 0 }),
    screen: screen === undefined ? undefined : checkNumber('screen', screen, { above: 0, max: 1 }),
    criterion: checkChoice('criterion', options.criterion ?? 'bgacv', ['bgacv', 'gacv']),
    eliminate: checkFlag('eliminate', options.eliminate ?? true),
    maxPatterns: checkNumber('maxPatterns', options.maxPatterns ?? 2e7, { min: 1 }),
  };
}

function prepare(source: TableInput, options: PatternSearchOptions, risky: object): PreparedData {
  checkKeys('risky', risky, Object.keys(risky ?? {}));
  const named = [...Object.keys(risky), ...(options.columns ?? [])];
  requireBinomial('Pattern search', options.family);
  const data = prepareData(
    source,
    { ...options, family: options.family ?? 'binomial' },
    { named, reserved: options.tuner?.columns },
  );
  checkKeys('risky', risky, data.predictors);
  const response = asCounts(data.response);
  if (options.scrambles && response.weights.some((weight) => weight !== response.weights[0]))
    throw new SummandError(
      'invalid-option',
      'Scrambling permutes single rows, so it takes no weights. Give a row for each subject.',
    );
  return { ...data, response };
}

type Scrambled = { readonly runs: number; readonly countsByOrder: readonly number[] };
type Report = { settings: SearchJob['settings']; warnings: string[]; scrambled?: Scrambled; tuning?: Tuning };

async function scramble(
  job: SearchJob,
  runs: number,
  { seed, signal, onProgress, executor = inlineExecutor }: RunOptions,
): Promise<Scrambled> {
  const random = createRandom(seed);
  const seeds = Array.from({ length: runs }, () => random.integer(2 ** 31));
  const onDone = (count: number): void => onProgress?.({ stage: 'scrambling', fraction: count / runs });
  const orders = (await executor.map(scrambleTask, job, seeds, { signal, onDone })).flat();
  const length = orders.reduce((a, b) => Math.max(a, b), 0);
  return { runs, countsByOrder: Array.from({ length }, (_, k) => orders.filter((order) => order === k + 1).length) };
}

function modelOf(
  data: PreparedData,
  { sample, lasso, final, forms, order, patternCount }: Found,
  conditions: readonly Condition[],
  { settings, warnings, scrambled, tuning }: Report,
): AdditiveModel {
  const spell = (pattern: Pattern): Condition[] => pattern.map((j) => conditions[j]);
  const { beta, loss, converged } = final.fit;
  const rules = forms.map(([shortest, ...others], j) => ({
    rule: ruleText(spell(shortest)),
    conditions: spell(shortest),
    coefficient: beta[j + 1],
    rowCount: dot(patternColumn(sample.bits, shortest), sample.response.weights),
    aliases: others.map((alias) => ruleText(spell(alias))),
  }));
  const terms = rules.map((rule) => patternTerm(data, rule.conditions, rule.coefficient));
  const negative = rules.filter(({ coefficient }) => coefficient < 0).map(({ rule }) => rule);
  if (negative.length > 0)
    warnings.push(
      `Some patterns lower the risk: ${quoteAll(negative)}. A column may have its risky side the other way round; see the option "risky".`,
    );
  if (final.isSeparated)
    warnings.push(
      'The patterns separate some rows, which all have one outcome. A weak ridge alone limits the coefficients.',
    );
  if (!converged || !lasso.fit.converged) warnings.push('The fit did not converge. Use a larger λ.');
  const lines = rules.flatMap(({ rule, coefficient, rowCount, aliases }) => [
    `  IF ${rule} THEN odds × ${formatNumber(Math.exp(coefficient))} (${Math.round(rowCount)} rows)`,
    ...aliases.map((alias) => `    the same rows as ${alias}`),
  ]);
  const chance =
    scrambled &&
    `${scrambled.runs} scrambles of the target gave ${scrambled.countsByOrder.reduce((a, b) => a + b, 0)} patterns in all.`;
  const details: JsonObject = {
    constant: beta[0],
    patterns: rules,
    order,
    criterion: settings.criterion,
    score: Number.isFinite(final.score) ? final.score : undefined,
    lassoPatterns: lasso.patterns.map((pattern) => ruleText(spell(pattern))),
    scrambled,
  };
  return buildModel(data, centeredFit(data, beta[0], terms), {
    ...LABELS,
    statistics: {
      deviance: 2 * loss,
      nullDeviance: 2 * sample.empty.loss,
      candidateCount: patternCount - 1,
      lambda: lasso.lambda,
      tuning,
      converged: converged && lasso.fit.converged,
    },
    terms: rules.map(({ conditions: own, coefficient }) => ({
      kind: own.length > 1 ? 'interaction' : 'factor',
      details: { coefficient },
    })),
    details,
    notes: [
      `Rules, from odds of ${formatNumber(Math.exp(beta[0]))} where none holds:`,
      ...lines,
      ...(chance ? [chance] : []),
    ],
    warnings,
  });
}
