// Says when the residuals of an inferred family call for another. The limits are wide, so that chance seldom crosses them.
import { quantiles, sortOrder, sum } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { evidentOrder } from '@summand/standard/internal';
import { takeRows, type PreparedData } from '../data/prepare.js';
import type { AdditiveFit } from '../fit.js';
import { predictorFor } from '../predictor.js';
import { formatNumber } from './format.js';

const FEWEST_ROWS = 30;
const MOST_ROWS = 3000;
/** Standard errors by which a sign must stand out. */
const SURE = 3.5;
/** The least ratio of variance to Poisson's, or of one spread to another, that is worth a change of family. */
const WORTHWHILE = 1.7;
/** A normal residual lies this many standard deviations out once in 16,000 rows. */
const WILD = 4;

/** A sentence for the summary, or none. */
export function suggestFamily(data: PreparedData, fit: AdditiveFit): string[] {
  const advice = data.familyInferred && data.table.rowCount >= FEWEST_ROWS ? adviceFor(data, fit) : undefined;
  return advice ? [`${advice[0]}. Try the family ${advice[1]}.`] : [];
}

type Advice = [sign: string, family: string] | undefined;

function adviceFor(all: PreparedData, fit: AdditiveFit): Advice {
  const { classes } = all.response;
  if (classes) return classes.length > 2 && evidentOrder(classes) ? ['The labels have an order', 'ordinal'] : undefined;
  const { rowCount } = all.table;
  const count = Math.min(rowCount, MOST_ROWS);
  const rows = range(count).map((k) => Math.floor((k * rowCount) / count));
  const data = takeRows(all, rows, [...new Set(fit.terms.flatMap(({ term }) => term.columns))]);
  const { loss, response } = data;
  const used = fit.terms.reduce((total, term) => total + term.degreesOfFreedom, 1) / rowCount;
  if (!loss.variance || loss.target === 'binary' || used > 0.5) return undefined;
  const eta = predictorFor(data)(fit);
  const means = loss.mean?.(eta, 1) ?? eta;
  const variances = loss.variance(means);
  const precisionOf = (i: number): number => (response.weightsAre === 'precision' ? response.weights[i] : 1);
  const residuals = response.values.map((y, i) => (y - means[i]) * Math.sqrt(precisionOf(i) / variances[i]));
  return loss.quadratic ? adviceForNumbers(response.values, means, residuals) : adviceForCounts(residuals, used);
}

function adviceForCounts(residuals: Float64Array, used: number): Advice {
  const ratio = sum(residuals.map((r) => r * r)) / residuals.length / (1 - used);
  if (!(ratio > Math.max(WORTHWHILE, 1 + SURE * Math.sqrt(2 / residuals.length)))) return undefined;
  return [`The counts have ${formatNumber(ratio, 2)} times the variance of Poisson counts`, 'negative-binomial'];
}

function adviceForNumbers(values: Float64Array, means: Float64Array, residuals: Float64Array): Advice {
  const distinct = new Set(values);
  if (distinct.size <= 7 && values.every(Number.isInteger))
    return [`The target has only ${distinct.size} values, as a rating does`, 'ordinal'];
  const sizes = Float64Array.from(sortOrder(means), (row) => Math.abs(residuals[row]));
  const third = Math.floor(sizes.length / 3);
  const fanning = sum(sizes.subarray(-third)) / sum(sizes.subarray(0, third));
  const isAmount = values.every((y) => y >= 0);
  const zeros = values.filter((y) => y === 0).length / values.length;
  const [median] = quantiles(sizes, [0.5]);
  const wild = sizes.filter((size) => size > (WILD * median) / 0.6745).length;
  // The mean size of m normal residuals has a relative error of 0.76/√m.
  const isUneven = Math.abs(Math.log(fanning)) > Math.max(Math.log(WORTHWHILE), SURE * 0.76 * Math.sqrt(2 / third));
  const [lowest, highest] = [sizes.subarray(0, third), sizes.subarray(-third)].map((part) => quantiles(part, [0.5])[0]);
  // A few wild values can move the means, but not the medians too.
  const fans = isUneven && Math.log(highest / lowest) / Math.log(fanning) > 0.5 && means.some((m) => m !== means[0]);
  if (isAmount && zeros > 0.1 && (fans || wild > 0))
    return [`The target is never negative, and ${Math.round(100 * zeros)}% of it is exactly zero`, 'tweedie'];
  if (fans) {
    const sign = `Residuals are ${formatNumber(fanning, 2)} times as large at high predictions as at low ones`;
    return [sign, !isAmount || fanning < 1 ? 'location-scale' : zeros > 0 ? 'tweedie' : 'gamma, or location-scale'];
  }
  if (wild < Math.max(3, 0.015 * sizes.length)) return undefined;
  const share = formatNumber((100 * wild) / sizes.length, 2);
  return [`${share}% of the residuals are over ${WILD} robust standard deviations from zero`, 'huber'];
}
