// How predicted probabilities compare with the true classes.
import * as Plot from '@observablehq/plot';
import type { AdditiveModel } from '@summand/additive';
import { thinned } from '@summand/additive/internal';
import { classScores, type Checks } from '@summand/evaluate/internal';
import { dot, sortOrder, sum } from '@summand/numerics';
import { className } from './effect-scale.js';
import { colourOf, COLOURS, labelledRows, MAIN, render, type Frame } from './render.js';
import type { PlotSize } from './size.js';
import { fitText, numberText, percent, textWidth } from './text.js';
import { percentTicks } from './ticks.js';

/** One class against the rest. */
interface Contest {
  readonly name: string;
  readonly isIn: Float64Array;
  readonly chances: Float64Array;
  readonly scores: ReturnType<typeof classScores>;
}

interface Point {
  readonly x: number;
  readonly y: number;
  readonly text: string;
}

const MOST_POINTS = 120;

export function rocPlot(model: AdditiveModel, checks: Checks, size: PlotSize): string {
  const contests = contestsOf(model, checks);
  const curves = contests.map((contest) => rocCurve(contest, checks.response.weights));
  const frame = {
    title: 'ROC curve',
    note: `The nearer the top left, the better. Chance follows the diagonal.${cutNote(model)}`,
    legend: contests.map(({ name, scores }, k) => ({
      label: `${name}, AUC ${scores.auc!.toFixed(3)}`,
      colour: colourOf(k),
    })),
  };
  return squarePlot(frame, curves, ['other rows flagged wrongly', 'rows of the class found'], 1, size);
}

export function calibrationPlot(model: AdditiveModel, checks: Checks, size: PlotSize): string {
  const contests = contestsOf(model, checks);
  const curves = contests.map(({ name, scores }) =>
    scores.calibration.map(({ predicted, observed }) => ({
      x: predicted,
      y: observed,
      text: `${name}\npredicted ${percent(predicted)}\nobserved ${percent(observed)}`,
    })),
  );
  const frame = {
    title: 'Calibration',
    note: `Each dot is a tenth of the rows. True probabilities follow the diagonal.${cutNote(model)}`,
    legend: contests.map(({ name }, k) => ({ label: name, colour: colourOf(k) })),
  };
  const top = Math.min(1, 1.1 * Math.max(1e-6, ...curves.flat().flatMap(({ x, y }) => [x, y])));
  return squarePlot(frame, curves, ['predicted probability', 'observed share'], top, size, true);
}

export function confusionPlot({ classes = [] }: AdditiveModel, { scores }: Checks, size: PlotSize): string {
  const cells = scores.confusion!.flatMap((row, y) => {
    const total = row.reduce((a, b) => a + b);
    return row.map((count, x) => ({ x, y, share: total && count / total, text: numberText(count) }));
  });
  const width = size.width ?? 420;
  const height = size.height ?? 70 + classes.length * Math.max(16, Math.min(60, 200 / classes.length));
  const labels = classes.map((label) => fitText(label, 0.25 * width));
  const room = (width - 40 - Math.max(16, ...labels.map((label) => textWidth(label)))) / classes.length;
  const hasRoom = (height - 62) / classes.length >= 14 && cells.every(({ text }) => textWidth(text) + 2 <= room);
  const frame: Frame = {
    title: 'Confusion',
    note: 'Rows by their true and likeliest class. The shade is the share of the true class.',
    tips: (x, y) => ({
      across: classes.map((label, k) => [x(k), `predicted ${label}`]),
      down: classes.map((label, k) => [y(k), `truly ${label}`]),
      cells: cells.map(({ text, share }) => `${text} rows, ${percent(share)} of the class`).join(';'),
    }),
  };
  const rows = labelledRows(labels).y;
  const marks = [
    Plot.cell(cells, {
      x: 'x',
      y: 'y',
      fill: MAIN,
      fillOpacity: ({ share }) => Number((0.05 + 0.65 * share).toFixed(2)),
    }),
    Plot.text(hasRoom ? cells : [], { x: 'x', y: 'y', text: 'text' }),
  ];
  const x = {
    ...rows,
    label: 'predicted class',
    padding: 0.04,
    tickFormat: (k: number) => fitText(classes[k], Math.max(30, room - 9)),
  };
  return render(
    frame,
    { x, y: { ...rows, label: 'true class', padding: 0.04 }, height, opacity: { type: 'identity' }, marks },
    size,
  );
}

/** Of two classes, the positive one. Of more, each that some rows have and some have not, as far as the colours go. */
function contestsOf(model: AdditiveModel, { chances = [], response: { values, weights } }: Checks): Contest[] {
  const judged = chances.length === 2 ? [1] : [...chances.keys()].slice(0, COLOURS.length);
  return judged.flatMap((k) => {
    const isIn = values.map((label) => Number(label === k));
    if (!isIn.includes(0) || !isIn.includes(1)) return [];
    const scores = classScores(isIn, [chances[k].map((chance) => 1 - chance), chances[k]], weights);
    return { name: className(model, k), isIn, chances: chances[k], scores };
  });
}

function cutNote({ classes = [] }: AdditiveModel): string {
  return classes.length > COLOURS.length ? ` The first ${COLOURS.length} of ${classes.length} classes.` : '';
}

function rocCurve({ name, isIn, chances }: Contest, weights: Float64Array): Point[] {
  const positives = dot(isIn, weights);
  const negatives = sum(weights) - positives;
  const order = sortOrder(chances).reverse();
  const corners: { x: number; y: number; cut: number }[] = [];
  let found = 0;
  let wrong = 0;
  order.forEach((row, at) => {
    found += isIn[row] * weights[row];
    wrong += (1 - isIn[row]) * weights[row];
    if (chances[order[at + 1]] !== chances[row])
      corners.push({ x: wrong / negatives, y: found / positives, cut: chances[row] });
  });
  const points = [...thinned(corners.length, MOST_POINTS).map((k) => corners[k]), corners.at(-1)!].map(
    ({ x, y, cut }) => ({
      x,
      y,
      text: `${name}, flagged from ${percent(cut)}\nfinds ${percent(y)}\nflags ${percent(x)} of the others`,
    }),
  );
  return [{ x: 0, y: 0, text: 'no row flagged' }, ...points];
}

/** Shares against shares, from 0 to `top`, with the diagonal. */
function squarePlot(
  frame: Frame,
  curves: readonly Point[][],
  labels: readonly string[],
  top: number,
  size: PlotSize,
  hasDots: boolean = false,
): string {
  const [x, y] = labels.map((label) => ({ label, domain: [0, top], grid: true, inset: 4 }));
  const marks = [
    Plot.line([0, top], { x: Plot.identity, y: Plot.identity, strokeOpacity: 0.4, strokeWidth: 1 }),
    ...curves.flatMap((curve, k) => [
      Plot.line(curve, { x: 'x', y: 'y', stroke: colourOf(k), strokeWidth: hasDots ? 1.2 : 2 }),
      Plot.dot(hasDots ? curve : [], { x: 'x', y: 'y', fill: colourOf(k), r: 3.5 }),
    ]),
  ];
  return render(
    {
      ...frame,
      tips: (left, down) => ({ points: curves.flat().map((point) => [left(point.x), down(point.y), point.text]) }),
    },
    { x, y, height: 290, rulers: { x: percentTicks, y: percentTicks }, marks },
    size,
  );
}
