// The columns of a prediction, by the names that a reader would give them.
import type { AdditiveModel } from '@summand/additive';
import { capital } from '@summand/evaluate/internal';
import type { Table } from '@summand/kernel';
import { className, effectScale, predictedName } from '../effect-scale.js';
import { numberText, percent } from '../text.js';

export interface Answer {
  readonly key: string;
  readonly label: string;
  readonly isShare?: boolean;
  /** It is shown as a multiple of this. */
  readonly unit?: number;
}

export function answersOf(model: AdditiveModel): Answer[] {
  const { classes, outputs, loss, intercept } = model;
  if (hasManyClasses(model))
    return classes!.map((label, k) => ({ key: `probability_${label}`, label: className(model, k), isShare: true }));
  if (classes) return [{ key: 'prediction', label: `Probability of ${className(model, 1)}`, isShare: true }];
  if (loss.coupled)
    return [{ key: 'prediction', label: 'Times the hazard of an average row', unit: Math.exp(intercept[0]) }];
  return (outputs ?? ['']).map((output, k) => {
    const { describesNoise } = loss.predictors?.[k] ?? {};
    const name = outputs && !loss.predictors ? output : predictedName(model).replace(/^the /, '');
    const label = describesNoise ? capital(effectScale(model, k).subject.replace(/^the /, '')) : `Predicted ${name}`;
    return { key: k === 0 ? 'prediction' : `prediction_${output}`, label };
  });
}

export function hasManyClasses({ classes, outputs, loss }: AdditiveModel): boolean {
  return Boolean(classes && (outputs ?? loss.probabilities));
}

/** Of one row of `predictTable`. Of many classes, the likeliest comes first. */
export function answerTexts(model: AdditiveModel, predictions: Table, row: number): { label: string; text: string }[] {
  const all = answersOf(model).map((answer) => ({ ...answer, value: predictions.numbers(answer.key)[row] }));
  if (hasManyClasses(model)) all.sort((a, b) => b.value - a.value);
  return all.map(({ label, value, isShare, unit = 1 }) => ({
    label,
    text: isShare ? percent(value) : numberText(value / unit, 4),
  }));
}
