// Splines as polynomials between their knots: the one form from which values, operators and roughness all come.
import type { PiecewiseCubics } from '@summand/numerics';
import { clampedKnots, fillSplines } from '@summand/numerics/internal';

const derivatives = /* @__PURE__ */ new Float64Array(4);

export type SplineState = {
  /** The boundary and interior knots, increasing. */
  readonly breaks: readonly number[];
  readonly degree: number;
  /** Whether the second derivative is zero at both ends. */
  readonly natural: boolean;
};

/** The B-splines of the state, less the first, which the intercept stands in for. */
export function splinePieces({ breaks, degree, natural }: SplineState): PiecewiseCubics {
  const pieces = breaks.length - 1;
  const knots = clampedKnots(breaks, degree);
  const functions: number[] = [];
  const coefficients: number[] = [];
  for (let piece = 0; piece < pieces; piece++) {
    coefficients.push(...powerForm(knots, degree, piece + degree));
    for (let slot = 0; slot < 4; slot++) functions.push(slot <= degree ? piece + slot - 1 : -1);
  }
  if (!natural) return { size: Math.max(0, pieces + degree - 1), breaks, functions, coefficients };

  // The outermost B-spline at each end is shared between its two neighbours so as to cancel their curvature there.
  const last = 16 * (pieces - 1);
  const atStart = (offset: number): number => coefficients[offset + 2];
  const atEnd = (offset: number): number => coefficients[offset + 2] + 3 * coefficients[offset + 3];
  for (const slot of [1, 2]) {
    absorb(coefficients, 4 * slot, 0, atStart);
    absorb(coefficients, last + 4 * slot, last + 12, atEnd);
  }
  functions[4 * pieces - 1] = -1;
  return { size: pieces, breaks, functions: functions.map((index) => Math.max(-1, index - 1)), coefficients };
}

function absorb(coefficients: number[], into: number, from: number, curvature: (offset: number) => number): void {
  const share = -curvature(into) / curvature(from);
  for (let k = 0; k < 4; k++) coefficients[into + k] += share * coefficients[from + k];
}

/** Four Taylor coefficients for each of the four functions of a piece, in the position t from 0 to 1 within it. */
function powerForm(knots: readonly number[], degree: number, piece: number): number[] {
  const coefficients = new Array<number>(16).fill(0);
  let factor = 1;
  for (let power = 0; power <= degree; power++) {
    fillSplines(knots, degree, piece, knots[piece], power, derivatives, knots[piece + 1] - knots[piece]);
    for (let slot = 0; slot <= degree; slot++) coefficients[4 * slot + power] = derivatives[slot] / factor;
    factor *= power + 1;
  }
  return coefficients;
}

/** ∫(f″)² with x scaled to [0, 1]; for a piecewise-linear spline, the squared changes of slope over the gaps they span. */
export function splineRoughness(state: SplineState): Float64Array {
  const { size, breaks, functions, coefficients: c } = splinePieces(state);
  const matrix = new Float64Array(size * size);
  const width = (piece: number): number =>
    (breaks[piece + 1] - breaks[piece]) / (breaks[breaks.length - 1] - breaks[0]);
  const add = (i: number, j: number, value: number): void => {
    if (i >= 0 && j >= 0) matrix[i * size + j] += value;
  };
  for (let piece = 0; piece < breaks.length - 1; piece++) {
    const h = width(piece);
    if (state.degree === 1 && piece > 0) {
      const before = width(piece - 1);
      const change = [1 / before, -1 / before - 1 / h, 1 / h];
      for (let a = 0; a < 3; a++) {
        for (let b = 0; b < 3; b++) add(piece + a - 2, piece + b - 2, (2 * change[a] * change[b]) / (before + h));
      }
    }
    for (let a = 4 * piece; a < 4 * piece + 4; a++) {
      for (let b = 4 * piece; b < 4 * piece + 4; b++) {
        const [a2, a3, b2, b3] = [c[4 * a + 2], c[4 * a + 3], c[4 * b + 2], c[4 * b + 3]];
        add(functions[a], functions[b], (4 * a2 * b2 + 6 * (a2 * b3 + a3 * b2) + 12 * a3 * b3) / h ** 3);
      }
    }
  }
  return matrix;
}
