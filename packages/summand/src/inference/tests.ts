// Tests each column given the others, by double selection (Belloni, Chernozhukov and Hansen, 2014). A column is tested
// beside the terms that predict the target and the columns that predict it. A term that the first selection missed can
// then bias the test only if the second missed it too, and the product of two such small errors is negligible.
import { predictorOn, type AdditiveFit, type FittedTerm } from '@summand/additive';
import { checkpoint, type RunOptions } from '@summand/kernel';
import { addScaled, isZero } from '@summand/numerics';
import { centred, columnsOf, range } from '@summand/numerics/internal';
import { functionsOf, harmonicsOf, type Functions } from './functions.js';
import { Neighbours } from './neighbours.js';
import { Rows, type Span, type SpanFit, type TestedData } from './rows.js';

export interface ColumnTest {
  readonly name: string;
  /** Adjusted for the number of columns. */
  readonly pValue: number;
  /** Columns that are correlated with it, and without which it would look significant. */
  readonly rivals: readonly string[];
  /** For each of its own terms: the multiple of it that fits best beside the column's neighbours, with a standard error. */
  readonly multiples: ReadonlyMap<string, { readonly value: number; readonly error: number }>;
}

/** A term of the model, with its contribution to each predictor. */
interface Term {
  readonly name: string;
  readonly columns: readonly string[];
  readonly values: Float64Array;
  readonly periods?: readonly number[];
}

/** The model's terms, the most important first, each with the periods of its columns if it repeats. */
interface Found extends AdditiveFit {
  readonly terms: readonly (FittedTerm & Pick<Term, 'periods'>)[];
}

export const SIGNIFICANT = 0.05;
/** The share of a column's chance of a false alarm that goes to its pairs, and again to its cycles. */
const FOUND_SHARE = 0.05;
/** A column of dates may repeat by the year, the week and the day. */
const CYCLES = 3;
/** The terms that are allowed for leave this many rows for each function. */
const ROWS_EACH = 4;
/** With so many rows for each, the columns of those terms get their own functions too. */
const AMPLE_ROWS = 200;
/** Only so many of the strongest columns are tried beside their neighbours. Any others get a p-value of 1. */
const MOST_EXAMINED = 200;

export async function testColumns(
  data: TestedData,
  names: readonly string[],
  fit: Found,
  { signal, onProgress }: RunOptions,
): Promise<ColumnTest[]> {
  const tester = new Tester(data, names, fit);
  const { controls, fits } = await tester.prune(signal);
  const shared = tester.fitOn(tester.spanOf(controls), controls);
  const plain: number[] = [];
  for (const name of names) {
    await checkpoint(signal);
    plain.push(tester.test(name, fits.get(name) ?? shared));
  }

  const adjusted = holm(plain);
  const examined = range(names.length)
    .filter((j) => adjusted[j] < 1)
    .sort((a, b) => plain[a] - plain[b])
    .slice(0, MOST_EXAMINED);
  const columns = examined.length > 0 ? names.map((name) => data.table.column(name)) : [];
  const neighbours = new Neighbours(tester.rows, tester.spanOf([]), columns);
  const suspects = tester.selected.filter((name) => !controls.includes(name));
  const found = names.map((name): ColumnTest => ({ name, pValue: 1, rivals: [], multiples: new Map() }));
  for (const [count, j] of examined.entries()) {
    await checkpoint(signal);
    onProgress?.({ stage: 'inference', fraction: count / examined.length });
    const name = names[j];
    const others = controls.filter((other) => other !== name);
    const { span, names: rivals } = neighbours.extend((fits.get(name) ?? shared).span, name, suspects);
    const pValue = Math.max(plain[j], tester.test(name, tester.fitOn(span, others)));
    found[j] = { name, pValue, rivals, multiples: tester.multiples(name, span, others) };
  }
  return holm(found.map(({ pValue }) => pValue)).map((pValue, j) => {
    const isMasked = adjusted[j] <= SIGNIFICANT && pValue > SIGNIFICANT;
    return { ...found[j], pValue, rivals: isMasked ? found[j].rivals : [] };
  });
}

/** Holm's (1979) adjustment, which holds the chance of any false alarm however the tests depend on each other. */
function holm(pValues: readonly number[]): number[] {
  const adjusted = [...pValues];
  let largest = 0;
  range(pValues.length)
    .sort((a, b) => pValues[a] - pValues[b])
    .forEach(
      (j, rank) => (adjusted[j] = largest = Math.max(largest, Math.min(1, (pValues.length - rank) * pValues[j]))),
    );
  return adjusted;
}

/** _Controls_ are the columns whose terms are allowed for. */
class Tester {
  readonly rows: Rows;
  /** The columns of the model, the most important first. */
  readonly selected: readonly string[];
  readonly #terms: readonly Term[];
  readonly #intercept: Float64Array;

  constructor(
    private readonly data: TestedData,
    private readonly names: readonly string[],
    { intercept, terms }: Found,
  ) {
    const predict = predictorOn(data.table);
    this.#intercept = predict({ intercept, terms: [] });
    this.#terms = terms.map((fitted) => ({
      ...fitted.term,
      periods: fitted.periods,
      values: predict({ intercept: intercept.map(() => 0), terms: [fitted] }),
    }));
    this.selected = [...new Set(terms.flatMap(({ term }) => term.columns))];
    this.rows = new Rows(data, this.#fittedOf(this.selected));
  }

  /**
   * Drops the controls that do no better than the best of so many idle columns would. Those were chosen to suit the
   * noise, and would flatter each other. It also gives the fit without each control that stays.
   */
  async prune(signal?: AbortSignal): Promise<{ controls: string[]; fits: Map<string, SpanFit> }> {
    let controls = this.selected.slice(0, this.rows.count / ROWS_EACH);
    for (;;) {
      await checkpoint(signal);
      const fits = new Map(this.#withoutEach(this.spanOf([]), [], controls));
      const weak = controls
        .map((name) => ({ name, pValue: this.test(name, fits.get(name)!) }))
        .filter(({ pValue }) => pValue * this.names.length >= 1)
        .sort((a, b) => b.pValue - a.pValue);
      if (weak.length === 0) return { controls, fits };
      // Two columns that hide each other must not go together.
      const dropped = new Set(weak.slice(0, Math.ceil(weak.length / 3)).map(({ name }) => name));
      controls = controls.filter((name) => !dropped.has(name));
    }
  }

  /** The p-value of one column, adjusted for its several shapes but not for the other columns. */
  test(name: string, fit: SpanFit): number {
    const { vectors, tests } = this.#functionsOf(name);
    if (vectors.length === 0) return 1;
    const pValues = this.rows.pValues(fit, vectors);
    const alone = tests.map(({ size, share }) => pValues[size - 1] / (share * (1 - 2 * FOUND_SHARE)));
    const found = this.#terms
      .filter(({ columns, periods }) => columns.includes(name) && (columns.length === 2 || periods))
      .map((term) => this.#testFound(term, fit) / FOUND_SHARE);
    return Math.min(1, ...alone, ...found);
  }

  /** `span` leaves the column out. A term that moves several predictors has no one multiple. */
  multiples(name: string, span: Span, controls: readonly string[]): ColumnTest['multiples'] {
    const own = this.#terms.filter(({ columns }) => columns.includes(name));
    const start = this.#fittedOf([...controls, name]);
    const present = this.#termsOf([...controls, name]).filter((term) => own.includes(term));
    return new Map(
      present.flatMap((term) => {
        const runs = columnsOf(term.values, this.rows.count);
        const [output, second] = range(runs.length).filter((k) => !isZero(runs[k]));
        if (term.columns.length > 1 || output === undefined || second !== undefined) return [];
        const siblings = present
          .filter((other) => other !== term)
          .flatMap(({ values }) => columnsOf(values, this.rows.count));
        const multiple = this.rows.coefficient(this.rows.extend(span, siblings), runs[output], start, output);
        return Number.isFinite(multiple.value + multiple.error) ? [[term.name, multiple] as const] : [];
      }),
    );
  }

  spanOf(controls: readonly string[]): Span {
    return this.#widen(this.rows.extend([], [new Float64Array(this.rows.count).fill(1)]), [], controls);
  }

  fitOn(span: Span, controls: readonly string[]): SpanFit {
    return this.rows.fit(span, this.#fittedOf(controls));
  }

  /** The p-value of a pair or a cycle that the search found, adjusted for all those that it might have found. */
  #testFound({ columns, periods }: Term, fit: SpanFit): number {
    const [left, right] = columns.map((name, k) =>
      periods?.[k] ? harmonicsOf(this.data.table.numbers(name), periods[k]) : this.#functionsOf(name, 2).vectors,
    );
    const margin = (functions: readonly Float64Array[]): Float64Array[] => functions.slice(0, 4).map(centred);
    const functions = right
      ? margin(left).flatMap((a) => margin(right).map((b) => a.map((value, i) => value * b[i])))
      : left;
    const pValues = this.rows.pValues(fit, functions);
    const rivals = (right ? this.names.length - 1 : 1) * (periods ? CYCLES : 1);
    return 2 * rivals * Math.min(pValues[periods ? 1 : 0] ?? 1, pValues.at(-1) ?? 1);
  }

  /** By halves, so that most of each span is shared. */
  #withoutEach(span: Span, inside: readonly string[], rest: readonly string[]): [string, SpanFit][] {
    if (rest.length <= 1) return rest.map((name) => [name, this.fitOn(span, inside)]);
    const halves = [rest.slice(0, rest.length >> 1), rest.slice(rest.length >> 1)];
    return halves.flatMap((half, k) =>
      this.#withoutEach(this.#widen(span, inside, halves[1 - k]), [...inside, ...halves[1 - k]], half),
    );
  }

  #widen(span: Span, inside: readonly string[], added: readonly string[]): Span {
    const known = this.#termsOf(inside);
    const terms = this.#termsOf([...inside, ...added]).filter((term) => !known.includes(term));
    const isAmple = this.rows.unitCount >= AMPLE_ROWS * this.selected.length;
    return this.rows.extend(span, [
      ...terms.flatMap(({ values }) => columnsOf(values, this.rows.count)),
      ...(isAmple ? added.flatMap((name) => this.#functionsOf(name, 4).vectors) : []),
    ]);
  }

  #fittedOf(controls: readonly string[]): Float64Array {
    const fitted = this.#intercept.slice();
    for (const { values } of this.#termsOf(controls)) addScaled(fitted, 1, values);
    return fitted;
  }

  #termsOf(controls: readonly string[]): Term[] {
    return this.#terms.filter(({ columns }) => columns.every((name) => controls.includes(name)));
  }

  #functionsOf(name: string, mostDegree?: number): Functions {
    return functionsOf(this.data.table.column(name), this.rows, mostDegree);
  }
}
