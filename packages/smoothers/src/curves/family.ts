// The one interface behind all the smoothers. Criteria, intervals, diagnostics and linear terms are written once against it.
import { checkNumber, SummandError, type Smoother } from '@summand/kernel';
import { findRoot } from '@summand/numerics';
import type { Nodes } from './nodes.js';

/** The interval of x that a smoother maps to [0, 1]. */
export type Domain = readonly [number, number];

/** A fitted function, or its derivative in the units of x. */
export type Curve = (at: Float64Array, derivative?: number) => Float64Array;

export interface NodeFit {
  readonly values: Float64Array;
  readonly trace: number;
  diagonal(): Float64Array;
  /** ln det₊(I − S), the dimension of what S keeps whole, and ln(|W + αK|/|αK|₊) up to a constant. */
  likelihood?(): { logDeterminant: number; nullity: number; logVolume: number };
}

/** The matrix S on the nodes, at one value of the smoothing parameter. */
export interface NodeSmoother {
  readonly warnings?: readonly string[];
  fit(y: Float64Array): NodeFit;
  /** Sᵀv. It is absent if S is self-adjoint in the weights. */
  transpose?(v: Float64Array): Float64Array;
  curve(y: Float64Array): Curve;
  /** The variance of the curve for noise of unit variance. */
  variance(at: Float64Array, derivative: number): Float64Array;
  /** The same under the prior that the penalty stands for. */
  posterior?(at: Float64Array, derivative: number): Float64Array;
  /** The coefficients of a basis, and their variances for unit noise. */
  coefficients?(y: Float64Array): { estimates: Float64Array; variances: Float64Array };
}

/** What a model needs of a smoother. */
export type CurveSource = Omit<NodeSmoother, 'fit' | 'transpose'>;

/** The polynomial and the window of a local fit. */
export interface LocalRule {
  readonly degree: number;
  kernel(u: number): number;
}

/** A family on given nodes. */
export interface Prepared {
  readonly domain: Domain;
  /** Values of the parameter, from the smoothest fit to the roughest. */
  readonly candidates: readonly number[];
  /** Set when the values between the candidates count too. */
  readonly continuous: boolean;
  /** `undefined` if the data cannot determine that fit. Only a nonlinear family reads y. */
  build(parameter: number, y?: Float64Array): NodeSmoother | undefined;
}

export interface Family {
  readonly label: string;
  readonly parameterName: string;
  /** The parameter, if the user fixed it. */
  readonly parameter?: number;
  /** The degrees of freedom, if the user fixed those. */
  readonly df?: number;
  readonly nonlinear?: boolean;
  readonly periodic?: boolean;
  /** Set when its fits give their `likelihood`, so that GML can tune it. */
  readonly hasLikelihood?: boolean;
  /** Set when a loss other than squared error is minimised within each window. */
  readonly local?: LocalRule;
  /** Beyond this many distinct values, x is binned. */
  readonly mostNodes?: number;
  prepare(nodes: Nodes): Prepared;
  /** The family two orders higher, whose fit at the same parameter is this one's less its estimated bias. */
  unbiased?(): Family;
  /** Smoothers whose knots were placed by looking at y, each with the degrees of freedom that this cost. */
  adapt?(nodes: Nodes, y: Float64Array, seed: number): Iterable<{ smoother: Smoother; spent: number }>;
}

export function checkDomain(domain: unknown): void {
  if (domain === undefined) return;
  if (!Array.isArray(domain) || domain.length !== 2)
    throw new SummandError('invalid-option', 'domain must be two numbers, such as [0, 1].');
  checkNumber('the end of domain', domain[1], { above: checkNumber('the start of domain', domain[0]) });
}

/** The given domain, or the range of x. With `padded`, it reaches half a mean gap further, so even x become (2i − 1)/2n. */
export function domainOf({ x }: Nodes, given: Domain | undefined, padded: boolean = false): Domain {
  const [least, greatest] = [x[0], x[x.length - 1]];
  if (given && (least < given[0] || greatest > given[1]))
    throw new SummandError('invalid-option', `x runs from ${least} to ${greatest}, outside the domain [${given}].`);
  const pad = padded ? (greatest - least) / (2 * (x.length - 1)) : 0;
  return given ?? [least - pad, greatest + pad];
}

/** Checks the two ways to fix the amount of smoothing, of which at most one may be given. */
export function fixedAmount(
  parameterName: string,
  parameter: number | undefined,
  df: number | undefined,
): Pick<Family, 'parameterName' | 'parameter' | 'df'> {
  if (parameter !== undefined && df !== undefined)
    throw new SummandError('invalid-option', `Give ${parameterName} or df, not both.`);
  if (parameter !== undefined) checkNumber(parameterName, parameter, { min: 0 });
  if (df !== undefined) checkNumber('df', df, { min: 1 });
  return { parameterName, parameter, df };
}

/** From `first` down to `last`, by a constant ratio. */
export function falling(first: number, last: number, ratio: number): number[] {
  const count = Math.max(1, Math.ceil(Math.log(first / last) / Math.log(ratio)));
  return Array.from({ length: count + 1 }, (_, k) => first / ratio ** k);
}

export function wholeNumbers(first: number, last: number): number[] {
  return Array.from({ length: Math.max(0, last - first + 1) }, (_, k) => first + k);
}

export function factorial(k: number): number {
  return k <= 1 ? 1 : k * factorial(k - 1);
}

export function transposeOf(smoother: NodeSmoother, { mass }: Nodes, v: Float64Array): Float64Array {
  return (
    smoother.transpose?.(v) ?? smoother.fit(v.map((value, j) => value / mass[j])).values.map((f, j) => f * mass[j])
  );
}

/** The smoother at a parameter that the user chose or a file holds. */
export function buildOrExplain(family: Family, prepared: Prepared, parameter: number, y?: Float64Array): NodeSmoother {
  const smoother = prepared.build(parameter, y);
  if (smoother) return smoother;
  const what = `${family.label} with ${family.parameterName} ${parameter}`;
  throw new SummandError('incompatible', `These values of x cannot determine a ${what}. Change that setting.`);
}

/** The parameter whose fit has the given degrees of freedom, or comes nearest. */
export function parameterForDf(
  prepared: Pick<Prepared, 'candidates' | 'continuous'>,
  df: number,
  dfAt: (parameter: number) => number | undefined,
): number {
  const miss = (parameter: number): number => (dfAt(parameter) ?? NaN) - df;
  let before: { parameter: number; miss: number } | undefined;
  for (const parameter of prepared.candidates) {
    const now = { parameter, miss: miss(parameter) };
    if (now.miss < 0) before = now;
    if (!(now.miss >= 0)) continue;
    if (!before) return parameter;
    if (!prepared.continuous) return now.miss < -before.miss ? parameter : before.parameter;
    return Math.exp(findRoot((u) => miss(Math.exp(u)), Math.log(parameter) - 1e-6, Math.log(before.parameter) + 1e-6));
  }
  return before?.parameter ?? prepared.candidates[0];
}
