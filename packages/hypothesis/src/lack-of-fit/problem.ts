// The rows in order of x, the null model, and the directions in which a test looks for departures from it.
import { prepareData } from '@summand/additive';
import { isMissingAt } from '@summand/additive/internal';
import { quote, SummandError, takeValues, type Column, type TableInput } from '@summand/kernel';
import { createRandom, extendOrthonormal, norm, residualFrom, shuffle } from '@summand/numerics';

export interface ProblemSettings {
  readonly x: string;
  readonly target: string;
  readonly degree: number;
  readonly linear: readonly string[];
  readonly direction?: string;
  readonly terms?: number;
  readonly seed: number;
}

export interface Problem {
  /** Increasing. */
  readonly x: Float64Array;
  /** Of the null model. */
  readonly residuals: Float64Array;
  /** Orthonormal. */
  readonly nullBasis: readonly Float64Array[];
  /** Orthonormal, and orthogonal to the null model. */
  readonly directions: readonly Float64Array[];
}

const MOST_TERMS = 100;
const FEWEST_SPARE_ROWS = 4;

export function problemOf(data: TableInput, settings: ProblemSettings): Problem & { warnings: string[] } {
  const { x, y, linear, direction, warnings } = sortedRows(data, settings);
  const n = x.length;
  if (x[0] === x[n - 1]) throw new SummandError('invalid-data', `Column ${quote(settings.x)} has only one value.`);
  const basis: Float64Array[] = [];
  extendOrthonormal(basis, new Float64Array(n).fill(1));
  const centered = (values: Float64Array): Float64Array => values.map((value) => value - values[n >> 1]);
  for (let power = 1, offsets = centered(x); power <= settings.degree; power++)
    extendOrthonormal(
      basis,
      offsets.map((offset, i) => offset * basis[basis.length - 1][i]),
    );
  for (const column of linear) extendOrthonormal(basis, centered(column));
  const nullBasis = [...basis];
  if (n < nullBasis.length + FEWEST_SPARE_ROWS)
    throw new SummandError(
      'too-few-rows',
      `This test needs ${nullBasis.length + FEWEST_SPARE_ROWS} complete rows, and there are ${n}.`,
    );
  const residuals = residualFrom(nullBasis, residualFrom(nullBasis, centered(y)));
  if (!(norm(residuals) > 1e-12 * norm(centered(y))))
    throw new SummandError('invalid-target', 'The null model fits the target exactly, so there is nothing to test.');

  if (direction) extendOrthonormal(basis, centered(direction));
  else {
    const most = Math.min(settings.terms ?? MOST_TERMS, new Set(x).size - 1 - settings.degree);
    for (let j = 1; j < n && basis.length - nullBasis.length < most; j++) {
      const cosine = rankCosine(x, j);
      if (norm(cosine) > 1e-6) extendOrthonormal(basis, cosine);
    }
  }
  if (basis.length === nullBasis.length) {
    const reason = direction
      ? 'the direction lies within the null model'
      : `the null model fits every value of ${quote(settings.x)}`;
    throw new SummandError('incompatible', `There is nothing to test: ${reason}.`);
  }
  return { x, residuals, nullBasis, directions: basis.slice(nullBasis.length), warnings };
}

/** cos(jπt) at t = (2·rank − 1)/2n. Tied rows share the mean of their values, so it is a function of x. */
function rankCosine(x: Float64Array, j: number): Float64Array {
  const values = x.map((_, i) => Math.cos((j * Math.PI * (i + 0.5)) / x.length));
  for (let first = 0, end = 1, total = 0; end <= x.length; end++) {
    total += values[end - 1];
    if (x[end] === x[first]) continue;
    values.fill(total / (end - first), first, end);
    [first, total] = [end, 0];
  }
  return values;
}

/** Tied rows are shuffled: a table that is sorted by the target would otherwise understate the noise. */
function sortedRows(
  data: TableInput,
  { x, target, linear, direction, seed }: ProblemSettings,
): { x: Float64Array; y: Float64Array; linear: Float64Array[]; direction?: Float64Array; warnings: string[] } {
  const names = [...new Set([x, ...linear, ...(direction === undefined ? [] : [direction])])];
  const prepared = prepareData(data, { target, family: 'gaussian', columns: names }, { named: names });
  const { table, response } = prepared;
  const columns = table.select(names).columns;
  const rows = Int32Array.from(response.values.keys()).filter((i) =>
    columns.every((column) => !isMissingAt(column, i)),
  );
  const values = table.numbers(x);
  shuffle(rows, createRandom(seed)).sort((a, b) => values[a] - values[b]);
  const lost = table.rowCount - rows.length;
  return {
    x: takeValues(values, rows),
    y: takeValues(response.values, rows),
    linear: linear.flatMap((name) => indicators(table.column(name))).map((column) => takeValues(column, rows)),
    direction: direction === undefined ? undefined : takeValues(table.numbers(direction), rows),
    warnings: [
      ...prepared.warnings,
      ...(lost > 0 ? [`Rows left out for a missing value in ${names.map(quote).join(' or ')}: ${lost}.`] : []),
    ],
  };
}

function indicators(column: Column): Float64Array[] {
  if (column.type === 'numeric') return [column.values];
  return column.levels.map((_, level) => Float64Array.from(column.codes, (code) => Number(code === level)));
}
