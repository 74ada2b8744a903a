// One smoother at one value of its parameter, under squared error, with or without linear terms.
import { addScaled, dot, sum } from '@summand/numerics';
import { combination, dotEach, type Rows } from '@summand/numerics/internal';
import { augment, type Augmented, type LinearMethod } from '../augment.js';
import { transposeOf, type CurveSource, type Prepared } from '../family.js';
import type { LocalData } from '../kernels/local-loss.js';
import { nodeMeans, nodeTotals, rowLeverages, spread, type Design } from '../nodes.js';
import { leaveOneOut, type Evidence } from './criteria.js';

export interface Trial extends Evidence {
  readonly smoother: CurveSource;
  readonly local?: LocalData;
  readonly design: Design;
  /** What is smoothed at the nodes. */
  readonly means: Float64Array;
  readonly linear?: Augmented & { readonly columns: Rows; readonly centers: number[]; readonly gamma: Float64Array };
  /** The variance at unit working weight, where that is not RSS/(n − df). */
  readonly dispersion?: number;
  /** The fit at each row, before any link. */
  predictor(): Float64Array;
  leverages(): Float64Array;
}

/** `undefined` where the parameter gives no fit. */
export type Fitter = (parameter: number) => Trial | undefined;

export function plainFitter(prepared: Prepared, design: Design, y: Float64Array): Fitter {
  const { mass } = design.nodes;
  const means = nodeMeans(design, y);
  const within = y.length === mass.length ? 0 : squaredDistance(y, spread(design, means), design.weights);
  return (parameter) => {
    const smoother = prepared.build(parameter, means);
    if (!smoother) return undefined;
    const fit = smoother.fit(means);
    const leverages = (): Float64Array => rowLeverages(design, fit.diagonal());
    return {
      smoother,
      design,
      means,
      rss: within + squaredDistance(means, fit.values, mass),
      df: fit.trace,
      predictor: () => (design.nodes.binned ? smoother.curve(means)(design.x) : spread(design, fit.values)),
      leverages,
      leaveOneOut: () =>
        leaveOneOut(
          spread(design, fit.values).map((f, i) => y[i] - f),
          leverages(),
          design.weights,
        ),
      likelihood:
        fit.likelihood &&
        (() => {
          const center = dot(means, mass) / sum(mass);
          const form = means.reduce(
            (total, mean, j) => total + mass[j] * (mean - center) * (mean - fit.values[j]),
            within,
          );
          return { form, ...fit.likelihood!() };
        }),
    };
  };
}

/** The curve is S(y − Uγ), and the criteria read the whole hat matrix. */
export function partlyLinearFitter(
  prepared: Prepared,
  design: Design,
  y: Float64Array,
  raw: Rows,
  method: LinearMethod,
): Fitter {
  const { weights, nodes, nodeOf } = design;
  const centers = raw.map((column) => dot(column, weights) / sum(weights));
  const columns = raw.map((column, k) => column.map((value) => value - centers[k]));
  return (parameter) => {
    const smoother = prepared.build(parameter);
    if (!smoother) return undefined;
    const apply = (v: Float64Array): Float64Array => spread(design, smoother.fit(nodeMeans(design, v)).values);
    const transpose = (v: Float64Array): Float64Array =>
      spread(design, transposeOf(smoother, nodes, nodeTotals(design, v))).map(
        (value, i) => (value * weights[i]) / nodes.mass[nodeOf[i]],
      );
    const added = augment({ weights, apply, transpose }, columns, method);
    if (!added) return undefined;
    const gamma = dotEach(added.influence, y);
    const line = combination(columns, gamma);
    const means = nodeMeans(
      design,
      y.map((value, i) => value - line[i]),
    );
    const fit = smoother.fit(means);
    const withLine = (curve: Float64Array): Float64Array => {
      addScaled(curve, 1, line);
      return curve;
    };
    const fitted = withLine(spread(design, fit.values));
    const leverages = (): Float64Array => added.diagonal(rowLeverages(design, fit.diagonal()));
    return {
      smoother,
      design,
      means,
      linear: { ...added, columns, centers, gamma },
      rss: squaredDistance(y, fitted, weights),
      df: fit.trace + added.addedTrace,
      predictor: () => (nodes.binned ? withLine(smoother.curve(means)(design.x)) : fitted),
      leverages,
      leaveOneOut: () =>
        leaveOneOut(
          fitted.map((f, i) => y[i] - f),
          leverages(),
          weights,
        ),
    };
  };
}

function squaredDistance(a: Float64Array, b: Float64Array, weights: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += weights[i] * (a[i] - b[i]) * (a[i] - b[i]);
  return total;
}
