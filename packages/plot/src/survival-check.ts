// Whether the rows given a higher risk do have their events sooner: a Kaplan–Meier curve for each third of the risk.
import * as Plot from '@observablehq/plot';
import type { AdditiveModel } from '@summand/additive';
import { thinned } from '@summand/additive/internal';
import type { Checks } from '@summand/evaluate/internal';
import type { Response } from '@summand/kernel';
import { countAtMost, quantiles } from '@summand/numerics';
import { colourOf, render, type Frame } from './render.js';
import type { PlotSize } from './size.js';
import { numberText, percent } from './text.js';
import { percentTicks } from './ticks.js';

const THIRDS = ['lowest risk', 'middle', 'highest risk'];
const MOST_STEPS = 150;

export function survivalPlot({ target }: AdditiveModel, { response, means }: Checks, size: PlotSize): string {
  const cuts = Float64Array.from(quantiles(means!, [1 / 3, 2 / 3]));
  const thirdOf = means!.map((risk) => (cuts[0] === cuts[1] && risk === cuts[0] ? 1 : countAtMost(cuts, risk)));
  const curves = THIRDS.flatMap((label, k) => {
    const rows = [...thirdOf.keys()].filter((row) => thirdOf[row] === k);
    return rows.length > 0 ? { label, colour: colourOf(k), steps: kaplanMeier(response, rows) } : [];
  });
  const frame: Frame = {
    title: 'Survival by predicted risk',
    note: 'Kaplan–Meier curves of thirds of the rows. The further apart, the better.',
    legend: curves,
    tips: (x, y) => ({
      points: curves.flatMap(({ label, steps }) =>
        steps.map(
          ([time, share]) => [x(time), y(share), `${label}\n${percent(share)} at ${numberText(time)}`] as const,
        ),
      ),
    }),
  };
  const marks = curves.map(({ steps, colour }) =>
    Plot.line(steps, { stroke: colour, strokeWidth: 2, curve: 'step-after' }),
  );
  const y = { label: 'rows with no event yet', domain: [0, 1], grid: true };
  return render(frame, { x: { label: target }, y, rulers: { y: percentTicks }, marks }, size);
}

function kaplanMeier({ values: times, weights, extra }: Response, rows: readonly number[]): [number, number][] {
  const events = extra![0].values;
  // At a tie, events come before censoring.
  const order = rows.toSorted((a, b) => times[a] - times[b] || events[b] - events[a]);
  let atRisk = rows.reduce((total, row) => total + weights[row], 0);
  let share = 1;
  const steps = new Map<number, number>();
  for (const row of order) {
    share *= Math.max(0, 1 - (events[row] * weights[row]) / atRisk);
    atRisk -= weights[row];
    steps.set(times[row], share);
  }
  const all = [...steps];
  return [[Math.min(0, all[0][0]), 1], ...thinned(all.length, MOST_STEPS).map((k) => all[k]), all.at(-1)!];
}
