// What a term's contribution means to a reader: so much of the target, or so many times the odds, rate, mean or hazard.
import type { AdditiveModel } from '@summand/additive';
import { numberText, shorten } from './text.js';
import { logarithmTicks, numberTicks, type Ruler } from './ticks.js';

/** What the words for a model's predictions depend on. */
export type Described = Pick<AdditiveModel, 'target' | 'classes' | 'outputs' | 'loss'>;

export interface EffectScale {
  /** Whether a contribution is the logarithm of a ratio. */
  readonly isRatio: boolean;
  /** What moves, such as "the odds of yes" or "strength". */
  readonly subject: string;
  /** For an axis. */
  readonly label: string;
  readonly ruler: Ruler;
  /** A contribution as "+3.2" or "×1.4". */
  text(contribution: number): string;
}

/** Labels that mean nothing without the name of their column. */
const SAYS_LITTLE = /^([-\d.]+|.|yes|no|true|false)$/i;
const LONGEST_NAME = 40;

/** The scale of the predictor at `output`. Classes and several targets share one. */
export function effectScale(model: Described, output: number = 0): EffectScale {
  const { predictors = [], mean } = model.loss;
  const scale = predictors[predictors.length === 1 ? 0 : output]?.scale ?? (predictors.length === 0 && mean && 'score');
  if (scale && scale.startsWith('log ')) {
    const subject = ratioSubject(model, scale.slice(4));
    return { isRatio: true, subject, label: `times ${subject}`, ruler: ratioTicks, text: ratioText };
  }
  const target = model.outputs && !model.classes && predictors.length < 2 ? 'each target' : predictedName(model);
  const subject = scale ? `the ${scale} for ${model.classes?.length === 2 ? className(model, 1) : target}` : target;
  return { isRatio: false, subject, label: `added to ${subject}`, ruler: numberTicks, text: signedText };
}

/** A class by a name that can stand alone: "Gentoo", but "churn = yes". */
export function className(model: Described, k: number): string {
  const label = shorten(model.classes![k], LONGEST_NAME);
  return SAYS_LITTLE.test(label) ? `${targetName(model)} = ${label}` : label;
}

/** The target, or the quantile of it that is predicted. */
export function predictedName(model: Described, name: string = targetName(model)): string {
  const tau = model.loss.options?.tau;
  if (typeof tau !== 'number') return name;
  return `the ${tau === 0.5 ? 'median' : `${numberText(100 * tau)}% quantile`} of ${name}`;
}

function targetName({ target }: Described): string {
  return shorten(target, LONGEST_NAME);
}

function ratioSubject(model: Described, quantity: string): string {
  const { classes, outputs, loss } = model;
  if (loss.coupled || quantity.includes(' of ')) return `the ${quantity}`;
  if (classes && outputs) return `the relative ${quantity} of each class`;
  return `the ${quantity} of ${classes ? className(model, 1) : targetName(model)}`;
}

const ratioTicks: Ruler = (from, to, count) =>
  logarithmTicks(from, to, count).map(({ at, text }) => ({ at, text: `×${text}` }));

function ratioText(logarithm: number): string {
  return `×${numberText(Math.exp(logarithm), Math.abs(logarithm) < 0.2 ? 3 : 2)}`;
}

function signedText(value: number): string {
  return `${value > 0 ? '+' : ''}${numberText(value)}`;
}
