// Knots placed by looking at the response. Each search yields one set for each number of knots.
import type { Random } from '@summand/kernel';
import { countAtMost, createRandom, dot, sum } from '@summand/numerics';
import { invert, matrixOf, dotEach } from '@summand/numerics/internal';
import { domainOf, wholeNumbers } from '../family.js';
import { designOf, nodeMeans, type Nodes } from '../nodes.js';
import { pilotDerivative } from '../pilot.js';
import { splineBasis } from './b-splines.js';
import { projection } from './basis-smoother.js';

interface KnotProblem {
  readonly nodes: Nodes;
  readonly y: Float64Array;
  readonly degree: number;
  /** The only number of knots that is wanted. */
  readonly count?: number;
  readonly seed: number;
}

const MOST_KNOTS = { free: 8, stepwise: 20, curvature: 30 };
const POOL = 40;
const RANDOM_STARTS = 6;
/** The search alone runs on binned data beyond this many values. */
const MOST_NODES = 500;

export function quantileKnots(x: Float64Array, count: number): number[] {
  return wholeNumbers(1, count).map((k) => {
    const position = ((x.length - 1) * k) / (count + 1);
    const below = Math.floor(position);
    return x[below] + (position - below) * (x[below + 1] - x[below]);
  });
}

export function* searchKnots(placement: keyof typeof MOST_KNOTS, whole: KnotProblem): Generator<number[]> {
  const design = designOf(whole.nodes.x, whole.nodes.mass, MOST_NODES);
  const problem = { ...whole, nodes: design.nodes, y: nodeMeans(design, whole.y) };
  const most = whole.count ?? Math.min(MOST_KNOTS[placement], (design.nodes.x.length - whole.degree - 1) >> 1);
  const pool = quantileKnots(design.nodes.x, Math.max(POOL, 2 * most));
  const byCurvature = placement === 'curvature' ? curvatureKnots(whole) : undefined;
  const random = createRandom(whole.seed);
  for (let count = 0, knots: number[] = []; count <= Math.max(0, most); count++) {
    if (count > 0 && byCurvature) knots = byCurvature(count);
    else if (count > 0 && placement === 'stepwise') knots = exchange(problem, addBest(problem, knots, pool), pool);
    else if (count > 0) knots = bestOfStarts(problem, addBest(problem, knots, pool), random);
    if (whole.count === undefined || count === whole.count) yield knots;
  }
}

function residuals({ nodes, y, degree }: KnotProblem, knots: readonly number[]): Float64Array | undefined {
  const fitted = projection(nodes, splineBasis(degree, knots, domainOf(nodes, undefined)))?.fit(y).values;
  return fitted?.map((value, j) => (y[j] - value) * Math.sqrt(nodes.mass[j]));
}

function squares(values: Float64Array | undefined): number {
  return values ? dot(values, values) : Infinity;
}

function best(problem: KnotProblem, sets: number[][]): number[] {
  const scores = sets.map((knots) => squares(residuals(problem, knots)));
  return sets[Math.max(0, scores.indexOf(Math.min(...scores)))];
}

function addBest(problem: KnotProblem, knots: readonly number[], pool: readonly number[]): number[] {
  const sets = pool.filter((knot) => !knots.includes(knot)).map((knot) => [...knots, knot].sort((a, b) => a - b));
  return best(problem, sets);
}

/** Takes each knot out in turn, and puts the best of the pool in its place. */
function exchange(problem: KnotProblem, knots: number[], pool: readonly number[]): number[] {
  return knots.reduce((current, knot) => addBest(problem, current.toSpliced(current.indexOf(knot), 1), pool), knots);
}

/** The sum of squares has many minima. */
function bestOfStarts(problem: KnotProblem, grown: number[], random: Random): number[] {
  const fine = quantileKnots(problem.nodes.x, 1000);
  const drawn = wholeNumbers(1, RANDOM_STARTS).map(() =>
    grown.map(() => fine[random.integer(1000)]).sort((a, b) => a - b),
  );
  const starts = [grown, quantileKnots(problem.nodes.x, grown.length), ...drawn];
  return best(problem, [grown, ...starts.map((start) => descend(problem, start))]);
}

/** Levenberg-Marquardt on the log ratios of neighbouring gaps, which keep the knots in order (Jupp, 1978). */
function descend(problem: KnotProblem, start: number[]): number[] {
  const [first, last] = domainOf(problem.nodes, undefined);
  function knotsOf(ratios: Float64Array): number[] {
    const gaps = [1];
    for (const ratio of ratios) gaps.push(gaps[gaps.length - 1] * Math.exp(ratio));
    const total = sum(Float64Array.from(gaps));
    let reached = 0;
    return start.map((_, k) => first + ((last - first) * (reached += gaps[k])) / total);
  }
  const at = (ratios: Float64Array): Float64Array | undefined =>
    ratios.every((ratio) => Math.abs(ratio) < 12) ? residuals(problem, knotsOf(ratios)) : undefined;
  const breaks = [first, ...start, last];
  let ratios = Float64Array.from(start, (knot, k) => Math.log((breaks[k + 2] - knot) / (knot - breaks[k])));
  let current = at(ratios);
  if (!current) return start;
  for (let pass = 0, damping = 0.01, gain = 1; pass < 60 && gain > 1e-8; pass++) {
    const here: Float64Array = current;
    const slopes = start.map((_, k) =>
      (at(ratios.with(k, ratios[k] + 1e-4)) ?? here).map((r, j) => (r - here[j]) / 1e-4),
    );
    const size = Math.max(...slopes.map(squares));
    for (gain = 0; gain === 0 && damping < 1e6; damping *= 4) {
      const inverse = invert(
        matrixOf(start.length, (i, j) => dot(slopes[i], slopes[j]) + (i === j ? damping * size : 0)),
      );
      if (!inverse) continue;
      const trial = dotEach(inverse, dotEach(slopes, here)).map((step, k) => ratios[k] - step);
      const next = at(trial);
      if (next && squares(next) < squares(here))
        [gain, ratios, current, damping] = [1 - squares(next) / squares(here), trial, next, damping / 16];
    }
  }
  return knotsOf(ratios);
}

/** The asymptotically best density of knots is proportional to (μ⁽ᵐ⁾²w)^(1/(2m + 1)), for design density w (Agarwal and Studden, 1980). */
function curvatureKnots({ nodes, y, degree }: KnotProblem): (count: number) => number[] {
  const edges = [nodes.x[0], ...quantileKnots(nodes.x, 199), nodes.x[nodes.x.length - 1]];
  const middles = Float64Array.from(edges.slice(1), (end, k) => (end + edges[k]) / 2);
  const reached = [0];
  pilotDerivative(nodes, y, degree + 1, middles).forEach((value, k) => {
    const width = edges[k + 1] - edges[k];
    reached.push(reached[k] + width * ((value * value) / width) ** (1 / (2 * degree + 3)));
  });
  if (!(reached[200] > 0)) return (count) => quantileKnots(nodes.x, count);
  return (count) =>
    wholeNumbers(1, count).map((k) => {
      const goal = (reached[200] * k) / (count + 1);
      const cell = countAtMost(reached, goal) - 1;
      return (
        edges[cell] + ((edges[cell + 1] - edges[cell]) * (goal - reached[cell])) / (reached[cell + 1] - reached[cell])
      );
    });
}
