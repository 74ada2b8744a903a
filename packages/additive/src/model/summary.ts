// An additive model in words.
import { printable, quote, type Loss, type TableInput } from '@summand/kernel';
import { extent, sum } from '@summand/numerics';
import { cycleWith, DAY, phaseText, type Cycle } from '../cycles.js';
import { counted } from '../data/values.js';
import { formatNumber, formatTable } from './format.js';
import { spanOf } from './grid.js';
import type { FitStatistics, InputProfile, SavedAdditive, TermSummary } from './saved.js';

/** What a summary reads of a model. */
interface Summarised extends Pick<SavedAdditive, 'title' | 'target' | 'classes' | 'outputs' | 'inputs' | 'statistics'> {
  readonly loss: Loss;
  readonly terms: readonly TermSummary[];
  effect(name: string, options?: { at: TableInput }): { readonly estimate: Float64Array };
}

/** Of more than `whole` terms, those with this share of the greatest importance get a row, within these bounds. */
const LISTED = { whole: 12, share: 0.1, least: 8, most: 20 };
const BARS = '▁▂▃▄▅▆▇█';

export function summarize(model: Summarised, notes: readonly string[]): string {
  const parts = [heading(model), termTable(model), [...quality(model), ...notes.map(printable)]];
  return parts
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}

function heading({ title, target, loss, classes, outputs, terms, statistics }: Summarised): string[] {
  const { rowCount, droppedRowCount, candidateCount, familyInferred, lambda, tuning } = statistics;
  const event = loss.probabilities
    ? `, ${classes!.map(printable).join(' < ')}`
    : classes && !outputs
      ? `, for the probability of ${quote(classes[1])}`
      : classes
        ? `, ${classes.length} classes`
        : '';
  const chosen =
    lambda === undefined ? '' : ` at λ = ${formatNumber(lambda)}${tuning ? `, by ${printable(tuning.criterion)}` : ''}`;
  return [
    `${printable(title)} of ${quote(target)}, on ${counted(rowCount, 'row')}${droppedRowCount > 0 ? ` (${droppedRowCount} left out)` : ''}`,
    `Family: ${printable(loss.name)}${parameters(loss)}${familyInferred ? ' (inferred from the target)' : ''}${event}`,
    ...rowFacts(statistics, loss),
    `Selected: ${terms.length} of ${counted(candidateCount, 'term')}${chosen}`,
  ];
}

function rowFacts(statistics: FitStatistics, loss: Loss): string[] {
  const { weightsAre, weightsInferred, observationCount = 0, groupCount, dispersion = 1 } = statistics;
  const size = Math.round(observationCount);
  // The dispersion of a loss with no variance function, such as Huber's, is in the target's units and is no ratio.
  const hasOwnVariance = loss.dispersion === 1 || (loss.dispersion !== undefined && loss.variance !== undefined);
  const meanings = {
    counts: `counts of ${counted(size, 'observation')}`,
    precision: 'precision, as of trials, exposure or the size of a mean',
    sampling: `sampling, worth ${counted(size, 'equal row')}`,
  };
  return [
    weightsAre && `Weights: ${meanings[weightsAre]}${weightsInferred ? ' (inferred)' : ''}`,
    groupCount !== undefined && `Rows come in ${counted(groupCount, 'group')}`,
    hasOwnVariance &&
      dispersion > 1.05 &&
      `Dispersion: ${formatNumber(dispersion)} times the family's own variance, which the fit allows for`,
  ].filter((line) => typeof line === 'string');
}

/** A longer list is a table, and is not shown. */
const MOST_PARAMETERS = 20;

/** The numbers that a loss was given or has learned. */
function parameters({ options = {} }: Loss): string {
  const texts = Object.entries(options).flatMap(([key, value]) => {
    const numbers = [value].flat().filter((entry) => typeof entry === 'number');
    return numbers.length > 0 && numbers.length <= MOST_PARAMETERS
      ? `${printable(key)} ${numbers.map((entry) => formatNumber(entry)).join(' ')}`
      : [];
  });
  return texts.length > 0 ? ` (${texts.join(', ')})` : '';
}

function termTable(model: Summarised): string[] {
  const { terms } = model;
  if (terms.length === 0) return [];
  const listed = leadingTerms(terms);
  const rest = terms.filter((term) => !listed.includes(term));
  const rows = listed.map((term) => [
    printable(term.name.length > 40 ? `${term.name.slice(0, 39)}…` : term.name),
    term.kind,
    term.degreesOfFreedom.toFixed(1),
    formatNumber(term.importance),
    shape(model, term),
  ]);
  return [
    ...formatTable([['Term', 'Kind', 'df', 'Importance', 'Effect'], ...rows], [2, 3]),
    ...(rest.length > 0 ? [restText(rest)] : []),
    "Importance is the standard deviation of a term's contribution to the predictor.",
  ];
}

/** The terms that carry the model. A short list is given whole. */
function leadingTerms(terms: readonly TermSummary[]): readonly TermSummary[] {
  if (terms.length <= LISTED.whole || terms.some(({ output }) => output)) return terms.slice(0, LISTED.most);
  const count = terms.filter(({ importance }) => importance >= LISTED.share * terms[0].importance).length;
  const listed = Math.min(LISTED.most, Math.max(LISTED.least, count));
  return terms.slice(0, listed + Number(terms.length === listed + 1));
}

function restText(rest: readonly TermSummary[]): string {
  const names = rest.slice(0, LISTED.most).map(({ name }) => printable(name.slice(0, 40)));
  const more = rest.length > names.length ? ', …' : '';
  return `and ${counted(rest.length, 'smaller term')}, of importance ${formatNumber(rest[0].importance)} or less: ${names.join(', ')}${more}`;
}

function shape(model: Summarised, term: TermSummary): string {
  if (term.columns.length > 1 || (model.outputs && term.output === undefined)) return '';
  const input = model.inputs.find(({ name }) => name === term.columns[0])!;
  if (input.levels) return levelEffects(model, term, input.levels);
  const effectsAt = (values: readonly number[]): Float64Array =>
    model.effect(term.name, { at: { [input.name]: Float64Array.from(values) } }).estimate;
  const usual = sum(effectsAt(input.quantiles!.slice(1, -1))) / (input.quantiles!.length - 2);
  const apart = [...(input.special ?? []), ...(input.missing ? [NaN] : [])].map(
    (value) => `${Number.isNaN(value) ? 'missing' : `the code ${value}`} adds ${signed(effectsAt([value])[0] - usual)}`,
  );
  return [curve(model, term, input), ...apart].join('; ');
}

function levelEffects(model: Summarised, term: TermSummary, levels: readonly string[]): string {
  const effects = Array.from(model.effect(term.name).estimate, (value, k) => ({
    value,
    level: levels[k] ?? '(missing)',
  }));
  const texts = effects
    .sort((a, b) => b.value - a.value)
    .map(({ level, value }) => `${printable(level.slice(0, 20))} ${signed(value)}`);
  return (texts.length > 4 ? [...texts.slice(0, 2), '…', ...texts.slice(-2)] : texts).join(', ');
}

/** Drawn and described over the middle nine tenths of the rows, since the ends rest on few of them. */
function curve(model: Summarised, term: TermSummary, input: InputProfile): string {
  const { name, quantiles, time } = input;
  const [period] = term.periods ?? [];
  const [from, to] =
    !period && quantiles![1] < quantiles![19] ? [quantiles![1], quantiles![19]] : spanOf(input, period);
  const x = Float64Array.from({ length: 45 }, (_, k) => from + ((to - from) * k) / 44);
  const values = model.effect(term.name, { at: { [name]: x } }).estimate;
  const [least, greatest] = extent(values);
  if (least === greatest) return 'flat';
  const bars = values
    .filter((_, k) => k % 4 === 0)
    .reduce((text, value) => text + BARS[Math.round((7 * (value - least)) / (greatest - least))], '');
  const place = (value: number): string =>
    time && Math.abs(value) < 8e15
      ? new Date(value).toISOString().slice(0, 10)
      : formatNumber(value, Math.min(12, 3 + Math.max(0, Math.floor(Math.log10(Math.abs(to) / (to - from))))));
  if (period) {
    const cycle = time && cycleWith(period);
    if (cycle && cycle.name === 'weekly' && hasWholeDays(model, input))
      return `${bars}  ${extremeDays(model, term, cycle)}`;
    const [high, low] = [greatest, least]
      .map((value) => x[values.indexOf(value)])
      .map((at) => (cycle ? phaseText(cycle, at) : place(at)));
    return `${bars}  highest near ${high}, lowest near ${low}`;
  }
  const slope = (values[44] - values[0]) / (to - from);
  if (term.kind === 'linear')
    return `${bars}  ${time ? `${signed(slope * 86_400_000)} a day` : `${signed(slope)} a unit`}`;
  const turns = turningPoints(values, (greatest - least) / 8);
  const risesFirst = values[turns[0] ?? 44] > values[0];
  if (turns.length === 0) return `${bars}  ${risesFirst ? 'rises' : 'falls'} between ${place(from)} and ${place(to)}`;
  return `${bars}  ${turns.length > 1 ? `turns ${turns.length} times` : `${risesFirst ? 'peaks' : 'dips'} near ${place(x[turns[0]])}`}`;
}

/** Whether dates seem to have no time of day: the first and last are midnights, and nothing varies within a day. */
function hasWholeDays({ terms }: Summarised, { name, quantiles }: InputProfile): boolean {
  const isDaily = terms.some(({ columns, periods }) => periods?.[columns.indexOf(name)] === DAY);
  return !isDaily && quantiles![0] % DAY === 0 && quantiles!.at(-1)! % DAY === 0;
}

/** Between whole days a weekly curve has no rows, so only the seven days are compared. */
function extremeDays(model: Summarised, { name, columns }: TermSummary, week: Cycle): string {
  const days = Float64Array.from({ length: 7 }, (_, k) => week.start + k * DAY);
  const values = model.effect(name, { at: { [columns[0]]: days } }).estimate;
  const [low, high] = extent(values).map((value) => phaseText(week, days[values.indexOf(value)]).split(' ')[0]);
  return `highest on ${high}, lowest on ${low}`;
}

/** The positions where a curve reverses by more than `least`. */
export function turningPoints(values: Float64Array, least: number): number[] {
  const turns: number[] = [];
  for (let k = 1, direction = 0, low = 0, high = 0; k < values.length; k++) {
    if (values[k] < values[low]) low = k;
    if (values[k] > values[high]) high = k;
    const next =
      direction <= 0 && values[k] - values[low] > least
        ? 1
        : direction >= 0 && values[high] - values[k] > least
          ? -1
          : direction;
    if (next === direction) continue;
    if (direction !== 0) turns.push(next > 0 ? low : high);
    [direction, low, high] = [next, k, k];
  }
  return turns;
}

function quality({ loss, statistics }: Summarised): string[] {
  const { deviance, nullDeviance, degreesOfFreedom, tuning, testError, converged, gap, leastDeviance = 0 } = statistics;
  const explained = (left: number, total: number): string =>
    `${(Math.round(1000 * (total > 0 ? 1 - left / total : 0)) / 10 + 0).toFixed(1)}%`;
  const lines = [
    `Training: ${explained(deviance, nullDeviance)} of the deviance explained, with ${degreesOfFreedom.toFixed(1)} degrees of freedom`,
  ];
  // For proportions the standard error is that of the excess over a perfect fit, and not of the log loss.
  const withError = (value: number, error?: number | null): string =>
    lossText(loss, value, leastDeviance > 0 ? undefined : error);
  const score = tuning?.scores?.[tuning.index ?? -1];
  if (testError) {
    const wrong = testError.errorRate === undefined ? '' : `, ${(100 * testError.errorRate).toFixed(1)}% misclassified`;
    const error = withError(testError.deviance, testError.standardError);
    lines.push(
      `New rows: ${error}${wrong}, ${explained(testError.deviance - leastDeviance, testError.nullDeviance - leastDeviance)} explained (${printable(testError.method)})`,
    );
  } else if (tuning?.heldOut && typeof score === 'number') {
    const error =
      tuning.heldOut === 'error-rate'
        ? `${(100 * score).toFixed(1)}% misclassified`
        : withError(score + leastDeviance, tuning.standardErrors?.[tuning.index!]);
    lines.push(`Held out: ${error} (a little optimistic, since it also chose λ)`);
  }
  return [
    ...lines,
    `${converged ? 'Converged' : 'Did not converge'}${gap === undefined ? '' : `, with an optimality gap of ${formatNumber(gap, 1)}`}`,
  ];
}

/** A mean deviance in the form that is usual for its family. */
function lossText({ measure }: Loss, deviance: number, error?: number | null): string {
  const measured = (value: number): number => measure?.fromDeviance(value) ?? value;
  const spread = error && (measured(deviance + 1e-6 * error) - measured(deviance)) / 1e-6;
  const label = printable(measure?.name ?? 'mean deviance');
  return `${label} ${formatNumber(measured(deviance))}${spread ? ` ± ${formatNumber(spread, 2)}` : ''}`;
}

function signed(value: number): string {
  return `${value < 0 ? '' : '+'}${formatNumber(value)}`;
}
