// How a model's predictions compare with the target.
import * as Plot from '@observablehq/plot';
import type { AdditiveModel } from '@summand/additive';
import { checkKeys, quote, SummandError, toTableFor, type Table, type TableInput } from '@summand/kernel';
import { normalQuantile } from '@summand/numerics';
import { arrange, CONTRAST, MAIN, render } from './render.js';
import type { PlotSize } from './size.js';

const MOST_DOTS = 1200;

/**
 * Residuals against fitted values and against normal quantiles; for classes, a calibration plot.
 * The data must hold the target. Residuals are Pearson's, and ignore any weights. They are labelled as plain
 * differences if the loss has no `variance`.
 */
export function plotResiduals(model: AdditiveModel, data: TableInput, size: PlotSize = {}): string {
  checkKeys('plotResiduals', size, ['width', 'height']);
  if (!hasResiduals(model))
    throw new SummandError('incompatible', `There is no residual plot for the family ${quote(model.family)}.`);
  return arrange('Diagnostics', diagnosticPlots(model, toTableFor(data, model.inputs), size), 2);
}

export function hasResiduals({ loss, classes, outputs }: AdditiveModel): boolean {
  return !loss.coupled && (classes !== undefined || outputs === undefined || hasSpread(loss));
}

function hasSpread({ predictors }: AdditiveModel['loss']): boolean {
  return predictors?.[1]?.describesNoise ?? false;
}

export function diagnosticPlots(model: AdditiveModel, table: Table, size: PlotSize): string[] {
  if (model.classes) return [calibration(model, model.classes, table, size)];
  const target = toTableFor(table, [{ name: model.target, type: 'numeric' }]).numbers(model.target);
  const means = model.predict(table);
  const variances = hasSpread(model.loss)
    ? model
        .predictTable(table)
        .numbers(`prediction_${model.outputs![1]}`)
        .map((spread) => spread ** 2)
    : model.loss.variance?.(means);
  const all = Array.from(means, (fitted, i) => ({
    fitted,
    residual: (target[i] - fitted) / Math.sqrt(variances?.[i] ?? 1),
  })).filter(({ residual }) => Number.isFinite(residual));
  const ranked = all.sort((a, b) => a.residual - b.residual).map((point, k) => ({ ...point, rank: k }));
  // Thinning keeps the extremes, which are what one looks for.
  const dots = ranked.filter(
    ({ rank }) => rank % Math.ceil(all.length / MOST_DOTS) === 0 || rank < 10 || rank >= all.length - 10,
  );
  const style = { y: 'residual', r: 1.8, fill: MAIN, fillOpacity: 0.5 };
  const trend = inGroups(
    all.toSorted((a, b) => a.fitted - b.fitted),
    12,
  ).map((group) => [average(group, 'fitted'), average(group, 'residual')]);
  const normal = ({ rank }: { rank: number }): number => normalQuantile((rank + 0.5) / all.length);
  const quartiles = [0.25, 0.75].flatMap((share) => ranked[Math.floor(share * all.length)] ?? []);
  const isScaled = variances?.some((variance) => variance !== 1);
  const y = { label: isScaled ? 'Pearson residual' : 'observed − fitted', grid: true, ticks: 5 };
  const reference =
    quartiles.length < 2 || quartiles[0] === quartiles[1]
      ? []
      : [dots[0], dots[dots.length - 1]].map(normal).map((z) => [
          z,
          lineThrough(
            quartiles.map((point) => [normal(point), point.residual]),
            z,
          ),
        ]);
  return [
    render(
      { title: 'Residuals and their local mean' },
      {
        x: { label: 'fitted', ticks: 5 },
        y,
        marks: [
          Plot.ruleY([0], { strokeOpacity: 0.4 }),
          Plot.dot(dots, { ...style, x: 'fitted' }),
          Plot.line(trend, { stroke: CONTRAST, strokeWidth: 2 }),
        ],
      },
      size,
    ),
    render(
      { title: 'Residuals against the normal' },
      {
        x: { label: 'normal quantile', ticks: 5 },
        y,
        marks: [Plot.line(reference, { stroke: CONTRAST }), Plot.dot(dots, { ...style, x: normal })],
      },
      size,
    ),
  ];
}

function calibration(model: AdditiveModel, classes: readonly string[], table: Table, size: PlotSize): string {
  const target = table.column(model.target);
  const labels =
    target.type === 'factor'
      ? Array.from(target.codes, (code) => target.levels[code])
      : Array.from(target.values, String);
  const predictions = model.predictTable(table);
  const columns =
    (model.outputs ?? model.loss.probabilities)
      ? classes.map((label) => [label, `probability_${label}`])
      : [[classes[1], 'prediction']];
  const cases = columns.flatMap(([label, name]) =>
    Array.from(predictions.numbers(name), (predicted, i) => ({
      predicted,
      observed: Number(labels[i] === label),
    })).filter((_, i) => classes.includes(labels[i])),
  );
  const bins = Array.from({ length: 10 }, (_, bin) =>
    cases.filter(({ predicted }) => Math.min(9, Math.floor(10 * predicted)) === bin),
  );
  const points = bins
    .filter(({ length }) => length > 0)
    .map((bin) => ({ predicted: average(bin, 'predicted'), observed: average(bin, 'observed'), count: bin.length }));
  const marks = [
    Plot.line(
      [
        [0, 0],
        [1, 1],
      ],
      { strokeOpacity: 0.4 },
    ),
    Plot.dot(points, { x: 'predicted', y: 'observed', r: 'count', fill: MAIN, fillOpacity: 0.8 }),
  ];
  const scales = {
    x: { label: 'predicted probability', inset: 10, ticks: 5 },
    y: { label: 'observed share', grid: true, inset: 10, ticks: 5 },
    r: { range: [2, 10] },
  };
  return render({ title: 'Calibration (larger dots hold more rows)' }, { ...scales, marks }, size);
}

function inGroups<T>(items: readonly T[], most: number): T[][] {
  const count = Math.min(most, Math.ceil(items.length / 15));
  return Array.from({ length: count }, (_, k) =>
    items.slice(Math.floor((k * items.length) / count), Math.floor(((k + 1) * items.length) / count)),
  );
}

function average<Key extends string>(items: readonly Record<Key, number>[], key: Key): number {
  return items.reduce((total, item) => total + item[key], 0) / items.length;
}

function lineThrough([[x0, y0], [x1, y1]]: number[][], x: number): number {
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}
