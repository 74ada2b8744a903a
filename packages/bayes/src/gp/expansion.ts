// What a low-rank fit keeps: the coefficients of its features. They give its effects and its predictions.
import { checkpoint, checkSaved, takeValues, type Random } from '@summand/kernel';
import { addScaled, crossProduct, dot } from '@summand/numerics';
import { columnsOf, difference, join, range, times, transpose } from '@summand/numerics/internal';
import type { Design } from '../data.js';
import type { Draw } from './chain.js';
import type { Effect } from './effects.js';
import { featureMatrix, featuresOf } from './features.js';
import type { LowRankProcess } from './low-rank.js';
import type { Moments } from './predict.js';

export type Expansion = {
  readonly pairs: readonly (readonly number[])[];
  /** The posterior mean of the coefficients, and draws of them. */
  readonly mean: readonly number[];
  readonly draws: readonly (readonly number[])[];
};

const PROBES = 256;
const CHUNK = 256;

export function expansionOf(process: LowRankProcess, draws: readonly Draw[], random: Random): Expansion {
  const mean = new Float64Array(process.features.length);
  const drawn = draws.map(({ components, noise }) => {
    process.logLikelihood(process.components(components), noise);
    addScaled(mean, 1 / draws.length, process.coefficients());
    return Array.from(process.coefficients(random), (value) => Number(value.toPrecision(7)));
  });
  return { pairs: process.projection.pairs, mean: Array.from(mean), draws: drawn };
}

/** The same total effects as for the exact process, from probes that all the draws share. */
export async function expansionEffects(
  process: LowRankProcess,
  draws: readonly Draw[],
  random: Random,
  signal?: AbortSignal,
): Promise<Effect[]> {
  const { design, y, features, projection } = process;
  const betas = join(
    draws.map(({ components, noise }) => {
      process.logLikelihood(process.components(components), noise);
      return process.coefficients();
    }),
  );
  const resampled = (): Design =>
    design.map((columns) => {
      const rows = new Int32Array(PROBES).map(() => random.integer(y.length));
      return columns.map((column) => takeValues(column, rows));
    });
  const [first, second] = [resampled(), resampled()];
  const valuesWith = (changed: readonly number[]): Float64Array => {
    const matrix = featureMatrix(
      features,
      first.map((own, j) => (changed.includes(j) ? second[j] : own)),
      0,
      PROBES,
    );
    return crossProduct(transpose(matrix, PROBES), betas, features.length);
  };
  const base = valuesWith([]);
  const singles = range(design.length).map((j) => difference(valuesWith([j]), base));
  const effects: Effect[] = [];
  for (const variables of [...range(design.length).map((j) => [j]), ...projection.pairs]) {
    await checkpoint(signal);
    const change = variables.length === 1 ? singles[variables[0]] : difference(valuesWith(variables), base);
    if (variables.length === 2) for (const j of variables) addScaled(change, -1, singles[j]);
    const strengths = columnsOf(change, PROBES).map((own) =>
      Math.sqrt(dot(own, own) / (PROBES * 2 ** variables.length)),
    );
    effects.push({ variables, strengths });
  }
  return effects;
}

/** The posterior at new rows, as one normal law: the mean, and the variance of the draws about it. */
export function expansionMoments(
  { pairs, mean, draws }: Expansion,
  design: Design,
  rowCount: number,
  wantsVariance: boolean,
): Moments {
  const features = featuresOf(
    design.map(({ length }) => length),
    pairs,
  );
  const beta = Float64Array.from(mean);
  const deviations = wantsVariance ? draws.map((draw) => difference(Float64Array.from(draw), beta)) : [];
  const values = new Float64Array(rowCount);
  const variance = new Float64Array(rowCount).fill(Number.MIN_VALUE);
  for (let first = 0; first < rowCount; first += CHUNK) {
    const count = Math.min(CHUNK, rowCount - first);
    const matrix = featureMatrix(features, design, first, count);
    values.set(times(matrix, count, beta), first);
    for (const deviation of deviations)
      times(matrix, count, deviation).forEach((value, i) => (variance[first + i] += value ** 2 / draws.length));
  }
  return { means: [values], variances: [variance] };
}

export function checkExpansion({ pairs, mean, draws }: Expansion, widths: readonly number[]): void {
  checkSaved(
    pairs.every((pair) => pair.length === 2 && pair.every((j) => j in widths)),
    'a pair has an unknown column',
  );
  const { length } = featuresOf(widths, pairs);
  checkSaved(
    draws.length > 0 && [mean, ...draws].every((own) => own.length === length),
    'its coefficients do not match the columns',
  );
}
