// The mean of −g(xᵢ, yᵢ) + log∫exp g(xᵢ, y)dy and its derivatives. Rows with the same x form one group.
import { quote, SummandError, type Table } from '@summand/kernel';
import { addScaled, crossProduct, dot, gaussLegendre, scale, sum } from '@summand/numerics';
import { columnOf, join, range, softmax, transpose, transposeTimes } from '@summand/numerics/internal';
import { classFeatures } from '../common/features.js';
import { Panels } from '../common/law.js';
import {
  covariateFeatures,
  curveAt,
  hasClasses,
  marginFeatures,
  marginValues,
  unitFeatures,
  widthOf,
  type Layout,
  type Margin,
} from './layout.js';

/** Nodes for integrals over the response, scaled to [0, 1]. Classes are nodes of weight 1. */
export interface Rule {
  readonly count: number;
  readonly logWeights: Float64Array;
  /** The functions of y, with a column for each node. */
  readonly features: Float64Array;
}

/** The panels on which a fitted density is normalised. */
export const FINE_PANELS = 200;
const MOST_NODES = 600;
const FLOORS = [1e-11, 1e-9, 1e-7, 1e-5, 1e-3];
const CHUNK = 1024;
const MOST_CELLS = 1e8;

export function ruleFor(margin: Margin, count: number | 'fine'): Rule {
  const width = widthOf(margin);
  if (hasClasses(margin)) {
    const features = join(margin.levels.map((_, k) => classFeatures(k, width + 1, margin.ordered)));
    return { count: width + 1, logWeights: new Float64Array(width + 1), features };
  }
  // A basis may have kinks or jumps, on which one Gauss rule converges slowly.
  const { nodes, weights } = count === 'fine' || margin.learned ? new Panels(FINE_PANELS) : gaussLegendre(count);
  return { count: nodes.length, logWeights: weights.map(Math.log), features: unitFeatures(margin, nodes) };
}

/** The probabilities of the nodes under one curve, and the logarithm of its integral. */
export function massesOf(rule: Rule, curve: Float64Array): { masses: Float64Array; logTotal: number } {
  const masses = transposeTimes(rule.features, curve);
  addScaled(masses, 1, rule.logWeights);
  return { masses, logTotal: softmax(masses) };
}

/** Writes one row of the basis, from that row's functions of x and of y. */
function fillRow(
  { ofX, ofY }: Layout,
  x: Float64Array,
  y: Float64Array,
  basis: Float64Array,
  row: number,
  rows: number,
): void {
  for (let p = 0; p < ofX.length; p++) basis[p * rows + row] = x[ofX[p]] * y[ofY[p]];
}

export class Likelihood {
  readonly rowCount: number;
  readonly size: number;
  readonly width: number;
  /** Each group's functions of x, number of rows, sums of the functions of y, and cluster. */
  readonly groups: { features: Float64Array; count: number; sums: Float64Array; cluster: number }[] = [];
  /** The mean of the basis over the rows. */
  readonly mean: Float64Array;
  /** Its scatter about that mean, over n(n − 1). */
  readonly scatter: Float64Array;

  constructor(
    readonly layout: Layout,
    table: Table,
    public rule: Rule,
    clusters?: ArrayLike<number>,
  ) {
    const { ofX, response } = layout;
    const [n, size] = [table.rowCount, ofX.length];
    [this.rowCount, this.size, this.width] = [n, size, widthOf(response)];
    const xs = layout.covariates.map((margin) => marginValues(margin, table));
    const [xAt, yAt] = [covariateFeatures(layout, xs), marginFeatures(response, marginValues(response, table))];
    const known = new Map<string | number, number>();
    [this.mean, this.scatter] = [new Float64Array(size), new Float64Array(size * size)];
    for (let first = 0; first < n; first += CHUNK) {
      const rows = Math.min(CHUNK, n - first);
      const basis = new Float64Array(rows * size);
      for (let i = 0, row = first; i < rows; i++, row++) {
        const cluster = clusters?.[row] ?? 0;
        const key = xs.length === 0 ? cluster : `${cluster} ${xs.map((x) => x[row]).join()}`;
        if (!known.has(key)) {
          const features = xAt(row);
          known.set(key, this.groups.push({ features, count: 0, sums: new Float64Array(this.width), cluster }) - 1);
        }
        const group = this.groups[known.get(key)!];
        const own = yAt(row);
        group.count++;
        addScaled(group.sums, 1, own);
        fillRow(layout, group.features, own, basis, i, rows);
      }
      for (let p = 0; p < size; p++) this.mean[p] += sum(columnOf(basis, rows, p)) / n;
      addScaled(this.scatter, 1, crossProduct(basis, basis, rows));
    }
    for (let p = 0; p < size; p++) addScaled(columnOf(this.scatter, size, p), -n * this.mean[p], this.mean);
    scale(this.scatter, 1 / (n * (n - 1)));
  }

  /** The coefficients of the functions of y in each group. */
  curves(beta: Float64Array): Float64Array[] {
    return this.groups.map(({ features }) => curveAt(this.layout, beta, features));
  }

  /** The loss, and the probabilities of the nodes with a column for each group. */
  evaluate(curves: readonly Float64Array[], rule: Rule = this.rule): { loss: number; masses: Float64Array } {
    const { groups, width } = this;
    if (groups.length * rule.count > MOST_CELLS) {
      const found = `The covariates take ${groups.length} different values, which is too many`;
      throw new SummandError('limit-exceeded', `${found}. Round them, or use a sample of the rows.`);
    }
    const masses = new Float64Array(groups.length * rule.count);
    for (let first = 0; first < groups.length; first += 64) {
      const stacked = new Float64Array(width * Math.min(64, groups.length - first));
      for (let g = 0; g * width < stacked.length; g++) stacked.set(curves[first + g], g * width);
      masses.set(crossProduct(rule.features, stacked, width), first * rule.count);
    }
    let loss = 0;
    groups.forEach(({ count, sums }, g) => {
      const own = columnOf(masses, rule.count, g);
      addScaled(own, 1, rule.logWeights);
      loss += count * softmax(own) - dot(sums, curves[g]);
    });
    return { loss: loss / this.rowCount, masses };
  }

  /** Minus the gradient: the mean of the basis, less its expectation. */
  score(masses: Float64Array): Float64Array {
    const { ofX, ofY } = this.layout;
    const means = crossProduct(transpose(this.rule.features, this.width), masses, this.rule.count);
    const score = this.mean.slice();
    this.groups.forEach(({ features, count }, g) => {
      const share = count / this.rowCount;
      for (let p = 0; p < score.length; p++) score[p] -= share * features[ofX[p]] * means[g * this.width + ofY[p]];
    });
    return score;
  }

  /** The Hessian, which is the mean of aaᵀ ⊗ Cov(b) for the functions a of x and b of y. */
  information(masses: Float64Array): Float64Array {
    const { rule, width, size, groups, layout } = this;
    const byNode = transpose(rule.features, width);
    if (layout.covariates.length === 0 && groups.length === 1) return covarianceUnder(masses, byNode);
    const squares = pairProducts(byNode, rule.count);
    const [xWidth, yPairs] = [layout.products.length, squares.length / rule.count];
    const moments = new Float64Array((yPairs * xWidth * (xWidth + 1)) / 2);
    const step = Math.max(16, Math.min(256, Math.floor(4e6 / xWidth ** 2)));
    for (let first = 0; first < groups.length; first += step) {
      const part = groups.slice(first, first + step);
      const own = masses.subarray(first * rule.count, (first + part.length) * rule.count);
      const covariances = crossProduct(own, squares, rule.count);
      addScaled(covariances, -1, pairProducts(crossProduct(own, byNode, rule.count), part.length));
      const features = new Float64Array(part.length * xWidth);
      part.forEach((group, g) => group.features.forEach((value, a) => (features[a * part.length + g] = value)));
      const shares = Float64Array.from(part, ({ count }) => count / this.rowCount);
      addScaled(moments, 1, crossProduct(covariances, pairProducts(features, part.length), part.length, shares));
    }
    const { ofX, ofY } = layout;
    const result = new Float64Array(size * size);
    for (const p of range(size))
      for (let q = 0; q <= p; q++)
        result[p * size + q] = result[q * size + p] = moments[pairAt(ofX[p], ofX[q]) * yPairs + pairAt(ofY[p], ofY[q])];
    return result;
  }

  /** How far the loss is from its value on the rule that prediction uses. */
  quadratureError(curves: readonly Float64Array[]): number {
    if (hasClasses(this.layout.response)) return 0;
    const fine = ruleFor(this.layout.response, 'fine');
    const stride = Math.ceil(curves.length / 2000);
    const checked = curves.filter((_, g) => g % stride === 0);
    const gaps = checked.map((curve) => Math.abs(massesOf(fine, curve).logTotal - massesOf(this.rule, curve).logTotal));
    return Math.max(...gaps);
  }
}

/** The covariance of the columns, for rows with these probabilities. */
export function covarianceUnder(masses: Float64Array, columns: Float64Array): Float64Array {
  const means = transposeTimes(columns, masses);
  const covariance = crossProduct(columns, columns, masses.length, masses);
  means.forEach((mean, k) => addScaled(columnOf(covariance, means.length, k), -mean, means));
  return covariance;
}

function pairAt(j: number, k: number): number {
  return j < k ? (k * (k + 1)) / 2 + j : (j * (j + 1)) / 2 + k;
}

/** The products of every two columns, in the order of `pairAt`. */
function pairProducts(matrix: Float64Array, rows: number): Float64Array {
  const columns = matrix.length / rows;
  const result = new Float64Array((rows * columns * (columns + 1)) / 2);
  for (let j = 0, at = 0; j < columns; j++)
    for (let k = 0; k <= j; k++)
      for (let i = 0; i < rows; i++) result[at++] = matrix[j * rows + i] * matrix[k * rows + i];
  return result;
}

/**
 * Fits on more and more nodes, until the integrals agree with those of the fine rule. A fit that is too sharp for them
 * all is made again with a higher floor under its log λ, if it `mayBackOff`.
 */
export async function onEnoughNodes<T extends { curves: readonly Float64Array[] }>(
  likelihood: Likelihood,
  fit: (floor?: number) => Promise<T>,
  mayBackOff: boolean,
): Promise<T & { backedOff: boolean }> {
  const { response } = likelihood.layout;
  const floors = mayBackOff ? FLOORS.map(Math.log) : [];
  for (let floor: number | undefined; ;) {
    const result = await fit(floor);
    if (likelihood.quadratureError(result.curves) < 1e-4) return { ...result, backedOff: floor !== undefined };
    if (likelihood.rule.count < MOST_NODES)
      likelihood.rule = ruleFor(response, Math.min(MOST_NODES, 2 * likelihood.rule.count));
    else if ((floor = floors.shift()) === undefined) {
      const remedy = mayBackOff
        ? 'Take away what the covariates determine'
        : 'Use a larger lambda, or leave it to be chosen';
      throw new SummandError('numerical-failure', `The density of the response is too sharp to integrate. ${remedy}.`);
    }
  }
}

export function backOffWarning(name: string): string {
  return `The density of ${quote(name)} has a peak or an edge too sharp for a spline, and is smoothed there. A total-variation density can follow it.`;
}

/** The rule that a fit starts on. */
export function firstRule({ response }: Layout): Rule {
  return ruleFor(response, Math.max(64, Math.ceil(2.5 * widthOf(response))));
}
