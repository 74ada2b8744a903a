import type { Component, Plugin, Registry, SavedModel } from '@summand/kernel';
import { periodicSpline } from './bases/periodic-spline.js';
import { regressionSpline } from './bases/regression-spline.js';
import { regressogram, seriesSmoother } from './bases/series.js';
import { shapedSpline } from './bases/shaped-spline.js';
import { biasReduced } from './bias-reduced.js';
import { readGeneralSpline } from './general/model.js';
import { kernelRegression } from './kernels/kernel-regression.js';
import { localLikelihood, localPolynomial } from './kernels/local-polynomial.js';
import { CurveModel } from './model/curve-model.js';
import { checkSavedCurve } from './model/saved.js';
import { smoothingSpline } from './spline/smoothing-spline.js';
import { readProductKernel } from './surface/product-model.js';
import { readSurface } from './surface/surface-model.js';

export const curvesPlugin: Omit<Plugin, 'name'> = {
  smoothers: {
    'smoothing-spline': smoothingSpline,
    'periodic-spline': periodicSpline,
    'shaped-spline': shapedSpline,
    'regression-spline': regressionSpline,
    'local-polynomial': localPolynomial,
    'local-likelihood': localLikelihood,
    'kernel-regression': kernelRegression,
    series: seriesSmoother,
    regressogram,
    'bias-reduced': ({ smoother = { name: 'series' } }: { smoother?: Component }, registry) =>
      biasReduced(registry.smoother(smoother)),
  },
  models: {
    curve: readCurve,
    'thin-plate': readSurface,
    'product-kernel': readProductKernel,
    'general-spline': readGeneralSpline,
  },
};

function readCurve(source: SavedModel, registry: Registry): CurveModel {
  const saved: unknown = source;
  checkSavedCurve(saved);
  const typed = (list: ArrayLike<number>): Float64Array => Float64Array.from(list);
  const { nodes } = saved;
  const local = saved.local && {
    ...saved.local,
    x: typed(saved.local.x),
    y: typed(saved.local.y),
    weights: typed(saved.local.weights),
  };
  const linear = saved.linear.map((term) => ({
    ...term,
    covariance: typed(term.covariance),
    posterior: typed(term.posterior),
    means: typed(term.means),
    influence: typed(term.influence),
  }));
  return new CurveModel(
    { ...saved, nodes: { ...nodes, x: typed(nodes.x), mass: typed(nodes.mass), y: typed(nodes.y) }, local, linear },
    registry.smoother(saved.smoother),
    registry.loss(saved.loss),
  );
}
