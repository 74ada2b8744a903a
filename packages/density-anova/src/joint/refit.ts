// Penalised likelihood on a chosen graph, by Newton steps whose moments come from particles of the current fit.
// Under strong dependence the first fit finds the edges, but leaves mass in corners that no row visits. This sees it.
import { checkpoint, type Random, type RunOptions } from '@summand/kernel';
import { addScaled, choleskySolve, crossProduct, dot, isZero, shuffle } from '@summand/numerics';
import { columnOf, factorise, join, range, stepFrom, transposeTimes } from '@summand/numerics/internal';
import { dampedStep } from '@summand/solver/internal';
import { ALPHA, Smoothing } from '../conditional/smoothing.js';
import { rotatedFeatures } from './baseline.js';
import { blocksOf, boundsOf, type Terms } from './design.js';
import { componentsOf, filter, NODES, rulesOf, type Field } from './integrate.js';

interface Moments {
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
}

export const MOST_REFITTED = 1600;
const [SEARCH_STEPS, AVERAGED_STEPS] = [24, 6];
const PARTICLES = 4096;
const CHUNK = 1024;

/** The same field without the pairs that are zero. */
export function pruned(field: Field): Field {
  const { terms, beta } = field;
  const parts = blocksOf(terms, beta);
  const isKept = (c: number): boolean => c < terms.columnCount || !isZero(parts[c]);
  const pairs = terms.pairs.filter((_, e) => isKept(terms.columnCount + e));
  return { ...field, terms: { ...terms, pairs }, beta: join(parts.filter((_, c) => isKept(c))) };
}

/** New coefficients, with a ridge for each term from the approximate cross-validation of conditional densities. None, if it fails. */
export async function refit(
  field: Field,
  points: readonly Float64Array[],
  random: Random,
  run: RunOptions,
): Promise<Field | undefined> {
  const [rowCount, size] = [points[0].length, field.beta.length];
  const data = momentsAt(field, points);
  const bounds = boundsOf(field.terms);
  const blocks = bounds
    .slice(1)
    .map((end, c) => ({ name: '', positions: range(end - bounds[c]).map((k) => bounds[c] + k) }));
  const smoothing = new Smoothing(
    { size, rowCount, scatter: data.covariance.map((value) => value / (rowCount - 1)) },
    blocks,
  );
  const rules = rulesOf(field, NODES);
  const visit = (beta: Float64Array): { beta: Float64Array; loss: number; value: number; draws: Float64Array[] } => {
    const draws: Float64Array[] = [];
    let loss = -dot(beta, data.mean);
    for (const stages of componentsOf({ ...field, beta }, rules)) {
      const { logTotal, paths } = filter(stages, PARTICLES, random);
      const order = shuffle(range(PARTICLES), random);
      stages.forEach(
        ({ column, nodes }, s) =>
          (draws[column] = new Float64Array(PARTICLES).map((_, i) => nodes[paths[order[i] * stages.length + s]])),
      );
      loss += logTotal;
    }
    return { beta, loss, value: loss + smoothing.penalty(beta), draws };
  };
  let here = visit(new Float64Array(size));
  for (let count = 0; count < SEARCH_STEPS + AVERAGED_STEPS; count++) {
    await checkpoint(run.signal);
    run.onProgress?.({ stage: 'refitting', fraction: count / (SEARCH_STEPS + AVERAGED_STEPS) });
    const ridge = smoothing.ridge();
    const model = momentsAt(field, here.draws);
    const factor = factorise(
      model.covariance.map((value, at) => 0.75 * value + 0.25 * data.covariance[at]),
      size,
      ridge,
    );
    const step = choleskySolve(
      factor,
      here.beta.map((b, p) => data.mean[p] - model.mean[p] - ridge[p] * b),
    );
    // The objective is known only to the filter's noise. A step that fails also renews the estimate where we stand.
    const reach = 1 / Math.max(1, count - SEARCH_STEPS + 2);
    const { beta, loss } = here;
    const noisy = { gain: 0, at: (length: number) => visit(stepFrom(beta, reach * length, step)) };
    here =
      dampedStep(loss + smoothing.penalty(beta), noisy, { slack: 0.01 * points.length, shortest: 1 / 16 }) ??
      visit(beta);
    if (count >= 5 && count < SEARCH_STEPS - 2) smoothing.improve(factor, here.beta, ALPHA);
  }
  // At a solution, g has nearly the same mean over the rows and over the particles.
  const imbalance = dot(here.beta, data.mean) - dot(here.beta, momentsAt(field, here.draws).mean);
  return Math.abs(imbalance) < 0.3 + size / rowCount ? { ...field, beta: here.beta } : undefined;
}

function momentsAt({ terms, rotations, beta }: Field, points: readonly Float64Array[]): Moments {
  const [n, size] = [points[0].length, beta.length];
  const [mean, covariance] = [new Float64Array(size), new Float64Array(size * size)];
  for (let first = 0; first < n; first += CHUNK) {
    const margins = rotations.map((rotation, j) => rotatedFeatures(rotation, points[j].subarray(first, first + CHUNK)));
    const rows = Math.min(CHUNK, n - first);
    const basis = basisOf(terms, margins, rows, size);
    addScaled(mean, 1 / n, transposeTimes(basis, new Float64Array(rows).fill(1)));
    addScaled(covariance, 1 / n, crossProduct(basis, basis, rows));
  }
  mean.forEach((value, p) => addScaled(columnOf(covariance, size, p), -value, mean));
  return { mean, covariance };
}

function basisOf({ pairs, rank, mainSize }: Terms, margins: Float64Array[], rows: number, size: number): Float64Array {
  const basis = new Float64Array(rows * size);
  margins.forEach((margin, j) => basis.set(margin, j * mainSize * rows));
  let at = margins.length * mainSize * rows;
  for (const [j, k] of pairs) {
    const [left, right] = [margins[j], margins[k]];
    for (let a = 0; a < rank * rows; a += rows)
      for (let b = 0; b < rank * rows; b += rows)
        for (let i = 0; i < rows; i++) basis[at++] = left[a + i] * right[b + i];
  }
  return basis;
}
