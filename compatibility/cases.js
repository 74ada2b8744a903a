// The fits that are stored, by file name. A name starts with its method of `summand fit`, if it has one.

/** Takes the packages of a release by folder name, and the training table. */
export function cases(packages, data) {
  const groups = [automatic, sparse, gams, curves, kernels, wavelets, screening, densities, sites, bayes];
  return Object.assign({}, ...groups.map((group) => group(packages, data)));
}

const of = (target, columns, more) => ({ target, columns: columns.split(' '), ...more });
const short = { lambdaCount: 6 };
const rowsOf = (data, count) =>
  Object.fromEntries(Object.entries(data).map(([name, cells]) => [name, cells.slice(0, count)]));

function automatic({ summand: { fit }, standard: { quantile } }, data) {
  return {
    auto: () => fit(data, of('y', 'a b c g', { stability: { subsamples: 4 } })),
    'auto-binomial': () => fit(data, of('label', 'a b', { weights: 'weight' })),
    'auto-multinomial': () => fit(data, of('grade', 'a b')),
    'auto-poisson-offset': () => fit(data, of('count', 'a b', { family: 'poisson', offset: 'exposure' })),
    'auto-cox': () => fit(data, of('time', 'a b', { family: 'cox', event: 'event' })),
    'auto-median': () => fit(data, of('y', 'a b', { family: 'quantile' })),
    'auto-quantile': () => fit(data, of('y', 'a b', { family: quantile({ tau: 0.8 }) })),
    'auto-missing': () => fit(data, of('y', 'gappy b gappyLabel')),
    'auto-dates': () => fit(data, of('y', 'day b')),
    'auto-pair': () => fit(data, of('paired', 'a b', { interactions: [['a', 'b']] })),
    'auto-empty': () => fit(data, of('c', 'p')),
  };
}

function sparse({ spam: s, standard: t, numerics, kernel }, data) {
  const fit = (target, columns, more) => () => s.spam(data, of(target, columns, { ...short, tuner: t.bic(), ...more }));
  const joint = { ...short, basis: t.naturalSpline({ df: 3 }) };
  const few = rowsOf(data, 45);
  const binned = () => {
    const centres = Float64Array.from({ length: 16 }, (_, k) => (k + 0.5) / 16);
    const codes = Uint8Array.from(data.a, (value) => Math.floor(16 * value));
    const a = numerics.binnedColumn({ name: 'a' }, { codes, centres, varieties: new Uint16Array(16).fill(2) });
    return new kernel.Table([a, ...kernel.toTable({ b: data.b, y: data.y }).columns]);
  };
  return {
    spam: fit('y', 'a b c g', { tuner: t.kFold({ folds: 3 }) }),
    'spam-linear': fit('y', 'a b', { basis: t.linear(), penalty: t.lasso() }),
    'spam-polynomial': fit('y', 'a b', { basis: t.polynomial({ degree: 3 }), penalty: t.groupMcp() }),
    'spam-cosine': fit('y', 'a b', { basis: t.cosine({ df: 4 }), penalty: t.groupScad() }),
    'spam-bspline': fit('y', 'a b', { basis: t.bspline({ df: 5, degree: 2 }) }),
    'spam-clamped': fit('y', 'a b', { basis: t.naturalSpline({ df: 4, outliers: 'clamp' }) }),
    'spam-sobolev': fit('y', 'a b', { basis: s.kernelBasis({ rank: 4 }) }),
    'spam-polynomial-kernel': fit('y', 'a b', { basis: s.kernelBasis({ kernel: 'polynomial', rank: 3 }) }),
    'spam-missing': fit('y', 'gappy gappyLabel'),
    'spam-pairs': fit('paired', 'a b g', {
      interactions: 'all',
      lambda: 0.001,
      tuner: undefined,
      lambdaCount: undefined,
      basis: t.naturalSpline({ df: 3 }),
    }),
    'spam-binned': () => s.spam(binned(), of('y', 'a b', short)),
    'spam-binomial': fit('label', 'a b'),
    'spam-multinomial': fit('grade', 'a b', { tuner: t.aic() }),
    'spam-poisson-offset': fit('count', 'a b', { family: 'poisson', offset: 'exposure' }),
    'spam-cox-breslow': fit('time', 'a b', { family: t.cox({ ties: 'breslow' }), event: 'event' }),
    'spam-quantile': fit('y', 'a b', { family: t.quantile({ tau: 0.25 }) }),
    'spam-kernel-smoother': () => s.spam(few, of('y', 'a b g', { ...short, smoother: t.kernelSmoother() })),
    'spam-binned-smoother': () =>
      s.spam(few, of('label', 'a', { ...short, smoother: t.kernelSmoother({ degree: 0, binned: true }) })),
    'spam-projection-smoother': () =>
      s.spam(few, of('y', 'a b', { ...short, smoother: t.projectionSmoother(t.cosine({ df: 3 })) })),
    'partially-linear': () => s.partiallyLinear(data, of('y', 'a b c g', short)),
    'multi-response': () => s.multiResponseSpam(data, { targets: ['y', 'y2'], columns: ['a', 'b'], ...joint }),
    'multi-response-smoother': () =>
      s.multiResponseSpam(few, { targets: ['y', 'y2'], columns: ['a'], ...short, smoother: t.kernelSmoother() }),
    'multi-task': () => s.multiTaskSpam(data, of('y', 'a b', { task: 'g', ...joint })),
    'multi-task-smoother': () =>
      s.multiTaskSpam(rowsOf(data, 60), of('y', 'a', { task: 'g', ...short, smoother: t.kernelSmoother() })),
    smalr: () => s.smalr(data, of('grade', 'a b', joint)),
    spot: () => s.spot(data, of('positive', 'a b', joint)),
    network: () => s.additiveNetwork(data, { columns: ['lead', 'follow'], time: 'step', lags: 2, ...short }),
    'network-poisson': () =>
      s.additiveNetwork(data, { columns: ['visits', 'calls'], time: 'step', family: 'poisson', ...short }),
    'network-binomial': () =>
      s.additiveNetwork(data, { columns: ['p', 'q'], time: 'step', family: 'binomial', lambda: 0.001 }),
  };
}

function gams({ smoothers: { gam }, standard: t }, data) {
  return {
    gam: () => gam(data, of('y', 'a b g', { k: 5 })),
    'gam-by': () =>
      gam(data, {
        target: 'y',
        terms: [
          { columns: 'a', by: 'g', k: 4 },
          { columns: 'b', by: 'c', k: 4 },
        ],
      }),
    'gam-random': () =>
      gam(data, {
        target: 'y',
        terms: [
          { type: 'random', columns: 'cluster' },
          { type: 'linear', columns: 'b' },
        ],
      }),
    'gam-tensor': () => gam(data, { target: 'paired', terms: [{ columns: ['a', 'b'], k: 4 }] }),
    'gam-interaction': () => gam(data, of('paired', 'a b', { k: 4, interactions: 'all' })),
    'gam-binomial': () => gam(data, of('label', 'gappy b', { k: 4, select: true })),
    'gam-multinomial': () => gam(data, of('grade', 'a', { k: 4 })),
    'gam-poisson-offset': () => gam(data, of('count', 'day', { k: 5, family: 'poisson', offset: 'exposure' })),
    'gam-cox': () => gam(data, of('time', 'a', { k: 4, family: 'cox', event: 'event' })),
    'gam-binned': () => gam(data, of('y', 'a', { basis: t.bspline({ df: 5 }), binned: true })),
  };
}

function curves({ smoothers: s, spam: { spam } }, all) {
  const data = rowsOf(all, 30);
  const fit = (smoother, more) => () => s.smooth(data, { target: 'y2', x: 'a', smoother, ...more });
  const each = (prefix, values, make) =>
    Object.fromEntries(values.map((value) => [`${prefix}-${value}`, fit(make(value))]));
  const window = { bandwidth: 0.25 };
  return {
    curve: fit(undefined, { weights: 'weight' }),
    'curve-quintic': fit(s.smoothingSpline({ order: 3 }), { criterion: 'gml' }),
    'curve-robust': fit(undefined, { robust: true }),
    'curve-dates': fit(undefined, { x: 'day' }),
    'curve-speckman': fit(undefined, { target: 'y', linear: ['b', 'g'], linearMethod: 'speckman' }),
    'curve-partial-spline': fit(undefined, { target: 'y', linear: ['b'], linearMethod: 'partial-spline' }),
    'curve-binomial': fit(s.smoothingSpline({ df: 3 }), { target: 'label', family: 'binomial' }),
    'curve-poisson': fit(undefined, { target: 'count', family: 'poisson' }),
    'curve-periodic': fit(s.periodicSpline({ period: 1 })),
    'curve-shaped': fit(s.shapedSpline({ shape: ['increasing', 'convex'], knots: 6 }), { x: 'b' }),
    'curve-regression-spline': fit(s.regressionSpline({ knots: 3 })),
    'curve-free-knots': fit(s.regressionSpline({ knots: 2, placement: 'free' })),
    'curve-local-polynomial': fit(s.localPolynomial({ degree: 2, kernel: 'biweight' })),
    'curve-local-binned': fit(s.localPolynomial({ ...window, binned: true })),
    'curve-local-likelihood': fit(s.localLikelihood({ bandwidth: 0.4 }), { target: 'count', family: 'poisson' }),
    ...each(
      'curve',
      ['gasser-muller', 'nadaraya-watson', 'priestley-chao', 'priestley-chao-even', 'clark'],
      (estimator) => s.kernelRegression({ ...window, estimator }),
    ),
    ...each('curve-boundary', ['muller-wang', 'normalize', 'none'], (boundary) =>
      s.kernelRegression({ ...window, boundary }),
    ),
    ...each('curve-series', ['cosine', 'sine', 'fourier', 'polynomial', 'polynomial-cosine'], (basis) =>
      s.seriesSmoother({ basis }),
    ),
    'curve-regressogram': fit(s.regressogram({ bins: 4 })),
    'curve-bias-reduced': fit(s.biasReduced(s.seriesSmoother())),
    'product-kernel': () => s.productKernel(data, { target: 'paired', x: ['a', 'b'] }),
    'functional-spline': () => s.functionalSpline(data, { target: 'y2', x: 'a', blur: 0.05, pieces: 6 }),
    'thin-plate': () => s.thinPlate(data, { target: 'paired', x: ['a', 'b'] }),
    'thin-plate-3d': () => s.thinPlate(data, { target: 'y', x: ['a', 'b', 'c'], knots: 12 }),
    'spam-spline-smoother': () => spam(data, of('y2', 'a', { ...short, smoother: s.smoothingSpline({ df: 5 }) })),
  };
}

function kernels({ cosso: c }, data) {
  const small = { knots: 8, ...short };
  const others = ['smooth', 'linear', 'polynomial', 'gaussian'].map((kernel) => [
    `cosso-${kernel}`,
    () => c.cosso(data, of('y', 'a b', { ...small, kernel })),
  ]);
  return {
    cosso: () => c.cosso(data, of('y', 'a b g', small)),
    ...Object.fromEntries(others),
    'cosso-pair': () => c.cosso(data, of('paired', 'a b', { ...small, interactions: 'all', algorithm: 'exact' })),
    'cosso-binomial': () => c.cosso(data, of('label', 'gappy b', small)),
    'cosso-cox': () => c.cosso(data, of('time', 'a b', { ...small, family: 'cox', event: 'event' })),
    garrote: () => c.garrote(data, of('y', 'a b', short)),
    svm: () => c.svm(data, of('label', 'a b', small)),
    'svm-costs': () => c.svm(data, of('label', 'a b', { ...small, costs: { yes: 2, no: 1 } })),
    'basis-pursuit': () => c.basisPursuit(data, of('label', 'a b g', { knots: 6, replicates: 0 })),
    'basis-pursuit-pair': () =>
      c.basisPursuit(data, of('paired', 'a b', { knots: 6, replicates: 0, interactions: 'all', tied: true })),
    'pattern-search': () => c.patternSearch(data, of('both', 'p q')),
    'pattern-search-cuts': () =>
      c.patternSearch(
        data,
        of('label', 'a b g', { order: 2, risky: { a: { atMost: 0.5 }, b: { above: 0.5 }, g: 'west' } }),
      ),
  };
}

function wavelets({ wavelets: w, spam: { spam } }, all) {
  const data = rowsOf(all, 64);
  return {
    amlet: () => w.amlet(data, of('y', 'a b g')),
    'amlet-poisson-identity': () => w.amlet(data, of('count', 'a', { family: 'poisson', link: 'identity' })),
    'amlet-binomial': () => w.amlet(data, of('label', 'a', { wavelet: 'haar', lambda: 0.5 })),
    ramlet: () => w.amlet(data, of('y2', 'gappy', { robust: true })),
    sramlet: () => w.sramlet(data, of('y', 'a b', { linear: ['b'], dictionary: 'three-part' })),
    'spam-wavelet': () => spam(data, of('y', 'a', { ...short, basis: w.wavelet({ df: 7 }) })),
  };
}

function screening({ screening: s }, all) {
  const data = rowsOf(all, 50);
  return {
    aqfs: () => s.forwardQuantile(all, of('y', 'a b c', { tau: 0.7 })),
    'exact-quantile': () => s.additiveQuantile(all, of('y', 'a b', { tau: 0.3 })),
    'screened-partially-linear': () => s.screenedPartiallyLinear(all, of('y', 'a b c', { keep: 2, folds: 2 })),
    mekro: () => s.mekro(data, of('y', 'a b g', { tau: 10 })),
    skda: () => s.skda(data, of('grade', 'a b', { tau: 6 })),
    messo: () => s.messo(data, of('y', 'a b c')),
    memsel: () => s.memsel(data, of('y', 'a b', { tau: 20, learner: s.regressionForest({ trees: 3 }) })),
    'memsel-least-squares': () => s.memsel(data, of('y', 'a b g', { tau: 20, learner: s.leastSquares() })),
  };
}

function densities({ 'density-anova': d }, data) {
  const domain = { a: [-0.2, 1.2], b: [-0.2, 1.2], y: [-4, 4], paired: [-3, 5] };
  const within = (...names) => ({ domain: Object.fromEntries(names.map((name) => [name, domain[name]])) });
  const joint = (columns, more) => () => d.jointDensity(data, { columns, size: 4, ...within(...columns), ...more });
  return {
    'joint-density-line': joint(['y']),
    'joint-density': joint(['a', 'y'], { lambda: 0.01 }),
    'joint-density-beta': joint(['b', 'y'], { baseline: 'beta', penalty: 'ridge', lambda: 0.01 }),
    'joint-density-uniform': joint(['a', 'y'], {
      baseline: 'uniform',
      loss: 'exponential',
      penalty: 'cosso',
      folds: 2,
    }),
    'density-graph': () => d.densityGraph(data, { columns: ['a', 'b', 'y'], size: 4, folds: 2 }),
    'conditional-density': () => d.conditionalDensity(data, of('y', 'a g', { size: 4 })),
    'conditional-density-breaks': () =>
      d.conditionalDensity(data, of('y', 'a', { size: 4, spline: 'linear', breaks: { a: [0.5] } })),
    'conditional-density-quintic': () =>
      d.conditionalDensity(data, of('y', 'b', { size: 4, spline: 'quintic', lambda: 0.001 })),
    'conditional-density-classes': () => d.conditionalDensity(data, of('grade', 'a', { size: 4 })),
    'conditional-density-ordinal': () =>
      d.conditionalDensity(data, of('grade', 'b', { size: 4, response: 'ordinal', levels: ['low', 'middle', 'top'] })),
    'mixed-density': () => d.mixedDensity(data, of('y', 'b', { by: 'cluster', size: 4, lambda: 0.001 })),
    'mixed-density-subsets': () =>
      d.mixedDensity(
        { ...data, cluster: data.step.map((i) => `k${i % 20}`) },
        of('y', 'b', {
          by: 'cluster',
          size: 4,
          lambda: 0.001,
          subsets: 2,
          random: ['linear', 'quadratic', 'smooth'],
          spline: 'quintic',
          correlated: true,
        }),
      ),
    'mixed-density-slopes': () => d.mixedDensity(data, of('y', 'b', { by: 'cluster', size: 4, slopes: ['b'] })),
    'kernel-density': () => d.kernelDensity(data, { columns: ['a', 'y'] }),
    'tv-density': () => d.tvDensity(rowsOf(data, 50), { columns: ['y'], resamples: 20 }),
    'tv-density-plane': () => d.tvDensity(rowsOf(data, 40), { columns: ['a', 'y'] }),
  };
}

function sites({ 'mmd-pooling': m }, data) {
  const fit = (more) => () => m.harmonize(data, { site: 'g', columns: ['measure'], draws: 20, rounds: 0, ...more });
  return {
    harmonization: fit({ rounds: 20 }),
    'harmonization-cubic': fit({ transform: 'cubic' }),
    'harmonization-log': fit({ transform: 'log' }),
    'harmonization-matrix': fit({ transform: 'matrix', columns: ['measure', 'y'] }),
    'harmonization-reference': fit({ site: 'p', referenceTransform: 'quadratic' }),
    'multi-site-lasso': () => m.multiSiteLasso(data, of('y', 'a b c', { site: 'g', folds: 3 })),
  };
}

function bayes({ bayes: b }, all) {
  const data = rowsOf(all, 50);
  const gp = { components: 2, chains: 1, iterations: 40, warmup: 20 };
  const network = { subnetworks: 1, restarts: 1, steps: 600, lambda: 0.001, order: 1 };
  const skeleton = (type, posterior, width) => [{ width: 2 }, { width, posterior, features: [{ type, count: 4 }] }];
  return {
    'additive-gp': () => b.additiveGp(data, of('y', 'a b g', gp)),
    'additive-gp-low-rank': () => b.additiveGp(data, of('y', 'a b g', { ...gp, approximation: 'low-rank' })),
    'additive-gp-lasso': () => b.additiveGp(data, of('y2', 'gappy', { ...gp, amplitudes: 'lasso' })),
    bann: () => b.bann(data, of('y', 'a g', network)),
    'bann-binomial': () => b.bann(all, of('label', 'a b', { ...network, skeleton: skeleton('random', 'gaussian', 1) })),
    'bann-multinomial': () =>
      b.bann(all, of('grade', 'a b', { ...network, skeleton: skeleton('inducing', 'point', 3) })),
  };
}
