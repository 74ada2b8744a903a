// Main effects and interaction in a two-way layout (Chen, 2013, chapter 3). The default analyses the centres V/R of the
// cells by weighted least squares, since the thesis's sums of squares in V do not hold their level.
import { completeRows, formatNumber, formatTable, rowsByLabel, testResult, type TestResult } from '@summand/additive';
import { checkChoice, checkKeys, printable, quote, SummandError, takeValues, type TableInput } from '@summand/kernel';
import { extendOrthonormal, fisherF, norm, quantiles, residualFrom } from '@summand/numerics';
import {
  bandwidthOf,
  checkSizes,
  groupEstimates,
  PRINTED_WARNING,
  printedDenominator,
  weightedMean,
  weightsFor,
  welchF,
  isCenter,
  skewWarnings,
  type GroupEstimate,
} from './cells.js';

const EFFECTS = ['first', 'second', 'interaction'] as const;

export interface TwoWayOptions {
  readonly target: string;
  /** The two factors. */
  readonly by: readonly [string, string];
  /** Which effect gives the statistic and the p-value. The default is `interaction`. */
  readonly effect?: (typeof EFFECTS)[number];
  /**
   * `welch` (the default) compares the centres V/∫f², each with its own variance, and `center` with a pooled one.
   * `functional` compares the thesis's V = ∫x f², and `printed` is its own F. All but the first need equal scales.
   */
  readonly statistic?: 'welch' | 'center' | 'functional' | 'printed';
  readonly bandwidth?: number;
}

export interface TwoWayResult extends TestResult {
  /** Every effect that the filled cells can test. Each main effect is adjusted for the other. */
  readonly effects: readonly { term: string; df: number; statistic: number; pValue: number }[];
  readonly groups: readonly GroupEstimate[];
}

interface Layout {
  /** For each factor, the level of each filled cell. */
  readonly levels: readonly [number[], number[]];
  readonly values: number[];
  readonly weights: number[];
}

/** `shares` are each cell's part of the degrees of freedom. */
type Squares = { squares: number; df: number; shares: number[] };

/** Tests two factors and their interaction for effects on location. The cells may differ in size and scale. */
export function twoWayTest(data: TableInput, options: TwoWayOptions): TwoWayResult {
  checkKeys('twoWayTest', options, ['target', 'by', 'effect', 'statistic', 'bandwidth']);
  const { target, by } = options;
  if (!Array.isArray(by) || by.length !== 2) throw new SummandError('invalid-option', '"by" must list two columns.');
  const chosen = EFFECTS.indexOf(checkChoice('effect', options.effect ?? 'interaction', EFFECTS));
  const form = checkChoice('statistic', options.statistic ?? 'welch', ['welch', 'center', 'functional', 'printed']);
  const { labels, levels, columns, origin, n, warnings } = cellsOf(data, options);
  const samples = columns.map((x) => ({ x }));
  const bandwidth = bandwidthOf(target, columns, { factor: 3, widest: form === 'welch' }, options.bandwidth);
  const functional = form === 'welch' || form === 'center' ? form : 'V';
  const groups = groupEstimates(functional, labels, samples, bandwidth);
  const layout = { levels, values: groups.map(({ value }) => value), weights: weightsFor(functional, groups) };
  const denominator = form === 'printed' ? printedDenominator(samples, groups, bandwidth) : 1;
  if (form === 'printed') warnings.push(PRINTED_WARNING);
  if (form === 'functional')
    warnings.push('This statistic can miss its level when another effect is present. Prefer "welch".');
  if (form === 'welch') warnings.push(...skewWarnings(samples));

  const terms = [by[0], by[1], by.join(':')];
  const sums = leastSquares(layout);
  if (sums[chosen].df === 0)
    throw new SummandError('incompatible', `Too many cells are empty to test ${quote(terms[chosen])}.`);
  const printed = form === 'printed' ? printedSquares(layout) : undefined;
  const ratios = sums.map(({ squares, df, shares }, k) =>
    form === 'welch'
      ? welchF(squares, df, shares, groups)
      : { statistic: (printed?.[k] ?? squares) / df / denominator, df2: n - groups.length },
  );
  const effects = sums.flatMap(({ df }, k) => {
    const { statistic, df2 } = ratios[k];
    return df === 0 ? [] : [{ term: terms[k], df, statistic, pValue: fisherF(df, df2).upperTail(statistic) }];
  });
  const { df, statistic, pValue } = effects.find(({ term }) => term === terms[chosen])!;
  if (chosen < 2 && effects.some((effect) => effect.term === terms[2] && effect.pValue < 0.05))
    warnings.push('The factors interact, so a main effect is hard to interpret.');
  const rows = effects.map((effect) => [
    printable(effect.term),
    ...[effect.df, effect.statistic, effect.pValue].map((value) => formatNumber(value, 4)),
  ]);
  return testResult(
    {
      method: 'Two-way kernel analysis of variance',
      data: `${quote(target)} by ${quote(by[0])} and ${quote(by[1])}`,
      n,
      statistic,
      statisticName: 'F',
      reference: { name: 'F', parameters: { df1: df, df2: ratios[chosen].df2 } },
      pValue,
      alternative: chosen < 2 ? `location depends on ${quote(by[chosen])}` : 'the factors interact',
      estimates: { bandwidth },
      effects,
      groups: groups.map((group) => ({ ...group, value: group.value + (isCenter(functional) ? origin : 0) })),
      warnings,
    },
    formatTable([['Term', 'df', 'F', 'p-value'], ...rows], [1, 2, 3]),
  );
}

function cellsOf(
  data: TableInput,
  { target, by }: TwoWayOptions,
): Pick<Layout, 'levels'> & {
  labels: string[];
  columns: Float64Array[];
  origin: number;
  n: number;
  warnings: string[];
} {
  const { table, warnings } = completeRows(data, [target, ...by]);
  const [first, second] = by.map((name) => {
    const groups = [...rowsByLabel(table.column(name))];
    if (groups.length < 2) throw new SummandError('invalid-data', `Column ${quote(name)} has only one group.`);
    checkSizes(
      groups.map(([label]) => label),
      groups.map(([, rows]) => rows),
    );
    return groups;
  });
  const secondLevel = new Map(second.map(([label], j) => [label, j]));
  const values = table.numbers(target);
  const [origin] = quantiles(values, [0.5]);
  const cells = first.flatMap(([label, rows], i) =>
    Array.from(rowsByLabel(table.take(rows).column(by[1])), ([other, inner]) => ({
      label: `${label}:${other}`,
      i,
      j: secondLevel.get(other)!,
      x: takeValues(
        values,
        inner.map((k) => rows[k]),
      ),
    })),
  );
  const labels = cells.map(({ label }) => label);
  const columns = cells.map(({ x }) => x.map((value) => value - origin).sort());
  checkSizes(labels, columns);
  const all = first.length * second.length;
  if (cells.length < all)
    warnings.push(`Empty cells: ${all - cells.length} of ${all}. Only the contrasts among the others are tested.`);
  const levels: Layout['levels'] = [cells.map(({ i }) => i), cells.map(({ j }) => j)];
  return { labels, levels, columns, origin, n: table.rowCount, warnings };
}

/** What each factor adds to the other, and what the two together leave. */
function leastSquares({ levels, values, weights }: Layout): Squares[] {
  const roots = Float64Array.from(weights, Math.sqrt);
  const response = roots.map((root, k) => root * values[k]);
  const fit = (...factors: number[][]): Squares => {
    const basis: Float64Array[] = [];
    for (const factor of factors)
      for (const level of new Set(factor))
        extendOrthonormal(
          basis,
          roots.map((root, k) => (factor[k] === level ? root : 0)),
        );
    const shares = values.map((_, k) => basis.reduce((left, vector) => left - vector[k] ** 2, 1));
    return { squares: norm(residualFrom(basis, response)) ** 2, df: values.length - basis.length, shares };
  };
  const both = fit(...levels);
  const gain = ({ squares, df, shares }: Squares): Squares => ({
    squares: Math.max(0, squares - both.squares),
    df: df - both.df,
    shares: shares.map((share, k) => share - both.shares[k]),
  });
  return [gain(fit(levels[1])), gain(fit(levels[0])), both];
}

/** SSR, SSC and SSI of equations 3.17, 3.41 and 3.43, which are right only for proportional weights. */
function printedSquares({ levels, values, weights }: Layout): number[] {
  const grand = weightedMean(values, weights);
  const [rows, columns] = levels.map((factor) =>
    factor.map((level) =>
      weightedMean(
        values,
        weights.map((weight, k) => (factor[k] === level ? weight : 0)),
      ),
    ),
  );
  const total = (term: (k: number) => number): number => weights.reduce((all, m, k) => all + m * term(k) ** 2, 0);
  return [
    total((k) => rows[k] - grand),
    total((k) => columns[k] - grand),
    total((k) => values[k] - rows[k] - columns[k] + grand),
  ];
}
