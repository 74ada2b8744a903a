// Makes the curves of monotone columns monotone. A spline is, if its control points are, and those are linear in the
// coefficients. So the constrained fit is a projection, in the metric of the local model, and every other term adapts.
import { addScaled, dot } from '@summand/numerics';
import { join, range } from '@summand/numerics/internal';
import { projectOnCone } from '@summand/solver/internal';
import type { Part } from '../design/design.js';
import type { Variable } from '../design/variable.js';
import type { Found, Search } from './search.js';

/** A curve whose coefficients shrink to less than this share of what they were is flat, and goes. */
const FLAT = 1e-5;
const REFITS = 4;

export function keepDirections(search: Search, found: Found): Found {
  const variables = [...new Set([...found.variances.keys()].map(({ variable }) => variable))].filter(
    ({ direction }) => direction,
  );
  const isRight = ({ point }: Found, parts: Part[]): boolean =>
    constraintsOf(variables, parts).every((row) => dot(row, pack(point, parts)) >= 0);
  if (variables.length === 0 || isRight(found, [...found.variances.keys()])) return found;

  // A curve that must straighten out needs its line and all its waves.
  const variances = new Map(found.variances);
  for (const variable of variables) {
    const largest = Math.max(
      ...[...found.variances].map(([part, variance]) => (part.variable === variable ? variance : 0)),
    );
    for (const part of search.design.partsOf.get(variable)!)
      if (part.role === 'line' || (part.role !== 'gap' && variances.has(part)))
        variances.set(part, Math.max(part.size === 1 ? largest : 0, variances.get(part) ?? 0));
  }
  const parts = [...variances.keys()];
  const constraints = constraintsOf(variables, parts);
  let { point } = found;
  let beta = pack(point, parts);
  const before = unpack(beta, parts);
  for (let refit = 0; refit < (search.design.data.loss.quadratic ? 1 : REFITS); refit++) {
    const local = search.localModel(parts, { point, variances });
    beta = projectOnCone(pack(local.solution(), parts), local.inverseHessians(parts)[0], constraints);
    for (const variable of variables) tilt(beta, variable, parts);
    point = search.evaluator.at({ ...point, intercept: beta.slice(0, 1), parts: unpack(beta, parts) });
  }
  const rise = (variable: Variable, betas: ReadonlyMap<Part, Float64Array>): number =>
    constraintsOf([variable], parts).reduce(
      (total, row) => total + Math.abs(dot(row, pack({ ...point, parts: betas }, parts))),
      0,
    );
  const flat = variables.filter(
    (variable) => !variable.isForced && rise(variable, point.parts) < FLAT * rise(variable, before),
  );
  const isKept = ([{ variable, role }]: [Part, unknown]): boolean => role === 'gap' || !flat.includes(variable);
  return {
    ...found,
    variances: new Map([...variances].filter(isKept)),
    point: search.evaluator.at({ ...point, parts: new Map([...point.parts].filter(isKept)) }),
  };
}

/** Rows c for which cᵀβ must not be negative: one for each pair of neighbouring control points, and one for each step. */
function constraintsOf(variables: readonly Variable[], parts: readonly Part[]): Float64Array[] {
  const rowOf = (entry: (part: Part, weights: Float64Array) => number): Float64Array =>
    Float64Array.from([0, ...parts.flatMap((part) => part.features.map(({ weights }) => entry(part, weights)))]);
  return variables.flatMap(({ term, curveSize, direction = 0 }) => [
    ...range(curveSize).map((k) =>
      rowOf(({ source }, weights) => (source === term ? direction * (weights[k] - (weights[k - 1] ?? 0)) : 0)),
    ),
    ...parts
      .filter(({ role, variable }) => role === 'step' && variable.term === term)
      .map((step) => rowOf((part) => (part === step ? direction : 0))),
  ]);
}

/** Mends what the projection left to rounding, by the least tilt of the line. */
function tilt(beta: Float64Array, variable: Variable, parts: readonly Part[]): void {
  const line = pack(
    {
      intercept: Float64Array.of(0),
      parts: new Map(
        parts.flatMap((part) =>
          part.variable === variable && part.role === 'line' ? [[part, Float64Array.of(variable.direction!)]] : [],
        ),
      ),
    },
    parts,
  );
  for (const row of constraintsOf([variable], parts)) {
    const shortfall = -dot(row, beta);
    if (shortfall <= 0) continue;
    const along = dot(row, line) > 0 ? line : row;
    addScaled(beta, shortfall / dot(row, along), along);
  }
}

function pack(
  { intercept, parts: betas }: { intercept: Float64Array; parts: ReadonlyMap<Part, Float64Array> },
  parts: readonly Part[],
): Float64Array {
  return join([intercept, ...parts.map((part) => betas.get(part) ?? new Float64Array(part.size))]);
}

function unpack(beta: Float64Array, parts: readonly Part[]): Map<Part, Float64Array> {
  let end = 1;
  return new Map(parts.map((part) => [part, beta.slice(end, (end += part.size))]));
}
