import { quote, SummandError, type Loss, type TestScore } from '@summand/kernel';

/** What a held-out tuner minimises. */
export type Measure = 'deviance' | 'error-rate';

export function checkMeasure(measure: Measure, loss: Loss): void {
  if (measure === 'deviance' || (loss.target ?? 'numeric') !== 'numeric') return;
  throw new SummandError(
    'incompatible',
    `The measure "error-rate" needs classes, and the loss ${quote(loss.name)} has none.`,
  );
}

export function readScore({ deviance, errorRate }: TestScore, measure: Measure): number {
  const score = measure === 'deviance' ? deviance : (errorRate ?? NaN);
  return Number.isNaN(score) ? Infinity : score;
}
