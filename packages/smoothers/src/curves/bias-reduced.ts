import { describeComponent, SummandError, type Smoother } from '@summand/kernel';
import { addScaled } from '@summand/numerics';
import { combination, dotEach, type Rows } from '@summand/numerics/internal';
import { addLinearVariance, augment } from './augment.js';
import { boundaryPower } from './bases/series.js';
import { familyOf, smootherOf } from './component.js';
import { transposeOf, type Domain, type NodeSmoother } from './family.js';
import type { Nodes } from './nodes.js';

/**
 * Makes a smoother reproduce quadratics, which removes the bias at the ends of one that flattens there, such as a cosine
 * series, a linear smoothing spline or an uncorrected kernel (Eubank and Speckman, 1990). It costs about two degrees of freedom.
 */
export function biasReduced(smoother: Smoother): Smoother {
  const inner = familyOf(smoother);
  if (inner.nonlinear || inner.adapt)
    throw new SummandError(
      'incompatible',
      `Only a linear smoother can be bias-reduced, and this ${inner.label} is not.`,
    );
  return smootherOf(
    'bias-reduced',
    { smoother: describeComponent(smoother) },
    {
      ...inner,
      label: `bias-reduced ${inner.label}`,
      unbiased: undefined,
      prepare(nodes) {
        const prepared = inner.prepare(nodes);
        return {
          ...prepared,
          build(parameter) {
            const base = prepared.build(parameter);
            return base && withPowers(base, nodes, prepared.domain);
          },
        };
      },
    },
  );
}

function withPowers(base: NodeSmoother, nodes: Nodes, [start, end]: Domain): NodeSmoother {
  const power = (k: number, at: Float64Array, derivative: number): Float64Array =>
    at.map((x) => boundaryPower(k, (x - start) / (end - start), derivative) / (end - start) ** derivative);
  const operator = {
    weights: nodes.mass,
    apply: (y: Float64Array) => base.fit(y).values,
    transpose: (v: Float64Array) => transposeOf(base, nodes, v),
  };
  // A smoother that keeps lines has use for only one of the two.
  for (const used of [[0, 1], [1]]) {
    const columns = used.map((k) => power(k, nodes.x, 0));
    const added = augment(operator, columns, 'speckman');
    if (!added) continue;
    const roughAt = (at: Float64Array, derivative: number): Rows =>
      used.map((k, j) => {
        const smoothed = base.curve(columns[j])(at, derivative);
        return power(k, at, derivative).map((value, i) => value - smoothed[i]);
      });
    const plus = (values: Float64Array, vectors: Rows, factors: Float64Array): Float64Array => {
      addScaled(values, 1, combination(vectors, factors));
      return values;
    };
    return {
      warnings: base.warnings,
      fit(y) {
        const fit = base.fit(y);
        return {
          values: plus(fit.values, added.rough, dotEach(added.influence, y)),
          trace: fit.trace + added.addedTrace,
          diagonal: () => added.diagonal(fit.diagonal()),
        };
      },
      transpose: (v) => plus(operator.transpose(v), added.influence, dotEach(added.rough, v)),
      curve(y) {
        const [curve, gamma] = [base.curve(y), dotEach(added.influence, y)];
        return (at, derivative = 0) => plus(curve(at, derivative), roughAt(at, derivative), gamma);
      },
      variance(at, derivative) {
        const cross = added.influence.map((row) => base.curve(row.map((a, j) => a / nodes.mass[j]))(at, derivative));
        return addLinearVariance(base.variance(at, derivative), added.covariance, roughAt(at, derivative), cross);
      },
    };
  }
  return base;
}
