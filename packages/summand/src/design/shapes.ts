// The shapes that a numeric column's curve is built from, as B-spline control points. A spline stays within the range
// of its control points, so no shape can overshoot, however skewed the column.

/** The scale of the shapes is this much the column's values, and the rest its ranks. */
const VALUE_SHARE = 0.3;

/** The saved state of the standard B-spline. */
export type SplineState = { readonly breaks: readonly number[]; readonly degree: number };

export interface CurveShapes {
  /** The column itself, if the basis holds it. */
  readonly line?: Float64Array;
  /** A steady rise on a scale between the column's values and their ranks. For a skewed column it is much like a logarithm. */
  readonly ramp: Float64Array;
  /** Ever faster waves on that scale, with the heights that a cubic smoothing spline expects of them. */
  readonly waves: Float64Array[];
}

/** Each shape is a coefficient for every B-spline but the first, which the basis leaves to the intercept, padded to `size`. */
export function curveShapes({ breaks, degree }: SplineState, waveCount: number, size: number): CurveShapes | undefined {
  const last = breaks.length - 1;
  if (last < 1) return undefined;
  const count = last + degree;
  // Greville's abscissae: the control points that give a straight line.
  const line = Float64Array.from({ length: count }, (_, k) => {
    let total = 0;
    for (let step = 0; step < degree; step++) total += breaks[Math.min(last, Math.max(0, k - step))] - breaks[0];
    return total / degree / (breaks[last] - breaks[0]);
  });
  const ramp = line.map((position, k) => {
    let rank = 0;
    for (let step = 0; step < degree; step++) rank += Math.min(last, Math.max(0, k - step)) / degree / last;
    return VALUE_SHARE * position + (1 - VALUE_SHARE) * rank;
  });
  const waves = Array.from({ length: Math.max(0, Math.min(waveCount, count - 2)) }, (_, m) =>
    ramp.map((u) => beamMode(m + 1, u) / (m + 1.5) ** 2),
  );
  const lessFirst = (points: Float64Array): Float64Array =>
    new Float64Array(size).map((_, k) => (k + 1 < count ? points[k + 1] - points[0] : 0));
  return { line: lessFirst(line), ramp: lessFirst(ramp), waves: waves.map(lessFirst) };
}

/** The modes of a free beam on [0, 1], which are the eigenfunctions of the roughness ∫(f″)². */
function beamMode(mode: number, u: number): number {
  const frequency = (mode + 0.5) * Math.PI;
  const ends = Math.exp(-frequency * u) + (mode % 2 === 1 ? 1 : -1) * Math.exp(-frequency * (1 - u));
  return Math.cos(frequency * u) - Math.sin(frequency * u) + ends;
}
