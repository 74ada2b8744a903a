import { SummandError } from '@summand/kernel';
import { dot, fisherF, normalCdf } from '@summand/numerics';
import { invert, dotEach } from '@summand/numerics/internal';
import type { CurveState } from './saved.js';

export interface Coefficient {
  readonly name: string;
  readonly estimate: number;
  readonly standardError: number;
  readonly z: number;
  /** Two-sided, from the normal distribution. */
  readonly pValue: number;
}

export interface LinearTest {
  readonly statistic: number;
  readonly df: readonly [number, number];
  readonly pValue: number;
}

export function coefficientOf(name: string, estimate: number, variance: number): Coefficient {
  const standardError = Math.sqrt(variance);
  const z = estimate === 0 ? 0 : estimate / standardError;
  return { name, estimate, standardError, z, pValue: 2 * normalCdf(-Math.abs(z)) };
}

export function linearTermsOf({ linear, variance = Infinity }: CurveState): Coefficient[] {
  return linear.map(({ name, level, estimate, covariance }, k) =>
    coefficientOf(level === undefined ? name : `${name}=${level}`, estimate, variance * covariance[k]),
  );
}

export function linearTestOf({ linear, variance, n, edf }: CurveState<Float64Array>): LinearTest {
  const precision = invert(linear.map((term) => term.covariance));
  if (linear.length === 0 || !precision || !variance)
    throw new SummandError('incompatible', 'The test needs linear terms, and a fit that leaves some noise.');
  const gamma = Float64Array.from(linear, (term) => term.estimate);
  const statistic = dot(gamma, dotEach(precision, gamma)) / (linear.length * variance);
  return { statistic, df: [linear.length, n - edf], pValue: fisherF(linear.length, n - edf).upperTail(statistic) };
}
