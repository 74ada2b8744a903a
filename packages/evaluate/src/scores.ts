// The scores of some rows, given their targets and what was predicted for them.
import { takeRows, type TrainingData } from '@summand/additive';
import { Scorer } from '@summand/additive/internal';
import { takeValues } from '@summand/kernel';
import { dot, meanAndVariance, sum } from '@summand/numerics';
import { columnsOf, range } from '@summand/numerics/internal';
import { classScores, type ClassScores } from './classes.js';
import { concordance } from './concordance.js';
import { takeRuns } from './guesses.js';
import { meanWithError, measureOf, slopeAt } from './measure.js';

/** A score that has no meaning for these rows is absent. */
export interface Scores extends Partial<ClassScores> {
  readonly n: number;
  /** The family's measure of error. Lower is better. */
  readonly loss: number;
  readonly standardError?: number;
  /** The same measure for always guessing the training average. */
  readonly baseline: number;
  readonly rmse?: number;
  readonly mae?: number;
  /** One less the squared error over the variance of these rows. */
  readonly r2?: number;
  readonly concordance?: number;
  /** For a density, summed over the rows. */
  readonly logLikelihood?: number;
  /** The share of the rows within their prediction intervals or sets of labels, and the mean size of those. */
  readonly coverage?: number;
  readonly width?: number;
}

/** Rows as `asScored` gives them. Each list is one run of rows, or one for each predictor. */
export interface Trial {
  readonly data: TrainingData;
  /** Each row's place in the user's table. */
  readonly sourceRows: Int32Array;
  readonly guesses: Float64Array;
  readonly constant: Float64Array;
  /** For a numeric target. */
  readonly means?: Float64Array;
  /** 1 where the target is within its interval or set of labels, and the size of that. */
  readonly covered?: Float64Array;
  readonly widths?: Float64Array;
  readonly isDensity?: boolean;
}

/** More independent rows or groups than this are pooled into as many, which moves a standard error by about 1%. */
const MOST_PARTS = 20_000;
/** The rows of a coupled loss are left out in this many parts, for a jackknife. */
const JACKKNIFE_PARTS = 40;

export function scoresOf(trial: Trial): Scores {
  const { data, guesses, constant, sourceRows, covered, widths, isDensity } = trial;
  const { values, weights, classes, extra } = data.response;
  const scorer = new Scorer(data, { testRows: new Int32Array(values.length).map((_, row) => row) });
  const measure = measureOf(data.loss);
  const { deviance } = scorer.score(guesses);
  const loss = measure.fromDeviance(deviance);
  const chances = classes && columnsOf(guesses.map(Math.exp), values.length);
  const scores = {
    n: new Set(sourceRows).size,
    loss,
    standardError: slopeAt(measure, deviance) * devianceError(trial, scorer),
    baseline: measure.fromDeviance(scorer.score(constant).deviance),
    ...(chances && { logLoss: loss, ...classScores(values, chances, weights) }),
    ...(data.loss.coupled && extra && { concordance: concordance(values, extra[0].values, guesses, weights) }),
    ...(isDensity && { logLikelihood: -loss * scorer.weight }),
    ...numberScores(trial),
    ...(covered && { coverage: dot(covered, weights) / scorer.weight, width: dot(widths!, weights) / scorer.weight }),
  };
  const isDefined = ([key, value]: [string, unknown]): boolean =>
    typeof value !== 'number' || Number.isFinite(value) || key === 'loss' || key === 'baseline';
  return Object.fromEntries(Object.entries(scores).filter(isDefined)) as unknown as Scores;
}

export function takeTrial(trial: Trial, rows: ArrayLike<number>): Trial {
  const { data, sourceRows, guesses, constant, means, covered, widths } = trial;
  const take = (values: Float64Array): Float64Array => takeRuns(values, sourceRows.length, rows);
  return {
    ...trial,
    data: takeRows(data, rows, []),
    sourceRows: Int32Array.from(rows, (row) => sourceRows[row]),
    guesses: take(guesses),
    constant: take(constant),
    means: means && take(means),
    covered: covered && take(covered),
    widths: widths && take(widths),
  };
}

function numberScores({ data, means }: Trial): Partial<Scores> {
  if (!means) return {};
  const { values, weights } = data.response;
  const mean = (of: (y: number, row: number) => number): number => dot(values.map(of), weights) / sum(weights);
  const squares = mean((y, i) => (y - means[i]) ** 2);
  const isConstant = values.every((y) => y === values[0]);
  return {
    rmse: Math.sqrt(squares),
    mae: mean((y, i) => Math.abs(y - means[i])),
    r2: isConstant ? NaN : 1 - squares / meanAndVariance(values, weights)[1],
  };
}

/** The standard error of the deviance for each unit of weight. It is NaN for a single row or group. */
function devianceError({ data: { loss, response }, guesses }: Trial, scorer: Scorer): number {
  const { weights, blocks } = response;
  const weightOf = (rows: readonly number[]): number => sum(takeValues(weights, rows));
  const parts = partsOf(blocks ?? range(weights.length), loss.coupled ? JACKKNIFE_PARTS : MOST_PARTS);
  if (parts.length < 2) return NaN;
  if (!loss.coupled)
    return meanWithError(
      parts.map((rows) => scorer.devianceOn(rows, guesses)),
      parts.map(weightOf),
    ).error;
  const without = Float64Array.from(parts, (part) => {
    const rows = parts.filter((other) => other !== part).flat();
    return scorer.devianceOn(rows, guesses) / weightOf(rows);
  });
  return Math.sqrt(
    (parts.length - 1) *
      meanAndVariance(
        without,
        without.map(() => 1),
      )[1],
  );
}

/** The rows of each label. Past `most` labels, they share parts in turn. */
function partsOf(labels: ArrayLike<number>, most: number): number[][] {
  const places = new Map<number, number>();
  const parts: number[][] = [];
  for (let row = 0; row < labels.length; row++) {
    if (!places.has(labels[row])) places.set(labels[row], places.size % most);
    (parts[places.get(labels[row])!] ??= []).push(row);
  }
  return parts;
}
