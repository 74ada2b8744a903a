// Z = ∫exp(g)ρ, which is a product over the connected components of the graph. A small component is summed over a
// tensor Gauss rule. A larger one is summed by a particle filter that adds one column at a time.
import type { Random } from '@summand/kernel';
import { crossProduct, isZero, sum } from '@summand/numerics';
import { columnOf, range, softmax, transpose, transposeTimes } from '@summand/numerics/internal';
import { rotatedFeatures, type Baseline, type Rotation } from './baseline.js';
import { propagateBeliefs, type Stage } from './beliefs.js';
import { blocksOf, type Terms } from './design.js';

export interface Field {
  readonly terms: Terms;
  readonly baselines: readonly Baseline[];
  readonly rotations: readonly Rotation[];
  readonly beta: Float64Array;
}

/** The logarithm of the normalising constant, and its error. */
export interface Normalizer {
  readonly value: number;
  /** The Monte Carlo standard error, or the change from a coarser rule where there is no sampling. */
  readonly error: number;
  /** The least effective share of the particles at any step: 1 where there is no sampling. */
  readonly effectiveShare: number;
}

/** The Gauss rule of a margin, with all its functions and its leading ones at each node. */
type MarginRule = Record<'nodes' | 'weights' | 'features' | 'leading', Float64Array>;

export const NODES = 56;
const MOST_SUMMED = 4;
const PARTICLES = 2048;

export function normalizerOf(field: Field, random: Random): Normalizer {
  const fine = componentsOf(field);
  const coarse = componentsOf(field, rulesOf(field, 40), false);
  let [value, variance, effectiveShare] = [0, 0, 1];
  fine.forEach((stages, c) => {
    if (stages.length <= MOST_SUMMED) {
      const exact = summed(stages);
      [value, variance] = [value + exact, variance + (exact - summed(coarse[c])) ** 2];
      return;
    }
    const runs: number[] = [];
    let [logMean, square] = [0, Infinity];
    while (runs.length < 8 || (runs.length < 64 && square > 0.004 ** 2)) {
      const run = filter(stages, PARTICLES, random);
      runs.push(run.logTotal);
      effectiveShare = Math.min(effectiveShare, run.effectiveShare);
      const shares = Float64Array.from(runs);
      logMean = softmax(shares) - Math.log(runs.length);
      square = (sum(shares.map((share) => (share - 1 / runs.length) ** 2)) * runs.length) / (runs.length - 1);
    }
    // A filter that misses mass errs low without showing it, so one on other nodes and without beliefs looks too.
    const others = Float64Array.from(range(3), () => filter(coarse[c], PARTICLES, random).logTotal);
    const missed = Math.max(0, Math.min(...others) - logMean - 0.05);
    [value, variance] = [value + logMean + missed, variance + square + missed ** 2];
  });
  return { value, error: Math.sqrt(variance), effectiveShare };
}

/** For each column, its neighbours and the form of each pair, with a column for each of its own functions. */
export function neighboursOf({ terms, beta }: Field): { other: number; form: Float64Array }[][] {
  const forms = blocksOf(terms, beta).slice(terms.columnCount);
  const neighbours: { other: number; form: Float64Array }[][] = range(terms.columnCount).map(() => []);
  terms.pairs.forEach(([j, k], e) => {
    const form = forms[e];
    if (isZero(form)) return;
    neighbours[j].push({ other: k, form });
    neighbours[k].push({ other: j, form: transpose(form, terms.rank) });
  });
  return neighbours;
}

export function rulesOf({ terms, baselines, rotations }: Field, nodeCount: number): MarginRule[] {
  return baselines.map((baseline, j) => {
    const { nodes, weights } = baseline.gaussRule(nodeCount);
    const features = rotatedFeatures(rotations[j], nodes);
    const leading = transpose(features.subarray(0, terms.rank * nodes.length), nodes.length);
    return { nodes, weights, features: transpose(features, nodes.length), leading };
  });
}

export function componentsOf(
  field: Field,
  rules: readonly MarginRule[] = rulesOf(field, NODES),
  beliefs: boolean = true,
): Stage[][] {
  const { terms, beta } = field;
  const neighbours = neighboursOf(field);
  const stageOf = (column: number, position: number, order: number[]): Stage => {
    const { nodes, weights, features, leading } = rules[column];
    const own = transposeTimes(features, columnOf(beta, terms.mainSize, column)).map(
      (g, q) => g + Math.log(weights[q]),
    );
    const links = neighbours[column]
      .filter(({ other }) => order.indexOf(other) < position)
      .map(({ other, form }) => ({
        earlier: order.indexOf(other),
        table: crossProduct(leading, crossProduct(form, rules[other].leading, terms.rank), terms.rank).map(Math.exp),
      }));
    return { column, nodes, own, links, logScale: softmax(own) };
  };
  const placed = new Set<number>();
  return range(terms.columnCount).flatMap((root) => {
    if (placed.has(root)) return [];
    const reached = new Set([root]);
    for (const column of reached) for (const { other } of neighbours[column]) reached.add(other);
    for (const column of reached) placed.add(column);
    const stages = [...reached].map(stageOf);
    if (beliefs) propagateBeliefs(stages);
    return [stages];
  });
}

/** The factors of a stage's nodes, given the nodes of the earlier stages at `path[at…]`. It may use `out`. */
function factorsOf({ own, links }: Stage, path: Uint8Array, at: number, out: Float64Array): Float64Array {
  const count = own.length;
  let product = own;
  for (let l = 0; l < links.length; l++, product = out) {
    const { earlier, table } = links[l];
    for (let q = 0, from = path[at + earlier] * count; q < count; q++) out[q] = product[q] * table[from + q];
  }
  return product;
}

function summed(stages: readonly Stage[]): number {
  const path = new Uint8Array(stages.length);
  const buffers = stages.map(({ own }) => own.slice());
  const from = (s: number): number => {
    const factors = factorsOf(stages[s], path, 0, buffers[s]);
    if (s === stages.length - 1) return sum(factors);
    return factors.reduce((all, factor, q) => {
      path[s] = q;
      return all + factor * from(s + 1);
    }, 0);
  };
  return stages.reduce((all, { logScale }) => all + logScale, Math.log(from(0)));
}

/** An unbiased estimate of the sum, and particles whose nodes are drawn from its terms. */
export function filter(
  stages: readonly Stage[],
  count: number,
  random: Random,
): { logTotal: number; effectiveShare: number; paths: Uint8Array } {
  const size = stages.length;
  let paths = new Uint8Array(count * size);
  let [logTotal, effectiveShare] = [0, 1];
  stages.forEach((stage, s) => {
    const weights = new Float64Array(count);
    weigh(stage, paths, size, stage.own.slice(), weights);
    const total = sum(weights);
    logTotal += stage.logScale + Math.log(total / count);
    effectiveShare = Math.min(effectiveShare, 1 / sum(weights.map((weight) => (weight / total) ** 2)) / count);
    paths = resample(stage, s, paths, weights, random);
  });
  return { logTotal, effectiveShare, paths };
}

/** Writes the total of the stage's factors for each particle. Neighbours often have the same path, and so the same total. */
function weigh(stage: Stage, paths: Uint8Array, size: number, buffer: Float64Array, weights: Float64Array): void {
  for (let i = 0; i < weights.length; i++) {
    const isSame = i > 0 && haveSameLinks(stage, paths, i * size, (i - 1) * size);
    weights[i] = isSame ? weights[i - 1] : sum(factorsOf(stage, paths, i * size, buffer));
  }
}

function haveSameLinks({ links }: Stage, paths: Uint8Array, one: number, other: number): boolean {
  for (let l = 0; l < links.length; l++)
    if (paths[one + links[l].earlier] !== paths[other + links[l].earlier]) return false;
  return true;
}

/** Stratified resampling of every particle and node of stage s together. */
function resample(
  stage: Stage,
  s: number,
  paths: Uint8Array,
  weights: Float64Array,
  random: Random,
): Uint8Array<ArrayBuffer> {
  const count = weights.length;
  const size = paths.length / count;
  const total = sum(weights);
  const buffer = stage.own.slice();
  const next = new Uint8Array(paths.length);
  let factors: Float64Array = buffer;
  for (let k = 0, i = -1, known = -1, passed = 0; k < count; k++) {
    const target = (total * (k + random.uniform())) / count;
    while (i < count - 1 && passed < target) passed += weights[++i];
    if (known < 0 || !haveSameLinks(stage, paths, i * size, known * size))
      factors = factorsOf(stage, paths, (known = i) * size, buffer);
    let q = 0;
    for (let left = passed - target - factors[0]; left > 0 && q < factors.length - 1;) left -= factors[++q];
    for (let t = 0; t < s; t++) next[k * size + t] = paths[i * size + t];
    next[k * size + s] = q;
  }
  return next;
}
