// Measurements and regressions from several sites, before and after they are brought together.
import * as Plot from '@observablehq/plot';
import { rowsByLabel } from '@summand/additive';
import { checkKeys, inferTable, takeValues, type Table, type TableInput } from '@summand/kernel';
import { arrange, COLOURS, labelledRows, render } from './render.js';
import type { PlotSize } from './size.js';
import { shorten } from './text.js';

/** What is drawn of the model that `harmonize` returns. */
export interface PlottedHarmonization {
  readonly site: string;
  readonly columns: readonly string[];
  correct(data: TableInput): Table;
}

type Estimates = Readonly<Record<'coefficients' | 'standardErrors', Readonly<Record<string, number>>>>;

/** What is drawn of the result of `poolingTest`. */
export interface PlottedPooling extends Estimates {
  readonly sites: readonly (Estimates & { readonly site: string })[];
}

const MOST_POINTS = 200;
const Z_95 = 1.959964;

/** The distribution function of each measurement at each site, before and after correction. The size is that of one panel. */
export function plotHarmonization(model: PlottedHarmonization, data: TableInput, size: PlotSize = {}): string {
  checkKeys('plotHarmonization', size, ['width', 'height']);
  const stages = { before: inferTable(data), after: model.correct(data) };
  const sites = [...rowsByLabel(stages.before.column(model.site))];
  const legend = sites.map(([label], k) => ({ label, colour: COLOURS[k % COLOURS.length] }));
  const panels = model.columns.flatMap((name) => {
    const curves = Object.values(stages).map((table) =>
      sites.map(([, rows]) => distribution(takeValues(table.numbers(name), rows))),
    );
    const ends = curves.flat().flatMap((curve) => [...curve.slice(0, 1), ...curve.slice(-1)].map(([value]) => value));
    return Object.keys(stages).map((stage, s) =>
      render(
        { title: `${shorten(name, 36)}, ${stage}`, legend },
        {
          height: 200,
          x: { domain: [Math.min(...ends), Math.max(...ends)], label: null, ticks: 6, inset: 4 },
          y: { domain: [0, 1], label: 'share of rows at or below', grid: true, ticks: 4 },
          marks: curves[s].map((curve, k) => Plot.line(curve, { stroke: legend[k].colour, curve: 'step-after' })),
        },
        size,
      ),
    );
  });
  return arrange('Sites before and after correction', panels, 2);
}

/** Each coefficient at each site by itself and then pooled, with 95% limits. The size is that of one panel. */
export function plotPooling(result: PlottedPooling, size: PlotSize = {}): string {
  checkKeys('plotPooling', size, ['width', 'height']);
  const fits = [...result.sites, result];
  const labels = [...result.sites.map(({ site }) => site), 'pooled'];
  const panels = Object.keys(result.coefficients).map((name) => {
    const rows = fits.map(({ coefficients, standardErrors }, k) => ({
      k,
      value: coefficients[name],
      lower: coefficients[name] - Z_95 * standardErrors[name],
      upper: coefficients[name] + Z_95 * standardErrors[name],
    }));
    const colour = ({ k }: { k: number }): string => COLOURS[Number(k === result.sites.length)];
    const marks = [
      Plot.ruleX([result.coefficients[name]], { strokeDasharray: '3,3', strokeOpacity: 0.6 }),
      Plot.ruleY(rows, { y: 'k', x1: 'lower', x2: 'upper', stroke: colour, strokeWidth: 2 }),
      Plot.dot(rows, { y: 'k', x: 'value', fill: colour, r: 4 }),
    ];
    return render(
      { title: name },
      { ...labelledRows(labels), x: { label: 'coefficient', labelArrow: false, ticks: 5, inset: 6 }, marks },
      size,
    );
  });
  return arrange('Coefficients before and after pooling', panels, 2);
}

/** Points of the empirical distribution function, from its foot to its top. */
function distribution(values: Float64Array): [number, number][] {
  const sorted = values.filter(Number.isFinite).sort();
  const count = Math.min(sorted.length, MOST_POINTS);
  return Array.from({ length: count && count + 1 }, (_, k) => {
    const rank = Math.round((k * sorted.length) / count);
    return [sorted[Math.max(0, rank - 1)], rank / sorted.length];
  });
}
