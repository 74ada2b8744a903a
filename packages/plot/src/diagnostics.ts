// How predicted numbers compare with the target.
import * as Plot from '@observablehq/plot';
import type { AdditiveModel } from '@summand/additive';
import { thinned } from '@summand/additive/internal';
import type { Checks } from '@summand/evaluate/internal';
import { normalQuantile } from '@summand/numerics';
import { CONTRAST, MAIN, render, type Frame } from './render.js';
import type { PlotSize } from './size.js';
import { numberText, shorten } from './text.js';

interface Point {
  readonly predicted: number;
  readonly observed: number;
  readonly residual: number;
  readonly weight: number;
}

const MOST_DOTS = 800;
/** Thinning keeps this many of the largest residuals of each sign, which are what one looks for. */
const EXTREMES = 10;
const DOT = { r: 1.8, fill: MAIN, fillOpacity: 0.45 };
const TREND = { stroke: CONTRAST, strokeWidth: 2 };
const LEGEND = [
  { label: 'rows', colour: MAIN },
  { label: 'their local mean', colour: CONTRAST },
];

export function observedPlot({ target }: AdditiveModel, checks: Checks, size: PlotSize): string {
  const points = pointsOf(checks);
  const trend = trendOf(points);
  const name = shorten(target, 30);
  const ends = [Math.min, Math.max].map((pick) =>
    points.reduce((end, point) => pick(end, point.predicted), points[0]?.predicted),
  );
  const frame: Frame = {
    title: 'Observed against predicted',
    legend: LEGEND,
    tips: (x) => ({
      across: trend.map(({ predicted, observed }) => [
        x(predicted),
        `predicted ${numberText(predicted)} on average\nobserved ${numberText(observed)}`,
      ]),
    }),
  };
  const marks = [
    Plot.dot(
      dotsOf(points).map((rank) => points[rank]),
      { ...DOT, x: 'predicted', y: 'observed' },
    ),
    Plot.line(ends, { x: Plot.identity, y: Plot.identity, strokeOpacity: 0.6, strokeWidth: 1 }),
    Plot.line(trend, { ...TREND, x: 'predicted', y: 'observed' }),
  ];
  const scales = {
    x: { label: `predicted ${name}`, inset: 4 },
    y: { label: `observed ${name}`, grid: true, inset: 4 },
  };
  return render(frame, { ...scales, marks }, size);
}

/** Against the predictions, and against the quantiles of a normal law. */
export function residualPlots({ target }: AdditiveModel, checks: Checks, size: PlotSize): string[] {
  const points = pointsOf(checks);
  const dots = dotsOf(points);
  const residual = (rank: number): number => points[rank].residual;
  const normal = (rank: number): number => normalQuantile((rank + 0.5) / points.length);
  const y = { label: isScaled(checks) ? 'Pearson residual' : 'observed − predicted', grid: true, inset: 4 };
  const [low, high] = [0.25, 0.75].map((share) => Math.floor(share * points.length));
  const throughQuartiles = (rank: number): number =>
    residual(low) + ((residual(high) - residual(low)) * (normal(rank) - normal(low))) / (normal(high) - normal(low));
  const againstFit = [
    Plot.ruleY([0], { strokeOpacity: 0.4 }),
    Plot.dot(dots, { ...DOT, x: (rank) => points[rank].predicted, y: residual }),
    Plot.line(trendOf(points), { ...TREND, x: 'predicted', y: 'residual' }),
  ];
  const againstNormal = [
    Plot.line(low < high ? [0, points.length - 1] : [], { x: normal, y: throughQuartiles, stroke: CONTRAST }),
    Plot.dot(dots, { ...DOT, x: normal, y: residual }),
  ];
  const x = { label: `predicted ${shorten(target, 30)}`, inset: 4 };
  return [
    render({ title: 'Residuals', legend: LEGEND }, { x, y, marks: againstFit }, size),
    render(
      { title: 'Residuals against the normal', note: 'Normal noise would follow the line.' },
      { x: { label: 'normal quantile', inset: 4 }, y, marks: againstNormal },
      size,
    ),
  ];
}

function isScaled({ scales }: Checks): boolean {
  return scales!.some((scale) => scale !== 1);
}

/** In order of their residuals. */
function pointsOf({ response: { values, weights }, means, scales }: Checks): Point[] {
  return Array.from(means!, (predicted, i) => ({
    predicted,
    observed: values[i],
    residual: (values[i] - predicted) / scales![i],
    weight: weights[i],
  }))
    .filter(({ residual }) => Number.isFinite(residual))
    .sort((a, b) => a.residual - b.residual);
}

function dotsOf({ length }: readonly Point[]): number[] {
  const ends = Array.from({ length: Math.min(EXTREMES, length) }, (_, k) => [k, length - 1 - k]);
  return [...new Set([...thinned(length, MOST_DOTS), ...ends.flat()])];
}

/** The weighted means of up to twelve groups of like predictions. */
function trendOf(points: readonly Point[]): Omit<Point, 'weight'>[] {
  const sorted = points.toSorted((a, b) => a.predicted - b.predicted);
  const count = Math.min(12, Math.ceil(sorted.length / 15));
  return Array.from({ length: count }, (_, k) => {
    const group = sorted.slice(Math.floor((k * sorted.length) / count), Math.floor(((k + 1) * sorted.length) / count));
    const total = group.reduce((sum, { weight }) => sum + weight, 0);
    const mean = (key: keyof Point): number => group.reduce((sum, point) => sum + point.weight * point[key], 0) / total;
    return { predicted: mean('predicted'), observed: mean('observed'), residual: mean('residual') };
  });
}
