// Effects along a number: one curve, or one for each class or level, with missing values and codes beside it.
import * as Plot from '@observablehq/plot';
import { thinned } from '@summand/additive/internal';
import { extent } from '@summand/numerics';
import { colourOf, pathMark, render, type Placer } from '../render.js';
import { numberText, textWidth } from '../text.js';
import type { Tips } from '../tips.js';
import { evenValues, seenValues, type Axis } from './axis.js';
import { clampTo, rangeOf, runText, takeRun, type Panel, type Range, type Run, type Subject } from './panel.js';
import { offSpikes, spikesOf } from './spikes.js';

export interface Curves {
  readonly title: string;
  readonly note?: string;
  readonly axis: Axis;
  /** A name for each curve, if there are several. */
  readonly names?: readonly string[];
  /** For each curve, the values between which it has rows. It is dashed beyond them. */
  readonly reaches?: readonly (readonly number[])[];
  readonly runsAt: (values: readonly number[]) => Run[];
}

interface Traced {
  readonly values: readonly number[];
  readonly runs: readonly Run[];
}

const POINTS = { drawn: 101, searched: 1001, seen: 1500, rug: 250, tips: 120 };
/** A point off the usual grid is drawn if leaving it out would miss by this share of the curve's height. */
const VISIBLE = 0.005;
/** The space between the end of the curve and the first value beside it. */
const GAP = 22;

export function curvePanel({ scale }: Subject, curves: Curves): Panel {
  const { title, note, axis, names } = curves;
  const atValues = (values: readonly number[]): Traced => ({
    values,
    runs: values.length > 0 ? curves.runsAt(values) : [],
  });
  const spikes = atValues(spikesOf(axis, curves.runsAt));
  const traced = trace({ ...curves, runsAt: (values) => curves.runsAt(offSpikes(axis, values, spikes.values)) });
  const codes = [...(axis.input.special ?? []), ...(axis.input.missing ? [NaN] : [])];
  const apart = atValues(codes);
  const runs = [...traced.runs, ...spikes.runs, ...apart.runs];
  const slots = slotsOf(codes);
  const inset = slots.length > 0 ? GAP + slots[0].right + slots[0].width / 2 : 0;
  const tipText = (label: string, own: readonly Run[], at: number): string =>
    [label, ...own.map((run, k) => `${names ? `${names[k]}: ` : ''}${runText(run, at, scale)}`)].join('\n');
  const tips = (x: Placer): Tips => {
    const end = x(axis.place(axis.span[1])) + inset;
    // Of tips at one place the first is shown, so spikes come before the curve.
    const along = [spikes, tipPoints(curves, traced)].flatMap(({ values, runs: own }) =>
      values.map((value, i) => [x(axis.place(value)), tipText(axis.text(value), own, i)] as const),
    );
    return {
      across: [...along, ...slots.map(({ right, text }, i) => [end - right, tipText(text, apart.runs, i)] as const)],
    };
  };
  const legend = names?.map((label, k) => ({ label, colour: colourOf(k) }));
  const spikeNote = spikes.values.length > 0 && 'A dot is a common value with an effect of its own.';
  return {
    runs,
    draw: (size, range = rangeOf(runs)) =>
      render(
        { title, note: [note, spikeNote].filter(Boolean).join(' '), legend, tips },
        {
          x: { type: 'linear', domain: axis.span.map(axis.place), label: axis.title, insetRight: inset },
          y: { domain: range, label: scale.label, grid: true, insetBottom: 12, insetTop: 4 },
          rulers: { x: axis.ruler, y: scale.ruler },
          marks: [
            Plot.ruleY([0], { strokeOpacity: 0.4 }),
            ...curveMarks(curves, traced, range),
            ...spikeMarks(axis, spikes, range),
            ...apartMarks(slots, apart.runs, range),
            rug(axis),
          ],
        },
        size,
      ),
  };
}

/** An even grid, and wherever that would step over a jump or a spike. */
function trace({ axis, runsAt }: Curves): Traced {
  const grid = new Set(evenValues(axis, POINTS.drawn));
  const seen = seenValues(axis) ?? (axis.isCyclic ? [] : axis.input.quantiles!);
  const sought = [...evenValues(axis, POINTS.searched), ...thinned(seen.length, POINTS.seen).map((k) => seen[k])];
  const values = [...new Set([...grid, ...sought])].sort((a, b) => a - b);
  const runs = runsAt(values);
  const places = values.map(axis.place);
  const [least, greatest] = rangeOf(runs, 0);
  /** The positions between two that must be drawn too (Douglas and Peucker, 1973). */
  function between(first: number, last: number): number[] {
    let worst = { at: -1, miss: VISIBLE * (greatest - least) };
    for (let at = first + 1; at < last; at++) {
      const share = (places[at] - places[first]) / (places[last] - places[first]);
      for (const { estimate } of runs) {
        const miss = Math.abs(estimate[at] - estimate[first] - share * (estimate[last] - estimate[first]));
        if (miss > worst.miss) worst = { at, miss };
      }
    }
    return worst.at < 0 ? [] : [...between(first, worst.at), worst.at, ...between(worst.at, last)];
  }
  const even = values.flatMap((value, at) => (grid.has(value) ? at : []));
  const kept = even.flatMap((at, k) => (k === 0 ? at : [...between(even[k - 1], at), at]));
  return { values: kept.map((at) => values[at]), runs: runs.map((run) => takeRun(run, kept)) };
}

/** The values that the rows have, if they are few. */
function tipPoints({ axis, runsAt }: Curves, traced: Traced): Traced {
  const seen = seenValues(axis) ?? [];
  return seen.length > 0 && seen.length <= POINTS.tips ? { values: seen, runs: runsAt(seen) } : traced;
}

function curveMarks({ axis, reaches }: Curves, { values, runs }: Traced, range: Range): Plot.Markish[] {
  const clamp = clampTo(range);
  const all = [...values.keys()];
  const x = (at: number): number => axis.place(values[at]);
  return runs.flatMap(({ estimate, lower, upper }, k) => {
    const [from, to] = reaches?.[k] ?? axis.span;
    const held = all.filter((at) => values[at] >= from && values[at] <= to);
    const line = { x, y: (at: number) => clamp(estimate[at]), stroke: colourOf(k) };
    const limits = { x, y1: (at: number) => clamp(lower![at]), y2: (at: number) => clamp(upper![at]) };
    return [
      lower && Plot.areaY(held, { ...limits, fill: colourOf(k), fillOpacity: runs.length > 2 ? 0.12 : 0.2 }),
      held.length < all.length ? Plot.line(all, { ...line, strokeDasharray: '2,4', strokeOpacity: 0.6 }) : null,
      Plot.line(held, { ...line, strokeWidth: 2 }),
    ];
  });
}

function spikeMarks(axis: Axis, { values, runs }: Traced, range: Range): Plot.Markish[] {
  const clamp = clampTo(range);
  return runs.flatMap(({ estimate, lower, upper }, k) => {
    const limits = {
      y1: (_: number, at: number) => clamp(lower![at]),
      y2: (_: number, at: number) => clamp(upper![at]),
    };
    return [
      lower &&
        Plot.ruleX(values, { x: axis.place, ...limits, stroke: colourOf(k), strokeWidth: 2, strokeOpacity: 0.5 }),
      Plot.dot(values, { x: axis.place, y: (_, at) => clamp(estimate[at]), fill: colourOf(k), r: 3.5 }),
    ];
  });
}

interface Slot {
  readonly text: string;
  readonly width: number;
  /** From its middle to the right of the frame. */
  readonly right: number;
}

function slotsOf(codes: readonly number[]): Slot[] {
  const texts = codes.map((code) => (Number.isNaN(code) ? 'missing' : numberText(code, 6)));
  const widths = texts.map((text) => textWidth(text) + 6);
  return texts.map((text, k) => ({
    text,
    width: widths[k],
    right: widths.slice(k + 1).reduce((total, width) => total + width, widths[k] / 2),
  }));
}

function apartMarks(slots: readonly Slot[], runs: readonly Run[], range: Range): Plot.Markish[] {
  const clamp = clampTo(range);
  return slots.flatMap(({ text, right }, at) => [
    Plot.text([text], { frameAnchor: 'bottom-right', textAnchor: 'middle', lineAnchor: 'top', dx: -right, dy: 9 }),
    ...runs.flatMap(({ estimate, lower, upper }, k) => {
      const dx = -right + Math.min(5, 24 / runs.length) * (k - (runs.length - 1) / 2);
      const style = { stroke: colourOf(k), 'stroke-width': 2, opacity: 0.5 };
      return [
        lower &&
          upper &&
          pathMark((_x, y, frame) => `M${frame.right + dx} ${y(clamp(lower[at]))}V${y(clamp(upper[at]))}`, style),
        Plot.dot([estimate[at]], { frameAnchor: 'right', dx, y: clamp, fill: colourOf(k), r: 4 }),
      ];
    }),
  ]);
}

/** Without rows, it marks each twentieth of the training rows. */
function rug(axis: Axis): Plot.Markish {
  const sorted = axis.rows?.filter((value) => !Number.isNaN(value)).sort();
  const known = sorted
    ? [...thinned(sorted.length, POINTS.rug).map((k) => sorted[k]), ...extent(sorted)]
    : axis.input.quantiles!;
  const marked = [...new Set(known)].filter((value) => value >= axis.span[0] && value <= axis.span[1]);
  return pathMark((x, _y, { bottom }) => marked.map((value) => `M${x(axis.place(value))} ${bottom}v-6`).join(''), {
    stroke: 'currentColor',
    opacity: 0.4,
  });
}
