// What a term does, in a sentence or two.
import type { AdditiveModel, TermSummary } from '@summand/additive';
import { turningPoints } from '@summand/additive/internal';
import { quote, type Table } from '@summand/kernel';
import { extent } from '@summand/numerics';
import { className } from '../effect-scale.js';
import { evenValues, labelCounts, seenValues, type Axis } from '../effects/axis.js';
import { evaluate, type Subject } from '../effects/panel.js';
import { subjectOf } from '../effects/plot.js';
import { offSpikes, spikesOf } from '../effects/spikes.js';
import { inWords, numberText } from '../text.js';

/** A term's effect on one quantity, at some values of its column. */
interface Course {
  readonly effects: Float64Array;
  /** What a move between two positions does, such as "adds 3.2 to strength". */
  change(from: number, to: number): string;
}

const POINTS = 45;
/** A reversal, or the effect of a missing value, is told if it is this share of the whole effect. */
const NOTABLE = 1 / 8;
/** Levels with a smaller share of the rows are not picked as examples. */
const RARE = 0.01;
/** A change is sudden if the share `MOST` of it comes within the share `SUDDEN` of the way. */
const MOST = 2 / 3;
const SUDDEN = 0.4;
/** A larger ratio rests on probabilities too near 0 for its digits to mean anything. */
const LARGEST_RATIO = 1000;

export function termSentence(model: AdditiveModel, term: TermSummary, sample: Table | undefined): string {
  const subject = subjectOf(model, term, sample);
  const [axis, ...others] = subject.axes;
  if (others.length === 0) return axis.labels ? levelSentence(subject, axis) : curveSentence(subject, axis);
  const { isRatio, subject: moved } = subject.scale;
  const size = isRatio ? `a factor of ${numberText(Math.exp(term.importance))}` : numberText(term.importance);
  const [first, ...rest] = term.columns;
  return `The effect of ${first} depends on ${inWords(rest)}. Together they typically move ${moved} by ${size}, beyond their own effects.`;
}

function levelSentence(subject: Subject, axis: Axis): string {
  const all = [...axis.labels!.keys()];
  const counts = labelCounts(axis);
  const common = all.filter((k) => counts && counts[k] >= RARE * axis.rows!.length);
  const levels = common.length > 1 && all.length > 2 ? common : all;
  const { effects, change } = courseOf(subject, levels);
  const [low, high] = levels.length === 2 ? [0, 1] : extent(effects).map((end) => effects.indexOf(end));
  if (effects[low] === effects[high]) return 'Its usual levels do not differ.';
  const [from, to] = [low, high].map((at) => axis.text(levels[at])).map(axis.input.type === 'factor' ? quote : String);
  const among = levels.length === all.length ? numberText(all.length) : 'common';
  const rank = all.length > 2 ? `, the widest gap among its ${among} levels` : '';
  return `Going from ${from} to ${to} ${change(low, high)}${rank}.`;
}

function curveSentence(subject: Subject, axis: Axis): string {
  const values = usualValues(axis);
  const { special = [], missing, quantiles } = axis.input;
  const spikes = spikesOf(axis, (own) => evaluate(subject, [own]));
  const codes = [...special, ...(missing ? [NaN] : [])];
  const exceptions = [
    ...spikes.map((value) => ({ value, from: value, words: `Exactly ${axis.text(value)}, against values beside it,` })),
    ...codes.map((value) => ({
      value,
      from: quantiles![10],
      words: `${Number.isNaN(value) ? 'A missing value' : `The code ${numberText(value, 6)}`}, against the median,`,
    })),
  ];
  const pairs = exceptions.flatMap(({ value, from }) => [...offSpikes(axis, [from], spikes), value]);
  const { effects, change } = courseOf(subject, [...offSpikes(axis, values, spikes), ...pairs]);
  const isNotable = (own: Float64Array): boolean => widthOf(own) > NOTABLE * widthOf(effects);
  const curve = effects.subarray(0, values.length);
  const told = exceptions.flatMap(({ words }, k) => {
    const at = values.length + 2 * k;
    return isNotable(effects.subarray(at, at + 2)) ? `${words} ${change(at, at + 1)}.` : [];
  });
  const shape = isNotable(curve)
    ? shapeSentence({ effects: curve, change }, values, subject)
    : 'Its usual values make little difference.';
  return [shape, ...told].join(' ');
}

/** A whole cycle, or the middle nine tenths of the rows, since the ends rest on few of them. */
function usualValues(axis: Axis): number[] {
  const quantiles = axis.input.quantiles!;
  const span = axis.isCyclic || quantiles[1] === quantiles[19] ? axis.span : ([quantiles[1], quantiles[19]] as const);
  const seen = seenValues(axis)?.filter((value) => value >= span[0] && value <= span[1]) ?? [];
  if (seen.length > 1 && seen.length <= 2 * POINTS) return seen;
  const values = evenValues({ ...axis, span }, POINTS);
  const isWhole = !axis.isCyclic && quantiles.every(Number.isInteger);
  return isWhole ? [...new Set(values.map(Math.round))] : values;
}

function shapeSentence(
  { effects, change }: Course,
  values: readonly number[],
  { term, axes: [axis] }: Subject,
): string {
  const last = effects.length - 1;
  const [lowest, highest] = extent(effects).map((end) => effects.indexOf(end));
  const turns = turningPoints(effects, NOTABLE * widthOf(effects));
  const move = (from: number, to: number): string =>
    `from ${axis.text(values[from])} to ${axis.text(values[to])} ${change(from, to)}`;
  if (axis.isCyclic) return `It repeats in a cycle. Going ${move(lowest, highest)}.`;
  if (turns.length > 1) return `Its effect goes up and down. At most, going ${move(lowest, highest)}.`;
  if (turns.length === 1) return `Going ${move(0, turns[0])}, but going on ${move(turns[0], last)}.`;
  if (term.kind === 'linear') return `Going ${move(0, last)}, at a steady rate.`;
  const [from, to] = steepest(effects, values);
  const isSudden = values[to] - values[from] <= SUDDEN * (values[last] - values[0]);
  return `Going ${move(0, last)}${isSudden ? `, mostly between ${axis.text(values[from])} and ${axis.text(values[to])}` : ''}.`;
}

/** The ends of the shortest stretch that holds most of the change from the first value to the last. */
function steepest(effects: Float64Array, values: readonly number[]): [number, number] {
  const last = effects.length - 1;
  let best: [number, number] = [0, last];
  for (let from = 0; from < last; from++) {
    const to = effects.findIndex(
      (effect, at) => at > from && (effect - effects[from]) / (effects[last] - effects[0]) >= MOST,
    );
    if (to > 0 && values[to] - values[from] < values[best[1]] - values[best[0]]) best = [from, to];
  }
  return best;
}

/** Of several targets, it follows the one that moves most. Of several classes, the two that move most against each other. */
function courseOf(subject: Subject, values: readonly number[]): Course {
  const { model, scale, outputs } = subject;
  const runs = evaluate(subject, [values]).map(({ estimate }) => estimate);
  const k = widest(runs);
  let effects = runs[k];
  let moved = outputs && !scale.isRatio ? outputs[k] : scale.subject;
  if (outputs && model.classes && scale.isRatio) {
    const contrasts = runs.map((run) => run.map((effect, at) => runs[k][at] - effect));
    const j = widest(contrasts);
    effects = contrasts[j];
    moved = `the odds of ${className(model, k)} against ${className(model, j)}`;
  }
  return {
    effects,
    change(from, to) {
      const gap = effects[to] - effects[from];
      const size = Math.abs(gap);
      if (!scale.isRatio) return `${gap < 0 ? 'lowers' : 'raises'} ${moved} by ${numberText(size)}`;
      const isVast = model.classes && Math.exp(size) > LARGEST_RATIO;
      const ratio = isVast ? `more than ${LARGEST_RATIO}` : numberText(Math.exp(size), size < Math.LN2 ? 3 : 2);
      return `${gap < 0 ? 'divides' : 'multiplies'} ${moved} by ${ratio}`;
    },
  };
}

function widest(runs: readonly Float64Array[]): number {
  const widths = runs.map(widthOf);
  return widths.indexOf(Math.max(...widths));
}

function widthOf(effects: Float64Array): number {
  const [least, greatest] = extent(effects);
  return greatest - least;
}
