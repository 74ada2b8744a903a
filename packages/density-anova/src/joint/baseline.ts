// One margin of the baseline ρ on [0, 1]: a Beta density times the exponential of a spline. Either may be flat.
import {
  addScaled,
  crossProduct,
  countAtMost,
  dot,
  logGamma,
  norm,
  scale,
  symmetricEigen,
  VectorPool,
} from '@summand/numerics';
import { columnOf, diagonalMatrix, range, softmax, transpose, transposeTimes } from '@summand/numerics/internal';
import { newton } from '@summand/solver/internal';
import { planLayout } from '../conditional/layout.js';
import { covarianceUnder, firstRule, Likelihood } from '../conditional/likelihood.js';
import { fitConditional } from '../conditional/newton.js';
import { basisFeatures, type LearnedBasis } from '../common/basis.js';
import { splineFeatures, splineMatrix } from '../common/features.js';
import { tableOf } from '../common/input.js';
import { Law, Panels } from '../common/law.js';

export const BASELINES = ['spline', 'beta', 'uniform'] as const;

export interface BaselineState {
  readonly shape: readonly number[];
  readonly curve: readonly number[];
}

/** The functions of a margin: those of a basis or the cubic kernel, centred under ρ and turned to be uncorrelated. */
export interface Rotation {
  readonly learned?: LearnedBasis;
  readonly center: readonly number[];
  readonly vectors: readonly number[];
  readonly variances: readonly number[];
}

const SPLINE_SIZE = 48;

/** Integrals run over t, where u = logistic(π sinh t), which tames the ends of a Beta density. */
const fromT = (t: number): number => 1 / (1 + Math.exp(-Math.PI * Math.sinh(t)));
const toT = (u: number): number => Math.asinh(Math.log(u / (1 - u)) / Math.PI);

/** The u of one t, with −log u, −log(1 − u), and the log of the slope of its logit. */
type Place = Readonly<Record<'u' | 'toLower' | 'toUpper' | 'logSlope', number>>;

function placeOf(t: number): Place {
  const logit = Math.PI * Math.sinh(t);
  const [toLower, toUpper] = [Math.log1p(Math.exp(-logit)), Math.log1p(Math.exp(logit))];
  return { u: fromT(t), toLower, toUpper, logSlope: Math.log(Math.PI * Math.cosh(t)) };
}

/** The fine rule, which all margins share. */
let grid: ReturnType<typeof makeGrid> | undefined;
/** The kernel's functions at its nodes, as many as were last asked for. */
let kernelAtNodes: Float64Array | undefined;

function makeGrid(): { panels: Panels; nodes: Float64Array; parts: Place[] } {
  const panels = new Panels(400, -4.5, 4.5);
  return { panels, nodes: panels.nodes.map(fromT), parts: Array.from(panels.nodes, placeOf) };
}

export class Baseline {
  readonly nodes: Float64Array;
  readonly #law: Law;
  readonly #logTotal: number;
  readonly #curve: Float64Array;
  readonly #features: Float64Array;
  #recurrence?: { most: number; diagonal: number[]; beside: number[] };

  /** `effect` is added to the log density that `cdf` and `quantile` see. */
  constructor(
    readonly state: BaselineState,
    effect?: (points: Float64Array) => Float64Array,
  ) {
    const { panels, nodes, parts } = (grid ??= makeGrid());
    const [a, b] = state.shape;
    this.#curve = Float64Array.from(state.curve);
    this.#features = new Float64Array(state.curve.length);
    const at = ({ u, toLower, toUpper, logSlope }: Place): number =>
      -a * toLower - b * toUpper + logSlope + this.#spline(u);
    const inT = (t: number): number => at(placeOf(t));
    this.nodes = nodes;
    const masses = panels.weights.map((weight, q) => at(parts[q]) + Math.log(weight));
    if (effect) addScaled(masses, 1, effect(this.nodes));
    this.#logTotal = softmax(masses);
    this.#law = new Law(panels, masses, (t) => inT(t) + (effect?.(Float64Array.of(fromT(t)))[0] ?? 0) - this.#logTotal);
  }

  logDensity(u: number): number {
    const [a, b] = this.state.shape;
    const ends = (a === 1 ? 0 : (a - 1) * Math.log(u)) + (b === 1 ? 0 : (b - 1) * Math.log1p(-u));
    return ends + this.#spline(u) - this.#logTotal;
  }

  cdf(u: number): number {
    return u <= 0 || u >= 1 ? Number(u >= 1) : this.#law.cdf(toT(u));
  }

  quantile(p: number): number {
    return p <= 0 || p >= 1 ? p : fromT(this.#law.quantile(p));
  }

  /** A fast quantile, from a parabola for the distribution function on each panel. */
  draw(p: number): number {
    const { below, panels, masses } = this.#law;
    const panel = Math.min(panels.count, countAtMost(below, p)) - 1;
    const share = Math.min(1, (p - below[panel]) / (below[panel + 1] - below[panel])) || 0;
    const [left, right] = [masses[5 * panel], masses[5 * panel + 4]];
    const tilt = (right - left) / (right + left) / 0.906 || 0;
    const lean = 1 - Math.max(-1, Math.min(1, tilt));
    const within = (2 * share) / (lean + Math.sqrt(lean * lean + 4 * (1 - lean) * share)) || 0;
    return fromT(panels.lower + (panel + within) * panels.width);
  }

  /** The `count` leading principal directions under ρ, of a basis or of so many functions of the kernel. Any that it lacks are zero. */
  rotation(source: LearnedBasis | number, count: number): Rotation {
    const { masses } = this.#law;
    const [learned, raw] = typeof source === 'number' ? [undefined, source] : [source, source.means.length];
    if (!learned && kernelAtNodes?.length !== raw * this.nodes.length)
      kernelAtNodes = transpose(splineMatrix('cubic', this.nodes, raw), raw);
    const byFunction = learned ? basisFeatures(learned, this.nodes) : kernelAtNodes!;
    const { values, vectors } = symmetricEigen(covarianceUnder(masses, byFunction), raw);
    const kept = range(count).map((k) => raw - 1 - k);
    return {
      learned,
      center: Array.from(transposeTimes(byFunction, masses)),
      vectors: kept.flatMap((k) => Array.from(k < 0 ? new Float64Array(raw) : columnOf(vectors, raw, k))),
      variances: kept.map((k) => Math.max(1e-14, values[k] ?? 0)),
    };
  }

  /** The Gauss rule of ρ itself (Golub and Welsch, 1969), from Lanczos steps on the fine rule. */
  gaussRule(most: number): { nodes: Float64Array; weights: Float64Array } {
    if (!this.#recurrence || this.#recurrence.most < most)
      this.#recurrence = { most, ...lanczos(this.nodes, this.#law.masses, most) };
    const diagonal = this.#recurrence.diagonal.slice(0, most);
    const beside = this.#recurrence.beside.slice(0, diagonal.length - 1);
    const size = diagonal.length;
    const jacobi = diagonalMatrix(Float64Array.from(diagonal));
    beside.forEach((value, k) => (jacobi[k * size + k + 1] = jacobi[(k + 1) * size + k] = value));
    const { values, vectors } = symmetricEigen(jacobi, size);
    return { nodes: values, weights: values.map((_, k) => vectors[k * size] ** 2) };
  }

  #spline(u: number): number {
    return this.#curve.length === 0 ? 0 : dot(this.#curve, splineFeatures('cubic', u, this.#features));
  }
}

/** The three-term recurrence of the first polynomials that are orthogonal under masses at some nodes. */
function lanczos(nodes: Float64Array, masses: Float64Array, most: number): { diagonal: number[]; beside: number[] } {
  const pool = new VectorPool(most + 1, nodes.length);
  const [diagonal, beside]: number[][] = [[], []];
  pool.view(0).set(masses.map(Math.sqrt));
  for (let count = 1; ; count++) {
    const [last, next] = [pool.view(count - 1), pool.view(count)];
    for (let q = 0; q < next.length; q++) next[q] = last[q] * nodes[q];
    diagonal.push(dot(next, last));
    // Twice against all the earlier ones is enough to stay orthogonal.
    const overlaps = new Float64Array(count);
    for (let pass = 0; pass < 2; pass++) {
      pool.dots(count, 0, -1, overlaps);
      pool.addCombinations(count, 1, 0, count, overlaps);
    }
    const length = norm(next);
    if (count === most || length < 1e-9) return { diagonal, beside };
    scale(next, 1 / length);
    beside.push(length);
  }
}

/** The rotated functions at some points, with a column for each function. */
export function rotatedFeatures({ learned, center, vectors }: Rotation, points: Float64Array): Float64Array {
  const [raw, n] = [center.length, points.length];
  const turn = Float64Array.from(vectors);
  const shift = transposeTimes(turn, Float64Array.from(center));
  const result = new Float64Array(n * shift.length);
  for (let first = 0; first < n; first += 1024) {
    const rows = Math.min(1024, n - first);
    const turned = crossProduct(rawFeatures(learned, raw, points.subarray(first, first + rows)), turn, raw);
    for (let k = 0; k < shift.length; k++)
      for (let i = 0; i < rows; i++) result[k * n + first + i] = turned[k * rows + i] - shift[k];
  }
  return result;
}

/** The functions before they are turned, with a column for each point. */
function rawFeatures(learned: LearnedBasis | undefined, count: number, points: Float64Array): Float64Array {
  return learned ? transpose(basisFeatures(learned, points), points.length) : splineMatrix('cubic', points, count);
}

/** Fits a margin. A spline takes the given λ, or gives the one that cross-validation chose. */
export async function fitBaseline(
  kind: (typeof BASELINES)[number],
  points: Float64Array,
  lambda?: number,
): Promise<{ state: BaselineState; lambda?: number; score?: number; backedOff?: boolean }> {
  if (kind !== 'spline') return { state: { shape: kind === 'beta' ? fitBeta(points) : [1, 1], curve: [] } };
  const response = { name: 'u', domain: [0, 1], spline: 'cubic', size: SPLINE_SIZE } as const;
  const { layout, blocks } = planLayout(response, [], { reach: SPLINE_SIZE, penalizeLinear: false, pairs: [] });
  const likelihood = new Likelihood(layout, tableOf(['u'], [points]), firstRule(layout));
  const { beta, terms, score, backedOff } = await fitConditional(
    likelihood,
    blocks,
    lambda ?? 'cross-validation',
    {},
    true,
  );
  return { state: { shape: [1, 1], curve: Array.from(beta) }, lambda: terms[0].lambda, score, backedOff };
}

/** Maximum likelihood by Newton's method, from the moments. */
function fitBeta(points: Float64Array): number[] {
  const average = (f: (u: number) => number): number => points.reduce((all, u) => all + f(u), 0) / points.length;
  const mean = average((u) => u);
  const total = Math.min(1e4, (mean * (1 - mean)) / average((u) => (u - mean) ** 2) - 1);
  const logs = [average(Math.log), average((u) => Math.log1p(-u))];
  const slope = (x: number): number => (logGamma(1.0001 * x) - logGamma(0.9999 * x)) / (0.0002 * x);
  const bend = (x: number): number => (slope(1.001 * x) - slope(0.999 * x)) / (0.002 * x);
  const at = (a: number, b: number): { a: number; b: number; value: number } => {
    if (Math.min(a, b) <= 0 || Math.max(a, b) > 1e4) return { a, b, value: Infinity };
    return { a, b, value: logGamma(a) + logGamma(b) - logGamma(a + b) - a * logs[0] - b * logs[1] };
  };
  const { point } = newton(at(mean * total, (1 - mean) * total), ({ a, b }) => {
    const [ga, gb, shared] = [logs[0] - slope(a) + slope(a + b), logs[1] - slope(b) + slope(a + b), bend(a + b)];
    const [ha, hb] = [bend(a) - shared, bend(b) - shared];
    const [da, db] = [hb * ga + shared * gb, shared * ga + ha * gb].map((value) => value / (ha * hb - shared * shared));
    return { gain: ga * da + gb * db, at: (length) => at(a + length * da, b + length * db) };
  });
  return [point.a, point.b];
}
