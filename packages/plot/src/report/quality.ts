// What a model predicts, and how well beside always guessing, in sentences.
import type { AdditiveModel, TestError } from '@summand/additive';
import { measureOf, outcomeOf, type Checks } from '@summand/evaluate/internal';
import { quote, quoteAll } from '@summand/kernel';
import { predictedName } from '../effect-scale.js';
import { numberText, percent } from '../text.js';

/** A model that removes less than this share of the error of guessing is called no better. */
const LEAST_GAIN = 0.005;

export function subjectSentence(model: AdditiveModel): string {
  const { classes, outputs, loss } = model;
  const { average, event, offset, targets } = outcomeOf(model);
  const target = quote(model.target);
  const given = offset === undefined ? '' : `, given the offset ${quote(offset)}`;
  if (classes && loss.probabilities)
    return `The model gives the probability of each level of ${target}, from the lowest up: ${quoteAll(classes, 12)}.`;
  if (classes && outputs)
    return `The model gives the probability of each class of ${target}: ${quoteAll(classes, 12)}.`;
  if (classes) {
    const share = average ? ` That is so of ${percent(average[1])} of the rows.` : '';
    return `The model gives the probability that ${target} is ${quote(classes[1])}, and not ${quote(classes[0])}${given}.${share}`;
  }
  if (loss.coupled)
    return `The model gives the hazard: the rate at which ${event === undefined ? 'the event' : `the event ${quote(event)}`} comes as ${target} passes. A higher hazard means sooner.`;
  if (targets.length > 1) return `The model predicts ${quoteAll(targets, 12)}.`;
  const noise = loss.predictors?.[1]?.describesNoise ? ', and how widely it varies' : '';
  return `The model predicts ${predictedName(model, target)}${given}${noise}.`;
}

/** Where the model has a test error, the figures are those of its summary. */
export function qualitySentences(model: AdditiveModel, checks: Checks | undefined): string[] {
  const { testError, deviance, nullDeviance } = model.statistics;
  if (!testError && !checks)
    return [
      `On its own training rows, it explains ${percent(nullDeviance > 0 ? 1 - deviance / nullDeviance : 0)} of the variation (the deviance) that always guessing leaves. It may do worse on new rows.`,
    ];
  const { name, loss, baseline } = errorsOf(model, checks);
  const isUseless = baseline - loss < LEAST_GAIN * Math.abs(baseline);
  const [own, guessed] = [loss, baseline].map((value) => numberText(value));
  const concordance = checks?.scores.concordance;
  const sentences = [
    isUseless && 'It predicts no better than guessing.',
    ...(model.classes ? classSentences(model, checks, isUseless) : []),
    concordance !== undefined &&
      `Of two rows that it has not seen, it tells which has its event first ${percent(concordance)} of the time, where guessing gives 50%.`,
    `${model.classes || concordance !== undefined ? 'Its' : 'On rows that it has not seen, its'} ${name} is ${own}, against ${guessed} for always guessing ${guessOf(model)}.`,
    !isUseless && !model.classes && !model.loss.coupled && gainSentence(model, checks),
  ];
  return sentences.filter((sentence) => typeof sentence === 'string');
}

/** Where the figures and the checks come from. */
export function sourceSentence(
  { statistics: { testError, tuning } }: AdditiveModel,
  checks: Checks | undefined,
): string {
  if (testError) return `The errors were measured by ${testError.method}.`;
  if (!checks) return '';
  return checks.source === 'approximate'
    ? 'The errors come from an approximation to leaving out each row in turn. It takes the terms as given, so it may be optimistic.'
    : `The errors were measured on held-out rows.${tuning?.heldOut ? ' Those also chose λ, so they are a little optimistic.' : ''}`;
}

function errorsOf(model: AdditiveModel, checks: Checks | undefined): { name: string; loss: number; baseline: number } {
  const { testError } = model.statistics;
  if (!testError) return { name: checks!.measure, ...checks!.scores };
  const { name, fromDeviance } = measureOf(model.loss);
  return { name, loss: fromDeviance(testError.deviance), baseline: fromDeviance(testError.nullDeviance) };
}

function guessOf({ classes, loss }: AdditiveModel): string {
  if (classes) return 'the share of each class';
  if (loss.coupled) return 'the same hazard';
  return loss.variance ? 'the average' : 'one value';
}

function gainSentence({ statistics, loss }: AdditiveModel, checks: Checks | undefined): string | false {
  const { testError, leastDeviance = 0 } = statistics;
  const explained = ({ deviance, nullDeviance }: TestError): number =>
    1 - (deviance - leastDeviance) / (nullDeviance - leastDeviance);
  // A quantile is not meant to come near its rows.
  const mae = (loss.options?.tau ?? 0.5) === 0.5 ? checks?.scores.mae : undefined;
  const parts = [
    testError && `It explains ${percent(explained(testError))} of the variation.`,
    mae !== undefined && `A prediction is off by ${numberText(mae)} on average.`,
  ].filter(Boolean);
  return parts.length > 0 && parts.join(' ');
}

function classSentences(model: AdditiveModel, checks: Checks | undefined, isUseless: boolean): (string | false)[] {
  const { accuracy, auc } = checks?.scores ?? {};
  const wrong = model.statistics.testError?.errorRate ?? (accuracy === undefined ? undefined : 1 - accuracy);
  const majority = majorityOf(model, checks);
  if (wrong === undefined || !majority) return [];
  const [label, guessed] = [quote(model.classes![majority.position]), 1 - majority.share];
  return [
    `On rows that it has not seen, it names the wrong class for ${percent(wrong)}. Always guessing the commonest, ${label}, is wrong for ${percent(guessed)}.`,
    !isUseless &&
      wrong > 0.85 * guessed &&
      'So its use lies more in its probabilities than in the class that it names.',
    auc !== undefined &&
      model.classes!.length === 2 &&
      `Given one row of each class, it ranks them rightly ${percent(auc)} of the time (the AUC), where guessing gives 50%.`,
  ];
}

/** The commonest class of training, and its share of the rows that were tested, if those are known. */
function majorityOf(model: AdditiveModel, checks: Checks | undefined): { position: number; share: number } | undefined {
  const total = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
  const sizes = checks?.scores.confusion?.map(total) ?? outcomeOf(model).average;
  if (!sizes) return undefined;
  const position = checks?.commonest ?? sizes.indexOf(Math.max(...sizes));
  return { position, share: sizes[position] / total(sizes) };
}
