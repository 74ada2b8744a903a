import type { Lattices } from '../lattice/lattice.js';
import type { Part } from './design.js';

/** An intercept for each predictor, and for each part and lattice one run of coefficients for each predictor. */
export interface Coefficients {
  readonly intercept: Float64Array;
  readonly parts: ReadonlyMap<Part, Float64Array>;
  readonly lattices: Lattices;
}

/** A weighted average of two fits on one design. */
export function blend(a: Coefficients, b: Coefficients, shareOfB: number): Coefficients {
  if (shareOfB === 0 || shareOfB === 1) return shareOfB === 0 ? a : b;
  const mix = (left: Float64Array | undefined, right: Float64Array | undefined): Float64Array =>
    (left ?? right!).map((_, j) => (1 - shareOfB) * (left?.[j] ?? 0) + shareOfB * (right?.[j] ?? 0));
  const mixAll = <Key>(
    left: ReadonlyMap<Key, Float64Array>,
    right: ReadonlyMap<Key, Float64Array>,
  ): Map<Key, Float64Array> =>
    new Map([...left.keys(), ...right.keys()].map((key) => [key, mix(left.get(key), right.get(key))]));
  return {
    intercept: mix(a.intercept, b.intercept),
    parts: mixAll(a.parts, b.parts),
    lattices: mixAll(a.lattices, b.lattices),
  };
}
