// Checks a fit's assumptions about its rows against its residuals.
import { dot, sum } from '@summand/numerics';
import { centred, dependentBlocks, observationCount, range } from '@summand/numerics/internal';
import { isNoiseUneven, scoreSquares } from '@summand/solver/internal';
import { takeRows, type PreparedData } from '../data/prepare.js';
import type { AdditiveFit } from '../fit.js';
import { predictorFor } from '../predictor.js';
import { formatNumber } from './format.js';
import type { FitStatistics } from './saved.js';

/** Only the first rows are looked at. */
const MOST_ROWS = 10_000;
/** A correlation of neighbouring residuals is strong above this, and this many standard errors. */
const STRONG = { correlation: 0.3, errors: 4 };
/** How many times the variance that the fit assumed is worth a warning. */
const OVERDISPERSED = 1.5;

export function doubtsAbout(
  data: PreparedData,
  fit: AdditiveFit,
  statistics: FitStatistics,
  hasBands: boolean,
): string[] {
  const { loss, response } = data;
  const { tuning, testError, dispersion = loss.dispersion } = statistics;
  const doubts: string[] = [];
  if (dependentBlocks(response) && tuning && !tuning.heldOut && !testError)
    doubts.push('This tuner counts every row as independent, whatever "groups" or "time" say. Use kFold().');
  if (loss.coupled || loss.nonSmooth) return doubts;

  const columns = fit.terms.flatMap(({ term }) => term.columns);
  const rows = takeRows(data, range(Math.min(MOST_ROWS, response.values.length)), columns);
  const eta = predictorFor(rows)(fit);
  const [gradient, curvature] = [eta.slice(), eta.slice()];
  loss.bind(rows.response).evaluate(eta, gradient, curvature);
  const correlation = response.time ? 0 : serialCorrelation(gradient, rows.response.values, data);
  if (correlation > 0)
    doubts.push(
      `The residuals of neighbouring rows are correlated (${correlation.toFixed(2)}). If the rows follow in time or come in groups, name that column in the option "time" or "groups" (--time, --groups). Without it, columns enter too easily, and the bands and the test error are too small.`,
    );
  if (response.classes || fit.intercept.length > 1) return doubts;

  const found = sum(scoreSquares(rows.response, gradient)) / sum(curvature);
  const isClear = found > dispersion! * Math.max(OVERDISPERSED, 1 + 6 / Math.sqrt(observationCount(rows.response)));
  if (hasBands && loss.dispersion !== undefined && isClear && !statistics.robust)
    doubts.push(
      `The target varies ${formatNumber(found / dispersion!, 2)} times as much as the ${loss.name} family allows, so the bands are too narrow and the curves too rough. For counts, use poisson({ quasi: true }), or leave the family to be inferred.`,
    );
  if (
    data.weightsInferred &&
    response.weightsAre === 'precision' &&
    isNoiseUneven(rows.response, { gradient, curvature })
  )
    doubts.push(
      'The weights were read as precisions, but the noise does not shrink as they would have it. If they are sampling weights, set weightsAre to "sampling" (--weights-are sampling).',
    );
  return doubts;
}

/** That of neighbouring rows of different groups, if it is strong. It is 0 for rows that are sorted by the target. */
function serialCorrelation(gradient: Float64Array, y: Float64Array, { response, sourceRows }: PreparedData): number {
  const { groups = sourceRows, classes, weightsAre } = response;
  const later = range(y.length).filter((i) => i > 0 && groups[i] !== groups[i - 1]);
  const steps = [1, -1].map((sign) => later.filter((i) => sign * (y[i] - y[i - 1]) > 0).length);
  const isSorted = Math.min(...steps) === 0 || (classes && steps[0] + steps[1] < classes.length);
  if (isSorted || weightsAre === 'counts') return 0;
  const [now, before] = [0, 1].map((lag) => centred(Float64Array.from(later, (i) => gradient[i - lag])));
  const correlation = dot(now, before) / Math.sqrt(dot(now, now) * dot(before, before));
  return correlation > Math.max(STRONG.correlation, STRONG.errors / Math.sqrt(later.length)) ? correlation : 0;
}
