// From coefficients on parts to the terms of an additive model.
import { learnTerm, type AdditiveFit, type FittedTerm, type TermKind } from '@summand/additive';
import type { Basis } from '@summand/kernel';
import { dot, sum } from '@summand/numerics';
import { recombined, tensor } from '@summand/standard';
import type { Design, Part } from './design.js';
import { featureValues, type Feature } from './features.js';
import type { Variable } from './variable.js';

/** An intercept for each predictor, and for each part one run of coefficients for each predictor. */
export interface Coefficients {
  readonly intercept: Float64Array;
  readonly parts: ReadonlyMap<Part, Float64Array>;
}

/** The parts, gathered into terms: those of one column together, and each pair alone. */
export function gatherTerms(parts: Iterable<Part>): Part[][] {
  const terms = new Map<Part | Variable, Part[]>();
  for (const part of parts) {
    const key = part.role === 'pair' ? part : part.variables[0];
    terms.set(key, [...(terms.get(key) ?? []), part]);
  }
  return [...terms.values()];
}

export function termName([{ variables }]: readonly Part[]): string {
  return variables.map(({ term }) => term.name).join(':');
}

export function termKind(parts: readonly Part[]): TermKind {
  const roles = parts.map(({ role }) => role);
  if (roles.includes('pair')) return 'interaction';
  if (roles.includes('ramp') || roles.includes('waves')) return 'nonlinear';
  return roles.includes('line') ? 'linear' : 'factor';
}

/** The fit with every term centred on the training rows, in the order of {@link gatherTerms}. */
export function toAdditiveFit(
  design: Design,
  coefficients: Coefficients,
  degreesOfFreedom?: ReadonlyMap<Part, number>,
): AdditiveFit {
  const intercept = coefficients.intercept.slice();
  const terms = gatherTerms(coefficients.parts.keys()).map((parts): FittedTerm => {
    const { basis, means, shifts } = termBasis(design, parts);
    const { variables } = parts[0];
    const plan = {
      name: termName(parts),
      columns: variables.map(({ term }) => term.name),
      basis,
      takesMissing: variables.flatMap(({ term }) => term.takesMissing ?? []),
    };
    const runs = Array.from(intercept, (_, k) =>
      Float64Array.from(
        parts.flatMap((part) => [...coefficients.parts.get(part)!.subarray(k * part.size, (k + 1) * part.size)]),
      ),
    );
    runs.forEach((run, k) => (intercept[k] += dot(run, shifts)));
    return {
      term: learnTerm(plan, design.data, () => {}),
      coefficients: Float64Array.from(runs.flatMap((run) => [...run])),
      means: Float64Array.from(runs, (run) => dot(run, means)),
      degreesOfFreedom: parts.reduce((total, part) => total + (degreesOfFreedom?.get(part) ?? 0), 0),
    };
  });
  return { intercept, terms };
}

const pairMeans = new WeakMap<Part, Float64Array>();

/** The training mean of each function of a part. Only a pair's are not zero. */
export function partMeans(design: Design, part: Part): Float64Array {
  if (part.role !== 'pair') return new Float64Array(part.size);
  if (!pairMeans.has(part)) {
    const { weights } = design.data.response;
    const [left, right] = part.variables;
    const [means, total] = [[] as number[], sum(weights)];
    const [own, block] = [design.block(left), design.block(right)];
    for (const feature of left.margin) {
      const weighted = featureValues(own, feature, design.rowCount);
      for (let i = 0; i < weighted.length; i++) weighted[i] *= weights[i] / total;
      const sums = new Float64Array(block.size);
      block.transposeMultiply(weighted, sums);
      means.push(...right.margin.map((other) => dot(other.weights, sums) - other.mean * sum(weighted)));
    }
    pairMeans.set(part, Float64Array.from(means));
  }
  return pairMeans.get(part)!;
}

/** `means` are those of the basis's functions, and `shifts` those of the parts' own values. */
function termBasis(
  design: Design,
  parts: readonly Part[],
): { basis: Basis; means: Float64Array; shifts: Float64Array } {
  const combine = ({ term }: Variable, features: readonly Feature[]): Basis =>
    recombined(
      term.basis,
      term.state,
      features.map(({ weights }) => weights),
    );
  const [{ role, variables }] = parts;
  if (role === 'pair') {
    const means = partMeans(design, parts[0]);
    return { basis: tensor(...variables.map((variable) => combine(variable, variable.margin))), means, shifts: means };
  }
  const features = parts.flatMap((part) => (part.role === 'pair' ? [] : variables[0].groups.get(part.role)!));
  return {
    basis: combine(variables[0], features),
    means: Float64Array.from(features, ({ mean }) => mean),
    shifts: new Float64Array(features.length),
  };
}

/** A weighted average of two fits on one design. */
export function blend(a: Coefficients, b: Coefficients, shareOfB: number): Coefficients {
  if (shareOfB === 0 || shareOfB === 1) return shareOfB === 0 ? a : b;
  const mix = (left: Float64Array | undefined, right: Float64Array | undefined): Float64Array =>
    (left ?? right!).map((_, j) => (1 - shareOfB) * (left?.[j] ?? 0) + shareOfB * (right?.[j] ?? 0));
  const parts = [...new Set([...a.parts.keys(), ...b.parts.keys()])];
  return {
    intercept: mix(a.intercept, b.intercept),
    parts: new Map(parts.map((part) => [part, mix(a.parts.get(part), b.parts.get(part))])),
  };
}
