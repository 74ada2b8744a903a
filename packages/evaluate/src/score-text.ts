// Scores in words and tables.
import { formatNumber, formatTable } from '@summand/additive';
import { counted } from '@summand/additive/internal';
import { printable, quote, summaryWith } from '@summand/kernel';
import { range } from '@summand/numerics/internal';
import type { Scores } from './scores.js';

type Labelled = readonly (Scores & { readonly label: string | null })[];

interface Described extends Scores {
  readonly measure: string;
  readonly target?: string;
  readonly classes?: readonly string[];
  readonly interval?: number;
  readonly by?: { readonly column: string; readonly groups: Labelled };
  readonly targets?: Labelled;
  readonly warnings: readonly string[];
}

const HEADINGS = {
  rmse: 'RMSE',
  mae: 'MAE',
  r2: 'R²',
  auc: 'AUC',
  brier: 'Brier score',
  accuracy: 'Accuracy',
  concordance: 'Concordance',
  logLikelihood: 'Log likelihood',
  coverage: 'Coverage',
} as const;
const KEYS = Object.keys(HEADINGS) as (keyof typeof HEADINGS)[];
const MOST_LISTED = { groups: 40, classes: 12 };

/** `guess` says what the baseline is. */
export function describeScores(result: Described, guess: string): string {
  const { n, target, classes, measure, loss, standardError, baseline, by, targets } = result;
  const positive = classes?.length === 2 ? `, for the probability of ${quote(classes[1])}` : '';
  const figures = KEYS.filter((key) => key !== 'coverage' && result[key] !== undefined);
  const parts = [
    [
      `Scores${target === undefined ? '' : ` of ${quote(target)}`} on ${counted(n, 'row')}${positive}`,
      `${capital(printable(measure))}: ${withError(loss, standardError)}, against ${formatNumber(baseline, 4)} for ${guess}`,
      figures.map((key) => `${HEADINGS[key]} ${formatNumber(result[key]!, 4)}`).join(', '),
      coverageLine(result),
    ],
    classes && classes.length <= MOST_LISTED.classes && confusionTable(classes, result.confusion!),
    classes && calibrationTable(result),
    targets && scoreTable('Target', targets),
    by && scoreTable(printable(by.column), by.groups),
  ];
  const text = parts.flatMap((lines) => (lines ? lines.filter(Boolean).join('\n') : []));
  return summaryWith(text.join('\n\n'), result.warnings);
}

export function withError(value: number, error: number | undefined): string {
  return `${formatNumber(value, 4)}${error === undefined ? '' : ` ± ${formatNumber(error, 2)}`}`;
}

export function capital(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function rightAligned(rows: readonly (readonly string[])[]): string[] {
  return formatTable(rows, range(rows[0].length).slice(1));
}

function coverageLine({ interval, coverage, width, classes }: Described): string {
  if (interval === undefined) return '';
  const [asked, found] = [interval, coverage!].map((share) => `${formatNumber(100 * share)}%`);
  return classes
    ? `${asked} sets of labels hold the true one in ${found} of the rows, and have ${formatNumber(width!)} labels on average`
    : `${asked} prediction intervals hold ${found} of the rows, and are ${formatNumber(width!)} wide on average`;
}

function confusionTable(classes: readonly string[], confusion: readonly (readonly number[])[]): string[] {
  const names = classes.map(printable);
  return rightAligned([
    ['True \\ likeliest', ...names],
    ...confusion.map((row, k) => [names[k], ...row.map((weight) => formatNumber(weight))]),
  ]);
}

function calibrationTable({ calibration = [], classes }: Described): string[] {
  const rows = calibration.map(({ predicted, observed, weight }) => [
    predicted.toFixed(3),
    observed.toFixed(3),
    formatNumber(weight),
  ]);
  const title = classes!.length > 2 ? 'Calibration of the likeliest class' : 'Calibration';
  return [title, ...formatTable([['Predicted', 'Observed', 'Rows'], ...rows], [0, 1, 2])];
}

function scoreTable(heading: string, groups: Labelled): string[] {
  const keys = KEYS.filter((key) => groups.some((group) => group[key] !== undefined));
  const rows = groups
    .slice(0, MOST_LISTED.groups)
    .map((group) => [
      printable(group.label ?? '(missing)'),
      String(group.n),
      withError(group.loss, group.standardError),
      formatNumber(group.baseline, 4),
      ...keys.map((key) => (group[key] === undefined ? '' : formatNumber(group[key]))),
    ]);
  const more = groups.length > rows.length ? [`and ${groups.length - rows.length} more, which --json lists`] : [];
  return [
    ...rightAligned([[heading, 'Rows', 'Loss', 'Baseline', ...keys.map((key) => HEADINGS[key])], ...rows]),
    ...more,
  ];
}
