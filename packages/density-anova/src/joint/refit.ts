// Penalised likelihood on a chosen graph, by Newton steps whose moments come from particles of the current fit.
// Under strong dependence the first fit finds the edges, but leaves mass in corners that no row visits. This sees it.
import { checkpoint, type Random, type RunOptions } from '@summand/kernel';
import { addScaled, choleskySolve, crossProduct, dot, isZero, shuffle, sum } from '@summand/numerics';
import { columnOf, factorise, join, range, stepFrom, transposeTimes } from '@summand/numerics/internal';
import { dampedStep } from '@summand/solver/internal';
import { ALPHA, Smoothing } from '../conditional/smoothing.js';
import { rotatedFeatures } from './baseline.js';
import type { Stage } from './beliefs.js';
import { blocksOf, boundsOf, variancesOf, type Terms } from './design.js';
import { componentsOf, filter, NODES, rulesOf, type Field } from './integrate.js';

interface Moments {
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
}

export const MOST_REFITTED = 1600;
const [SEARCH_STEPS, AVERAGED_STEPS] = [24, 6];
const SETTLING_STEPS = 5;
/** Errors in the mean of g that the particles' noise explains, and that it cannot. */
const BALANCED = 0.3;
const LOST = 1.5;
/** A gap between two estimates of the log normaliser that suggests a missed mode. */
const MISSED = 0.05;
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
  // With few rows the score can reward a term that is huge wherever no row lies. These floors keep the prior variance of
  // a term under ρ below the number of rows.
  let floors = blocksOf(field.terms, variancesOf(field.terms, field.rotations)).map((own) =>
    Math.log(sum(own) / rowCount ** 2),
  );
  const rules = rulesOf(field, NODES);
  const visit = (beta: Float64Array): { beta: Float64Array; loss: number; value: number; draws: Float64Array[] } => {
    const draws: Float64Array[] = [];
    let loss = -dot(beta, data.mean);
    const plain = componentsOf({ ...field, beta }, rules, false);
    for (const [c, stages] of componentsOf({ ...field, beta }, rules).entries()) {
      const { logTotal, paths } = checkedFilter(stages, plain[c], random);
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
  let safe = { beta: here.beta, logLambdas: [...smoothing.logLambdas] };
  // At a solution, the mean of g over the rows exceeds that over the particles by twice the penalty.
  const imbalance = (beta: Float64Array, model: Moments): number =>
    Math.abs(dot(beta, data.mean) - dot(beta, model.mean) - 2 * smoothing.penalty(beta));
  for (let count = 0; count < SEARCH_STEPS + AVERAGED_STEPS; count++) {
    await checkpoint(run.signal);
    run.onProgress?.({ stage: 'refitting', fraction: count / (SEARCH_STEPS + AVERAGED_STEPS) });
    let model = momentsAt(field, here.draws);
    const error = imbalance(here.beta, model);
    if (error < BALANCED) safe = { beta: here.beta, logLambdas: [...smoothing.logLambdas] };
    else if (error > LOST && count > SETTLING_STEPS) {
      // The fit has grown too sharp for the particles, which have lost a mode. It goes back, and stays smoother.
      floors = floors.map((floor, c) => Math.max(floor, safe.logLambdas[c]) + 1);
      here = visit(safe.beta);
      model = momentsAt(field, here.draws);
    }
    smoothing.logLambdas = smoothing.logLambdas.map((value, c) => Math.max(value, floors[c]));
    const ridge = smoothing.ridge();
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
    if (count >= SETTLING_STEPS && count < SEARCH_STEPS - 2) smoothing.improve(factor, here.beta, ALPHA);
  }
  const isSettled = imbalance(here.beta, momentsAt(field, here.draws)) < BALANCED + size / rowCount;
  return isSettled ? { ...field, beta: here.beta } : undefined;
}

/** On a graph with loops, beliefs can settle on one mode and hide the others, which a filter without them sees. */
function checkedFilter(guided: Stage[], plain: Stage[], random: Random): ReturnType<typeof filter> {
  const first = filter(guided, PARTICLES, random);
  const isTree = guided.flatMap(({ links }) => links).length < guided.length;
  if (isTree || filter(plain, PARTICLES / 8, random).logTotal < first.logTotal + MISSED) return first;
  const second = filter(plain, PARTICLES, random);
  return second.logTotal > first.logTotal ? second : first;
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
