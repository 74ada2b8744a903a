// Smoothing when a row sees a linear functional of the curve, yᵢ = Lᵢf + noise, as in deconvolution (Eubank, 1999, 5.66).
import {
  checkKeys,
  checkNumber,
  checkpoint,
  runOptionKeys,
  SummandError,
  type RunOptions,
  type TableInput,
} from '@summand/kernel';
import { extent, gaussLegendre, normalDensity } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { checkDomain, type Domain } from '../family.js';
import { readSample, type CurveData } from '../fit/sample.js';
import { GeneralSpline } from './model.js';
import { cubicOn, fitPenalised, pieceCount, type SplineSettings } from './penalised.js';

export interface FunctionalSplineOptions extends Omit<CurveData, 'linear'>, SplineSettings, RunOptions {
  /** A row sees the curve averaged over a normal law about its x, with this standard deviation. */
  readonly blur?: number;
  /** Or a row sees the mean of the curve between its x and this column. */
  readonly until?: string;
  /** Or it sees ∫kernel(x, t)f(t)dt over the `domain`. The kernel should be smooth within a piece. */
  readonly kernel?: (x: number, t: number) => number;
  /** Where the curve may bend. Beyond that it is a line. The default is the range of x and `until`. */
  readonly domain?: Domain;
}

/** A functional, as a rule of quadrature. */
type Rule = { readonly nodes: number[]; readonly weights: number[] };

const BLUR_REACH = 6;
const NODES = 4;

/** Recovers a curve from blurred values of it, from its means over intervals, or from any integrals of it. */
export async function functionalSpline(data: TableInput, options: FunctionalSplineOptions): Promise<GeneralSpline> {
  checkKeys('functionalSpline', options, [
    'x',
    'target',
    'weights',
    'blur',
    'until',
    'kernel',
    'domain',
    'lambda',
    'pieces',
    ...runOptionKeys,
  ]);
  const { blur, until, kernel } = options;
  if ([blur, until, kernel].filter((given) => given !== undefined).length !== 1)
    throw new SummandError('invalid-option', 'Say what a row sees of the curve, by one of blur, until and kernel.');
  if (blur !== undefined) checkNumber('blur', blur, { above: 0 });
  if (kernel !== undefined && typeof kernel !== 'function')
    throw new SummandError('invalid-option', 'kernel must be a function of x and t.');
  checkDomain(options.domain);
  const sample = readSample(data, until === undefined ? [options.x] : [options.x, until], options);
  const [x, ends] = sample.x;
  const [start, end] = options.domain ?? extent(Float64Array.from(sample.x.flatMap(extent)));
  const pieces = pieceCount(options);
  const breaks = range(pieces + 1).map((k) => start + ((end - start) * k) / pieces);
  const ruleOf = (i: number): Rule => {
    if (kernel) return integral(breaks, (t) => kernel(x[i], t));
    if (!blur) return meanBetween(x[i], ends[i], breaks);
    const steps = range(4 * BLUR_REACH + 1).map((k) => x[i] + blur * (k / 2 - BLUR_REACH));
    const cuts = [...steps, ...breaks.filter((at) => Math.abs(at - x[i]) < BLUR_REACH * blur)].sort((a, b) => a - b);
    return integral(cuts, (t) => normalDensity((t - x[i]) / blur) / blur);
  };
  const { values, weights, name } = sample.response;
  const basis = cubicOn(breaks);
  const design = new Float64Array(x.length * basis.size);
  const heights = new Float64Array(basis.width);
  for (let i = 0; i < x.length; i++) {
    await checkpoint(options.signal);
    const rule = ruleOf(i);
    if (!rule.weights.every(Number.isFinite))
      throw new SummandError('invalid-option', `The kernel is not finite at x = ${x[i]}.`);
    rule.nodes.forEach((t, q) => {
      const first = basis.fill(t, 0, heights);
      for (let k = 0; k < heights.length; k++)
        design[(first + k) * x.length + i] += Math.sqrt(weights[i]) * rule.weights[q] * heights[k];
    });
  }
  const fit = fitPenalised(
    breaks,
    design,
    values.map((y, i) => y * Math.sqrt(weights[i])),
    options,
  );
  return GeneralSpline.of(fit, {
    method: 'functional-spline',
    target: name,
    inputs: sample.inputs.slice(0, 1),
    breaks,
    n: x.length,
    warnings: sample.warnings,
  });
}

function meanBetween(a: number, b: number, breaks: readonly number[]): Rule {
  if (a === b) return { nodes: [a], weights: [1] };
  const [from, to] = a < b ? [a, b] : [b, a];
  return integral([from, ...breaks.filter((at) => from < at && at < to), to], () => 1 / (to - from));
}

/** ∫weight·f, by a Gauss rule between each cut and the next. */
function integral(cuts: readonly number[], weight: (t: number) => number): Rule {
  const unit = gaussLegendre(NODES);
  const rule: Rule = { nodes: [], weights: [] };
  cuts.slice(1).forEach((to, k) => {
    const width = to - cuts[k];
    unit.nodes.forEach((node, q) => {
      rule.nodes.push(cuts[k] + width * node);
      rule.weights.push(width * unit.weights[q] * weight(cuts[k] + width * node));
    });
  });
  return rule;
}
