// What a model keeps of its errors on held-out rows. It holds none of the rows.
import type { Column, Shape } from '@summand/kernel';
import { countAtMost } from '@summand/numerics';

/** The points of a function of one column: increasing numbers, between which it is straight, or levels. */
export type Axis = { readonly knots: readonly number[] } | { readonly levels: readonly string[] };

/** A function of a column, or without one, of the prediction. The last value is for missing values and other levels. */
export type Curve = Axis & { readonly column?: string; readonly values: readonly number[] };

/** The scores of the held-out rows whose predictions lie about `center`. */
export type Stratum = {
  readonly center: number;
  /** At the probabilities Φ(z), for evenly spaced z from −`FARTHEST` to `FARTHEST`. */
  readonly quantiles: readonly number[];
  readonly rootMeanSquare: number;
};

/** An end of the target's range. `shares` is how often rows lie exactly on it, if many do. */
export type Bound = { readonly value: number; readonly shares?: Curve };

/** For a number, a row's score is its residual over its spread. For classes, it is the probability given to the true one. */
export type Calibration = {
  /** Where the errors come from, in words. */
  readonly method: string;
  /** How many independent rows they are worth. */
  readonly rowCount: number;
  /** Set when they are training residuals that may differ much from held-out ones. */
  readonly approximate?: boolean;
  /** They sum to the logarithm of a row's spread, beyond what its family says. */
  readonly spread: readonly Curve[];
  readonly strata: readonly Stratum[];
  readonly least?: Bound;
  readonly greatest?: Bound;
};

/** The last saved quantile leaves out one row in 2,000. */
export const FARTHEST = 3.3;

/** Each row's place along an axis, counted in points. Between two knots it is a fraction. */
export function positionsOn(axis: Axis, column: Column): Float64Array {
  if ('levels' in axis) {
    const places = new Map(axis.levels.map((level, k) => [level, k]));
    const { levels, codes } = column as Column & { type: 'factor' };
    const byCode = levels.map((level) => places.get(level));
    return new Float64Array(codes).map((code) => byCode[code] ?? places.size);
  }
  const { knots } = axis;
  return (column as Column & { type: 'numeric' }).values.map((x) => {
    if (Number.isNaN(x)) return knots.length;
    const above = countAtMost(knots, x);
    if (above === 0 || above === knots.length) return Math.max(0, above - 1);
    return above - (knots[above] - x) / (knots[above] - knots[above - 1]);
  });
}

export function valueAt(values: ArrayLike<number>, position: number): number {
  const below = Math.floor(position);
  return below === position ? values[below] : values[below] + (position - below) * (values[below + 1] - values[below]);
}

export function calibrationShape(): Shape {
  const curve: Shape = { 'column?': 'string', 'knots?': ['number'], 'levels?': ['string'], values: ['number'] };
  const bound: Shape = { value: 'number', 'shares?': curve };
  return {
    method: 'string',
    rowCount: 'number',
    'approximate?': 'boolean',
    spread: [curve],
    strata: [{ center: 'number', quantiles: ['number'], rootMeanSquare: 'number' }],
    'least?': bound,
    'greatest?': bound,
  };
}

/** Whether its parts fit together. `types` are those of the columns that the model can read. */
export function isWhole({ spread, strata, least, greatest }: Calibration, types: ReadonlyMap<string, string>): boolean {
  const fits = (curve: Curve): boolean => {
    const [points, type] = 'levels' in curve ? [curve.levels, 'factor'] : [curve.knots, 'numeric'];
    const ownType = curve.column === undefined ? 'numeric' : types.get(curve.column);
    return ownType === type && curve.values.length === points?.length + 1;
  };
  const curves = [...spread, least?.shares, greatest?.shares].filter((curve) => curve !== undefined);
  return strata.length > 0 && strata.every(({ quantiles }) => quantiles.length > 1) && curves.every(fits);
}
