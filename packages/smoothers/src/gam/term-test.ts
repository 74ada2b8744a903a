// Tests that one term of a gam is zero, from its coefficients and their Bayesian covariance.
import { chiSquared, dot, fisherF, gaussLegendre, symmetricEigen } from '@summand/numerics';
import { columnOf, sandwich, times } from '@summand/numerics/internal';

/** A term's coefficients with their covariance, and XᵀWX of its centred basis. */
export interface TermEstimate {
  readonly coefficients: Float64Array;
  readonly covariance: Float64Array;
  readonly gram: Float64Array;
}

export interface TermTest {
  /** On the scale of χ². */
  readonly statistic: number;
  readonly rank: number;
  readonly pValue: number;
}

/** Eigenvalues below this share of the largest are rounding error. */
const NULL_SPACE = 1e-11;
const NODES = 16;

/**
 * Wood's (2013) test: a Wald statistic of the term's fitted values, on a pseudo-inverse whose rank is the term's degrees of
 * freedom. A fractional rank couples the last two directions. For an unpenalised term it is the usual Wald test.
 * `residualDf` is infinite if the dispersion is known.
 */
export function testSmooth(term: TermEstimate, freedom: number, residualDf: number): TermTest {
  const z = standardScores(term);
  const rank = Math.min(z.length, Math.max(1, Math.round(freedom * 1e6) / 1e6));
  const whole = Math.floor(rank);
  const part = rank - whole;
  const plain = dot(z.subarray(0, whole), z.subarray(0, whole));
  if (part === 0) return { statistic: plain, rank, pValue: upperTail(plain, rank, residualDf) };
  const statistic = plain + part * z[whole] ** 2;
  // The sign of an eigenvector is arbitrary, so the p-value is the average over both signs of the coupling.
  const coupling = Math.sqrt(2 * part * (1 - part)) * z[whole - 1] * z[whole];
  const [above, below] = [coupling, -coupling].map((shift) => fractionalTail(statistic + shift, rank, residualDf));
  return { statistic, rank, pValue: (above + below) / 2 };
}

/**
 * For a term that is penalised in every direction, such as a random effect, where the test above does not hold. If the
 * term is zero, βᵀV⁻¹β is a sum of χ²₁ weighted by the eigenvalues of the term's influence matrix F, and is matched here
 * in its mean tr F and variance 2·tr F² (Satterthwaite, 1946). `freedom` is tr F, and `referenceFreedom` tr(2F − F²).
 */
export function testShrunken(
  term: TermEstimate,
  freedom: number,
  referenceFreedom: number,
  residualDf: number,
): TermTest {
  const z = standardScores(term);
  const squares = Math.max(2 * freedom - referenceFreedom, freedom ** 2 / z.length);
  if (!(freedom > 1e-6 && z.length > 0)) return { statistic: 0, rank: z.length, pValue: 1 };
  const rank = Math.max(1, freedom ** 2 / squares);
  const statistic = (dot(z, z) * rank) / freedom;
  return { statistic, rank, pValue: upperTail(statistic, rank, residualDf) };
}

/** P(χ² > statistic), or the same for F if the dispersion was estimated. */
export function upperTail(statistic: number, df: number, residualDf: number): number {
  if (!(statistic > 0 && df > 0)) return 1;
  return residualDf === Infinity
    ? chiSquared(df).upperTail(statistic)
    : fisherF(df, residualDf).upperTail(statistic / df);
}

/** The fitted values along each principal direction of their covariance, in standard errors, the widest direction first. */
function standardScores({ coefficients, covariance, gram }: TermEstimate): Float64Array {
  const size = coefficients.length;
  const { values, vectors } = symmetricEigen(gram, size);
  const root = vectors.map((entry, at) => entry * Math.sqrt(Math.max(0, values[Math.floor(at / size)])));
  const spread = symmetricEigen(sandwich(covariance, root, size), size);
  const least = NULL_SPACE * spread.values[size - 1];
  return spread.values
    .map((variance, j) => dot(times(root, size, columnOf(spread.vectors, size, j)), coefficients) / Math.sqrt(variance))
    .filter((_, j) => spread.values[j] > Math.max(0, least))
    .reverse();
}

/**
 * The tail of χ²ₘ + aχ²₁ + bχ²₁, where m = ⌊rank⌋ − 1 and a and b give it the mean and variance of χ² on `rank` degrees of
 * freedom. That is χ²ₘ₊₂ times a function of an independent direction, over which the tail is averaged.
 */
function fractionalTail(statistic: number, rank: number, residualDf: number): number {
  const m = Math.floor(rank) - 1;
  const part = rank - m - 1;
  const a = (1 + part + Math.sqrt(1 - part * part)) / 2;
  const b = 1 + part - a;
  const { nodes, weights } = gaussLegendre(NODES, 0, 1);
  let total = 0;
  for (let i = 0; i < NODES; i++) {
    // The share of the squared length that lies in the first m directions.
    const share = m === 0 ? 0 : nodes[i] ** (2 / m);
    for (let j = 0; j < NODES; j++) {
      const factor = share + (1 - share) * (b + (a - b) * Math.cos((Math.PI * (j + 0.5)) / (2 * NODES)) ** 2);
      total += (weights[i] / NODES) * upperTail(statistic / factor, m + 2, residualDf);
    }
  }
  return Math.min(1, total);
}
