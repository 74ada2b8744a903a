// Measures of predicted probabilities. They follow scikit-learn's definitions, with ties and weights.
import { countAtMost, quantiles, sortOrder, sum } from '@summand/numerics';
import { range } from '@summand/numerics/internal';

/** Rows of similar predicted probability. */
export interface CalibrationBin {
  /** Their mean probability, and how often the class came true. */
  readonly predicted: number;
  readonly observed: number;
  readonly weight: number;
}

export interface ClassScores {
  readonly logLoss: number;
  /** For more than two classes, the mean of each against the rest. It is absent where the rows have one class. */
  readonly auc?: number;
  /** For more than two classes, it is summed over them. */
  readonly brier: number;
  readonly accuracy: number;
  /** For each true class, the weight of the rows that found each class the likeliest. */
  readonly confusion: readonly (readonly number[])[];
  /** By tenths of the probability of the positive class or, of more than two, the likeliest. */
  readonly calibration: readonly CalibrationBin[];
}

/** `chances` has a run for each class, and `truth` the position of each row's. */
export function classScores(
  truth: Float64Array,
  chances: readonly Float64Array[],
  weights: Float64Array,
): Omit<ClassScores, 'logLoss'> {
  const total = sum(weights);
  const isTwo = chances.length === 2;
  const likeliest = truth.map((_, i) => chances.reduce((best, own, k) => (own[i] > chances[best][i] ? k : best), 0));
  const confusion = chances.map(() => chances.map(() => 0));
  truth.forEach((k, i) => (confusion[k][likeliest[i]] += weights[i]));
  const judged = isTwo ? [1] : range(chances.length);
  const isClass = (k: number): Float64Array => truth.map((own) => Number(own === k));
  const areas = judged.map((k) => areaUnderCurve(isClass(k), chances[k], weights)).filter(Number.isFinite);
  const squares = judged.map((k) => sum(isClass(k).map((y, i) => weights[i] * (y - chances[k][i]) ** 2)));
  const shown = isTwo ? truth.map(() => 1) : likeliest;
  return {
    ...(areas.length > 0 && { auc: sum(Float64Array.from(areas)) / areas.length }),
    brier: sum(Float64Array.from(squares)) / total,
    accuracy: confusion.reduce((right, row, k) => right + row[k], 0) / total,
    confusion,
    calibration: calibrationBins(
      shown.map((k, i) => Number(truth[i] === k)),
      shown.map((k, i) => chances[k][i]),
      weights,
    ),
  };
}

/** The chance that a positive row scores above a negative one, with half for a tie. */
function areaUnderCurve(isPositive: Float64Array, scores: Float64Array, weights: Float64Array): number {
  const order = sortOrder(scores);
  let negativesBelow = 0;
  let positives = 0;
  let area = 0;
  for (let at = 0; at < order.length;) {
    const tied = [0, 0];
    for (const value = scores[order[at]]; scores[order[at]] === value; at++)
      tied[isPositive[order[at]]] += weights[order[at]];
    area += tied[1] * (negativesBelow + tied[0] / 2);
    negativesBelow += tied[0];
    positives += tied[1];
  }
  return area / (positives * negativesBelow);
}

function calibrationBins(cameTrue: Float64Array, chances: Float64Array, weights: Float64Array): CalibrationBin[] {
  // Negated, so that a probability on an edge goes to the lower bin.
  const edges = quantiles(
    chances,
    range(9).map((k) => (9 - k) / 10),
  ).map((edge) => -edge);
  const bins = range(10).map(() => ({ predicted: 0, observed: 0, weight: 0 }));
  chances.forEach((chance, i) => {
    const bin = bins[edges.length - countAtMost(edges, -chance)];
    bin.predicted += weights[i] * chance;
    bin.observed += weights[i] * cameTrue[i];
    bin.weight += weights[i];
  });
  return bins
    .filter(({ weight }) => weight > 0)
    .map(({ predicted, observed, weight }) => ({ predicted: predicted / weight, observed: observed / weight, weight }));
}
