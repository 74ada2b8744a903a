// What happens as λ falls.
import * as Plot from '@observablehq/plot';
import { formatNumber, type AdditiveModel, type AdditivePath } from '@summand/additive';
import { checkKeys, SummandError } from '@summand/kernel';
import { COLOURS, MAIN, render } from './render.js';
import type { PlotSize } from './size.js';

const LAMBDA_AXIS: Plot.ScaleOptions = { type: 'log', reverse: true, label: 'λ' };

/** Each term's importance along a path. The first to enter are named. `lambda` marks a point on it. */
export function plotPath(path: AdditivePath, options: PlotSize & { readonly lambda?: number } = {}): string {
  checkKeys('plotPath', options, ['lambda', 'width', 'height']);
  const terms = path.importance();
  const named = COLOURS.length - 1;
  const points = terms
    .flatMap(({ values }, term) => values.map((value, k) => ({ term, value, lambda: path.lambdas[k] })))
    .filter(({ lambda }) => lambda > 0);
  const line = { x: 'lambda', y: 'value', z: 'term' };
  const marks = [
    Plot.line(
      points.filter(({ term }) => term >= named),
      { ...line, stroke: COLOURS[named], strokeWidth: 1, strokeOpacity: 0.5 },
    ),
    Plot.line(
      points.filter(({ term }) => term < named),
      { ...line, stroke: ({ term }) => COLOURS[term], strokeWidth: 2 },
    ),
    Plot.ruleX(options.lambda ? [options.lambda] : [], { strokeDasharray: '3,3' }),
  ];
  const legend = terms.slice(0, named).map(({ term }, k) => ({ label: term, colour: COLOURS[k] }));
  return render(
    { title: 'Regularisation path', legend },
    { x: LAMBDA_AXIS, y: { label: 'importance', grid: true, ticks: 5 }, marks },
    options,
  );
}

/** The tuner's score at each λ, with standard errors if it has them, and its choice. */
export function plotTuning(model: AdditiveModel, size: PlotSize = {}): string {
  checkKeys('plotTuning', size, ['width', 'height']);
  const { tuning, lambda: chosen } = model.statistics;
  if (!tuning?.scores)
    throw new SummandError('incompatible', 'This model was not tuned along a path, so it has no tuning curve.');
  const points = tuning.scores.flatMap((score, k) =>
    score === null || !(tuning.lambdas[k] > 0)
      ? []
      : [{ score, lambda: tuning.lambdas[k], error: tuning.standardErrors?.[k] ?? 0 }],
  );
  const marks = [
    Plot.ruleX(points, {
      x: 'lambda',
      y1: ({ score, error }) => score - error,
      y2: ({ score, error }) => score + error,
      stroke: MAIN,
      strokeOpacity: 0.45,
    }),
    Plot.dot(points, { x: 'lambda', y: 'score', fill: MAIN, r: 2.5 }),
    Plot.ruleX(chosen ? [chosen] : [], { strokeDasharray: '3,3' }),
  ];
  const title = `${tuning.criterion}${chosen === undefined ? '' : `: λ = ${formatNumber(chosen)}`}`;
  return render(
    { title },
    {
      x: { ...LAMBDA_AXIS, inset: 6 },
      y: { label: tuning.heldOut ? `held-out ${tuning.heldOut}` : 'score', grid: true, ticks: 5 },
      marks,
    },
    size,
  );
}
