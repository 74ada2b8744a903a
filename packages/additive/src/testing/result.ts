// What every test returns.
import { printable, summaryWith } from '@summand/kernel';
import { formatNumber } from '../model/format.js';

/** The distribution that a statistic was compared with. */
export interface Reference {
  /** Such as `permutation`, `simulation`, `chi-squared` or `F`. */
  readonly name: string;
  /** Such as the degrees of freedom. */
  readonly parameters?: Readonly<Record<string, number>>;
  /** How many statistics were drawn under the null hypothesis, if any were. */
  readonly draws?: number;
}

/** The fields of a result. */
export interface TestFields {
  /** The name of the test, as a title. */
  readonly method: string;
  /** What was tested, in a few words. */
  readonly data: string;
  /** The rows that were used. */
  readonly n: number;
  readonly statistic: number;
  /** The statistic's usual symbol. */
  readonly statisticName: string;
  readonly reference: Reference;
  readonly pValue: number;
  /** What a small p-value speaks for. */
  readonly alternative: string;
  /** Other quantities that the test estimated on its way. */
  readonly estimates: Readonly<Record<string, number>>;
  readonly warnings: readonly string[];
}

/** The outcome of a test. `summary()` and `String(result)` describe it for people; as JSON it is just its fields. */
export interface TestResult extends TestFields {
  summary(): string;
}

/** A test with more to say passes further fields, and they are kept. `details` are lines to end the summary with. */
export function testResult<Fields extends TestFields>(
  fields: Fields,
  details: readonly string[] = [],
): Fields & TestResult {
  const text = (): string => [summarize(fields), ...(details.length > 0 ? ['', ...details] : [])].join('\n');
  const summary = { value: () => summaryWith(text(), fields.warnings) };
  return Object.defineProperties({ ...fields }, { summary, toString: summary }) as Fields & TestResult;
}

/** The share of draws at least as large as the statistic, counting itself, so that the test holds its level (Phipson and Smyth, 2010). */
export function monteCarloPValue(statistic: number, draws: readonly number[]): number {
  const least = statistic - 1e-10 * Math.abs(statistic);
  return (1 + draws.filter((draw) => draw >= least).length) / (1 + draws.length);
}

function summarize({
  method,
  data,
  n,
  statistic,
  statisticName,
  reference,
  pValue,
  alternative,
  estimates,
}: TestFields): string {
  const listed = (values: Readonly<Record<string, number>>): string[] =>
    Object.entries(values).map(([name, value]) => `${name} = ${formatNumber(value, 5)}`);
  const p = pValue < Number.EPSILON ? '< 2.2e-16' : `= ${formatNumber(pValue, 4)}`;
  return [
    method,
    '',
    `data: ${data}, ${n} rows`,
    [...listed({ [statisticName]: statistic, ...reference.parameters }), `p-value ${p}`].join(', '),
    `reference: ${reference.name}${reference.draws === undefined ? '' : `, ${reference.draws} draws`}`,
    `alternative: ${alternative}`,
    ...(Object.keys(estimates).length > 0 ? [`estimates: ${listed(estimates).join(', ')}`] : []),
  ]
    .map(printable)
    .join('\n');
}
