import type { Component, Plugin } from '@summand/kernel';
import { factor } from './bases/factor.js';
import { fourier } from './bases/fourier.js';
import { linear } from './bases/linear.js';
import { cosine, polynomial } from './bases/series.js';
import { bspline, naturalSpline } from './bases/splines.js';
import { tensor } from './bases/tensor.js';
import { withMissing } from './bases/with-missing.js';
import { families } from './losses/index.js';
import { elasticNet, lasso } from './penalties/elastic-net.js';
import { doublePenalty } from './penalties/double.js';
import { groupLasso, groupMcp, groupScad, groupSica } from './penalties/group.js';
import { standardReaders } from './readers.js';
import { kernelSmoother } from './smoothers/kernel-smoother.js';
import { projectionSmoother } from './smoothers/projection-smoother.js';
import { aic, bic, cp, ebic, gcv } from './tuners/criteria.js';
import { holdOut } from './tuners/hold-out.js';
import { kFold } from './tuners/k-fold.js';

/** Everything in this package, by name. */
export const standardPlugin: Plugin = {
  ...standardReaders,
  bases: {
    linear,
    polynomial,
    cosine,
    bspline,
    'natural-spline': naturalSpline,
    factor,
    fourier,
    'with-missing': (
      { basis = { name: 'natural-spline' }, special }: { basis?: Component; special?: number[] },
      registry,
    ) => withMissing(registry.basis(basis), special),
    tensor: ({ margins = [] }: { margins?: Component[] }, registry) =>
      tensor(...margins.map((margin) => registry.basis(margin))),
  },
  losses: families,
  penalties: {
    lasso,
    'elastic-net': elasticNet,
    'group-lasso': groupLasso,
    'group-mcp': groupMcp,
    'group-scad': groupScad,
    'group-sica': groupSica,
    double: doublePenalty,
  },
  tuners: { 'k-fold': kFold, 'hold-out': holdOut, cp, gcv, aic, bic, ebic },
  smoothers: {
    kernel: kernelSmoother,
    projection: ({ basis = { name: 'natural-spline' } }: { basis?: Component }, registry) =>
      projectionSmoother(registry.basis(basis)),
  },
};
