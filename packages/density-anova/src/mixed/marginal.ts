// The marginal likelihood of the clusters: its slopes and information in the coefficients and the variances.
import { addScaled, crossProduct, dot } from '@summand/numerics';
import {
  choleskyInverse,
  columnOf,
  columnsOf,
  join,
  factorise,
  inverseTranspose,
  range,
  transpose,
  transposeTimes,
} from '@summand/numerics/internal';
import type { Likelihood } from '../conditional/likelihood.js';
import { covarianceOf, covarianceSlopes, functionsOf, loadingsOf, type Structure } from './covariance.js';
import { Posterior, type Cell, type Moments } from './posterior.js';

/** Slopes of the log-likelihood for each row, and its information. */
export interface Direction {
  readonly score: Float64Array;
  readonly information: Float64Array;
}

export interface Marginal {
  /** Laplace's approximation, on the unit scale. */
  readonly logLikelihood: number;
  readonly fixed: Direction;
  readonly variances: Direction;
  /** The information in the coefficients if the random effects were known. */
  readonly complete: Float64Array;
  readonly modes: Float64Array[];
  readonly means: Float64Array[];
}

export interface Position {
  readonly beta: Float64Array;
  readonly parameters: Float64Array;
  /** Where the search for each cluster's mode starts. */
  readonly modes: readonly Float64Array[];
}

export function marginalAt(
  likelihood: Likelihood,
  structure: Structure,
  { beta, parameters, modes }: Position,
  momentsOf: (posterior: Posterior, cluster: number) => Moments,
): Marginal {
  const { groups, rule, rowCount } = likelihood;
  const r = structure.owners.length;
  const { loss, masses } = likelihood.evaluate(likelihood.curves(beta));
  const cellOf = cellMaker(likelihood, structure);
  const prior = factorise(covarianceOf(structure, parameters), r);
  const precision = choleskyInverse(prior, r);
  const members: number[][] = modes.map(() => []);
  groups.forEach(({ cluster }, g) => members[cluster].push(g));
  const expected = new Float64Array(masses.length);
  const variances = new VarianceScore(precision, covarianceSlopes(structure, parameters), r);
  const coupling = new Coupling(likelihood, r);
  let logLikelihood = range(r).reduce((all, k) => all - modes.length * Math.log(prior[k * r + k]), -rowCount * loss);
  const found = members.map((own, i) => {
    const cells = own.map((g) => cellOf(groups[g], columnOf(masses, rule.count, g)));
    const posterior = new Posterior(cells, precision, modes[i]);
    const moments = momentsOf(posterior, i);
    own.forEach((g, c) => {
      expected.set(moments.masses[c], g * rule.count);
      masses.set(posterior.mode.masses[c], g * rule.count);
    });
    logLikelihood += posterior.logEvidence();
    variances.add(moments.square, choleskyInverse(posterior.factor, r), 1 / rowCount);
    coupling.add(own, posterior);
    return { mode: posterior.mode.v, mean: moments.mean };
  });
  const complete = likelihood.information(masses);
  const information = complete.slice();
  addScaled(information, -1 / rowCount, coupling.total());
  return {
    logLikelihood,
    fixed: { score: likelihood.score(expected), information },
    variances,
    complete,
    modes: found.map(({ mode }) => mode),
    means: found.map(({ mean }) => mean),
  };
}

function cellMaker(
  { rule, width }: Likelihood,
  structure: Structure,
): (group: Likelihood['groups'][number], masses: Float64Array) => Cell {
  const functions = functionsOf(structure);
  const all = columnsOf(transpose(rule.features, width), rule.count);
  const loaded = (loadings: number[]): Pick<Cell, 'features' | 'byFunction'> => {
    const byFunction = join(functions.map((b, k) => all[b].map((value) => value * loadings[k])));
    return { byFunction, features: transpose(byFunction, rule.count) };
  };
  const shared = structure.slopes ? undefined : loaded(functions.map(() => 1));
  return ({ count, sums, features }, masses) => {
    const loadings = loadingsOf(structure, features);
    return {
      count,
      masses,
      sums: Float64Array.from(functions, (b, k) => sums[b] * loadings[k]),
      ...(shared ?? loaded(loadings)),
    };
  };
}

/** Fisher's identity gives the score. The information is that of a normal posterior, not the EM one, which is far too large. */
class VarianceScore implements Direction {
  readonly score: Float64Array;
  readonly information: Float64Array;
  /** K·∂D·K for the precision K, and K·∂D. */
  readonly #outer: Float64Array[];
  readonly #inner: Float64Array[];

  constructor(
    readonly precision: Float64Array,
    slopes: readonly Float64Array[],
    readonly size: number,
  ) {
    this.score = new Float64Array(slopes.length);
    this.information = new Float64Array(slopes.length ** 2);
    this.#inner = slopes.map((slope) => crossProduct(precision, slope, size));
    this.#outer = this.#inner.map((inner) => crossProduct(transpose(inner, size), precision, size));
  }

  add(square: Float64Array, covariance: Float64Array, weight: number): void {
    const { size, score, information } = this;
    const seen = this.#outer.map((outer, j) => {
      const kept = this.#inner[j].slice();
      let trace = 0;
      for (let k = 0; k < size; k++) trace += kept[k * size + k];
      score[j] += (weight * (dot(outer, square) - trace)) / 2;
      // (K − KA⁻¹K)·∂D, for the posterior covariance A⁻¹.
      addScaled(kept, -1, crossProduct(this.precision, crossProduct(covariance, this.#inner[j], size), size));
      return kept;
    });
    seen.forEach((a, j) =>
      seen.forEach((b, k) => (information[j * seen.length + k] += (weight * dot(a, transpose(b, size))) / 2)),
    );
  }
}

/** The information that the random effects take from the coefficients: ΣBᵢAᵢ⁻¹Bᵢᵀ, a Schur complement. */
class Coupling {
  readonly #total: Float64Array;
  readonly #byFunction: Float64Array;
  #waiting: Float64Array[] = [];

  constructor(
    readonly likelihood: Likelihood,
    readonly randomCount: number,
  ) {
    this.#total = new Float64Array(likelihood.size ** 2);
    this.#byFunction = transpose(likelihood.rule.features, likelihood.width);
  }

  add(members: readonly number[], posterior: Posterior): void {
    const { groups, layout, size, width, rule } = this.likelihood;
    const r = this.randomCount;
    const cross = new Float64Array(r * size);
    members.forEach((g, c) => {
      const own = posterior.mode.masses[c];
      const mean = transposeTimes(this.#byFunction, own);
      const random = posterior.cells[c].byFunction;
      const randomMean = transposeTimes(random, own);
      const second = crossProduct(this.#byFunction, random, rule.count, own);
      for (let p = 0; p < size; p++) {
        const b = layout.ofY[p];
        const weight = groups[g].count * groups[g].features[layout.ofX[p]];
        for (let k = 0; k < r; k++) cross[p * r + k] += weight * (second[k * width + b] - randomMean[k] * mean[b]);
      }
    });
    if (this.#waiting.push(crossProduct(transpose(inverseTranspose(posterior.factor, r), r), cross, r)) >= 64)
      this.total();
  }

  total(): Float64Array {
    const { size } = this.likelihood;
    const r = this.randomCount;
    const rows = r * this.#waiting.length;
    const stacked = new Float64Array(rows * size);
    this.#waiting.forEach((block, i) => {
      for (let p = 0; p < size; p++) for (let k = 0; k < r; k++) stacked[p * rows + i * r + k] = block[p * r + k];
    });
    if (rows > 0) addScaled(this.#total, 1, crossProduct(stacked, stacked, rows));
    this.#waiting = [];
    return this.#total;
  }
}
