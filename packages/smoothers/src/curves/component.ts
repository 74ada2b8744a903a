// Makes a kernel Smoother of a family, so that backfitting takes it.
import {
  checkShape,
  quote,
  SummandError,
  takeValues,
  type JsonObject,
  type Smoother,
  type SmootherOperator,
} from '@summand/kernel';
import { buildOrExplain, parameterForDf, type Family } from './family.js';
import { designOf, nodeMeans, spread } from './nodes.js';

/** `learn` sees no response, so it cannot tune. */
const DEFAULT_DF = 5;
const FAMILY = Symbol.for('summand.smoother-family');

export const BINNED = 'Close values of x were pooled, since there are many. For an exact fit, pass binned: false.';

export function smootherOf(name: string, options: object, family: Family): Smoother {
  const smoother: Smoother = {
    name,
    options: JSON.parse(JSON.stringify(options)) as JsonObject,
    learn(x, { weights, warn }) {
      if (family.nonlinear || family.adapt)
        throw new SummandError(
          'incompatible',
          `This ${family.label} is not linear in the response. Use it in smooth().`,
        );
      const { nodes } = designOf(x, weights, family.mostNodes);
      if (nodes.binned) warn(BINNED);
      const zeros = new Float64Array(nodes.x.length);
      const prepared = family.prepare(nodes);
      const dfAt = (parameter: number): number | undefined => prepared.build(parameter)?.fit(zeros).trace;
      return { parameter: family.parameter ?? parameterForDf(prepared, family.df ?? DEFAULT_DF, dfAt) };
    },
    operator(state, x, weights) {
      checkShape<{ parameter: number }>(state, { parameter: 'number' }, 'state');
      return operatorOf(family, state.parameter, x, weights);
    },
  };
  return Object.assign(smoother, { [FAMILY]: family });
}

export function familyOf(smoother: Smoother): Family {
  const family = (smoother as { [FAMILY]?: Family } | null)?.[FAMILY];
  if (family) return family;
  const needed = 'a smoother of @summand/smoothers, such as smoothingSpline() or localPolynomial()';
  throw new SummandError('incompatible', `${quote(String(smoother?.name ?? smoother))} is not ${needed}.`);
}

function operatorOf(family: Family, parameter: number, x: Float64Array, weights: Float64Array): SmootherOperator {
  const rows = Int32Array.from(x.keys()).filter((i) => weights[i] > 0);
  const design = designOf(takeValues(x, rows), takeValues(weights, rows), family.mostNodes);
  const smoother = buildOrExplain(family, family.prepare(design.nodes), parameter);
  const evaluate = (y: Float64Array, at: Float64Array): Float64Array =>
    smoother.curve(nodeMeans(design, takeValues(y, rows)))(at);
  const allAtNodes = rows.length === x.length && !design.nodes.binned;
  return {
    trace: smoother.fit(new Float64Array(design.nodes.x.length)).trace,
    apply: (y) => (allAtNodes ? spread(design, smoother.fit(nodeMeans(design, y)).values) : evaluate(y, x)),
    evaluate,
  };
}
