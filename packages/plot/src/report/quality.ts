// What a model predicts, and how well beside always guessing, in sentences.
import type { FitStatistics } from '@summand/additive';
import { capital, measureOf, type Checks, type Outcome } from '@summand/evaluate/internal';
import { quote, quoteAll } from '@summand/kernel';
import { predictedName, type Described } from '../effect-scale.js';
import { numberText, percent } from '../text.js';

/** A model of any kind, and what is known of its errors. Checks of `given` rows are of its own training rows. */
export interface Judged extends Described {
  readonly outcome: Outcome;
  readonly statistics?: FitStatistics;
  readonly checks?: Pick<Checks, 'source' | 'scores' | 'measure' | 'commonest'>;
}

/** A model that removes less than this share of the error of guessing is called no better. */
const LEAST_GAIN = 0.005;
/** A classifier that makes more than this share of the mistakes of guessing is said to be of little use for naming classes. */
const FEW_SAVED = 0.85;
const MOST_NAMED = 8;

export function subjectSentence(model: Judged): string {
  const { classes, loss } = model;
  const { average, event, offset, targets } = model.outcome;
  const target = quote(model.target);
  const given = offset === undefined ? '' : `, given the offset ${quote(offset)}`;
  if (classes && loss.probabilities)
    return `The model gives the probability of each level of ${target}, from the lowest up: ${quoteAll(classes, MOST_NAMED)}.`;
  if (classes && (model.outputs ?? classes.length > 2))
    return `The model gives the probability of each class of ${target}: ${quoteAll(classes, MOST_NAMED)}.`;
  if (classes) {
    const share = average?.length === 2 ? ` That is so of ${percent(average[1])} of the rows.` : '';
    return `The model gives the probability that ${target} is ${quote(classes[1])}, and not ${quote(classes[0])}${given}.${share}`;
  }
  if (loss.coupled)
    return `The model gives the hazard: the rate at which the event${event === undefined ? '' : ` ${quote(event)}`} comes as ${target} passes. A higher hazard means sooner.`;
  if (targets.length > 1) return `The model predicts ${quoteAll(targets, MOST_NAMED)}.`;
  const noise = loss.predictors?.[1]?.describesNoise ? ', and how widely it varies' : '';
  return `The model predicts ${predictedName(model, target)}${given}${noise}.`;
}

/** Where the model has a test error, the figures are those of its summary. */
export function qualitySentences(model: Judged): string {
  const { statistics, checks, classes, loss } = model;
  const errors = errorsOf(model);
  if (!errors) return statistics ? trainingSentence(statistics) : '';
  const isUseless = errors.baseline - errors.loss < LEAST_GAIN * Math.abs(errors.baseline);
  const concordance = checks?.scores.concordance;
  const [first, ...others] = [
    ...(classes ? classClauses(model, isUseless) : []),
    concordance !== undefined &&
      `it tells which of two rows has its event first ${percent(concordance)} of the time, where guessing gives 50%.`,
    `its ${errors.name} is ${numberText(errors.loss)}, against ${numberText(errors.baseline)} for always guessing ${guessOf(model)}.`,
    ...(isUseless || classes || loss.coupled ? [] : numberClauses(model)),
  ].filter((clause) => clause !== false);
  const isTraining = !statistics?.testError && checks?.source === 'given';
  return [
    ...(isUseless ? ['It predicts no better than guessing.'] : []),
    `${isTraining ? 'On its own training rows' : 'On rows that it has not seen'}, ${first}`,
    ...others.map(capital),
    ...(isTraining ? ['It may do much worse on new rows.'] : []),
  ].join(' ');
}

/** Where the figures of held-out rows come from. */
export function sourceSentence({ statistics, checks }: Judged): string {
  const { testError, tuning } = statistics ?? {};
  if (testError) return `The errors were measured by ${testError.method}.`;
  if (checks?.source === 'approximate')
    return 'The errors come from an approximation to leaving out each row in turn. It takes the terms as given, so it may be optimistic.';
  return checks?.source === 'held-out' && tuning?.heldOut
    ? 'The rows that measured the errors also chose λ, so the errors are a little optimistic.'
    : '';
}

function trainingSentence({ deviance, nullDeviance }: FitStatistics): string {
  const explained = percent(nullDeviance > 0 ? 1 - deviance / nullDeviance : 0);
  return `On its own training rows, it explains ${explained} of the variation (the deviance) that always guessing leaves. It may do much worse on new rows.`;
}

function errorsOf({ statistics, checks, loss }: Judged): { name: string; loss: number; baseline: number } | undefined {
  const testError = statistics?.testError;
  if (!testError) return checks && { name: checks.measure, ...checks.scores };
  const measure = measureOf(loss);
  const [own, baseline] = [testError.deviance, testError.nullDeviance].map((value) => measure.fromDeviance(value));
  return { name: measure.name, loss: own, baseline };
}

function guessOf({ classes, loss, outcome }: Judged): string {
  if (classes) return 'the share of each class';
  if (loss.coupled) return 'the same hazard';
  if (outcome.offset !== undefined) return 'from the offset alone';
  return loss.variance ? 'the average' : 'one value';
}

function numberClauses({ statistics, checks, loss }: Judged): (string | false)[] {
  const { testError, leastDeviance = 0 } = statistics ?? {};
  const left = testError && (testError.deviance - leastDeviance) / (testError.nullDeviance - leastDeviance);
  // A quantile is not meant to come near its rows.
  const mae = (loss.options?.tau ?? 0.5) === 0.5 ? checks?.scores.mae : undefined;
  return [
    left !== undefined && `it explains ${percent(1 - left)} of the variation.`,
    mae !== undefined && `a prediction is off by ${numberText(mae)} on average.`,
  ];
}

function classClauses(model: Judged, isUseless: boolean): (string | false)[] {
  const { accuracy, auc } = model.checks?.scores ?? {};
  const wrong = model.statistics?.testError?.errorRate ?? (accuracy === undefined ? undefined : 1 - accuracy);
  const majority = majorityOf(model);
  if (wrong === undefined || !majority) return [];
  const guessed = 1 - majority.share;
  return [
    `it names the wrong class for ${percent(wrong)}.`,
    `always guessing the commonest, ${quote(model.classes![majority.position])}, is wrong for ${percent(guessed)}.`,
    !isUseless &&
      wrong > FEW_SAVED * guessed &&
      'so its use lies more in its probabilities than in the class that it names.',
    auc !== undefined &&
      model.classes!.length === 2 &&
      `given one row of each class, the model ranks them rightly ${percent(auc)} of the time (the AUC), where guessing gives 50%.`,
  ];
}

/** The commonest class of training, and its share of the rows that were tested, if those are known. */
function majorityOf({ checks, outcome }: Judged): { position: number; share: number } | undefined {
  const total = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
  const sizes = checks?.scores.confusion?.map(total) ?? outcome.average;
  if (!sizes) return undefined;
  const position = checks?.commonest ?? sizes.indexOf(Math.max(...sizes));
  return { position, share: sizes[position] / total(sizes) };
}
