import {
  mmdTest,
  poolingTest,
  transformationTest,
  type MmdTestOptions,
  type PoolOptions,
  type TransformationTestOptions,
} from '@summand/mmd-pooling';
import { printSizeTable, t3, vector, type Experiment } from '../rejections.js';
import type { Suite } from '../suite.js';

const EXPERIMENTS: Record<string, Experiment> = {
  'mmd, 20 + 30': twoSample(20, 30),
  'mmd, Fourier, 100 + 150': twoSample(100, 150, { approximation: 'fourier', frequencies: 8 }),
  'transformation, bootstrap': transformation({}),
  'transformation, bound': transformation({ reference: 'bound' }),
  'pooling, 2 × 100, δ = 1': pooling(100, 1),
  'pooling, classical, 2 × 100, δ = 1': pooling(100, 1, { covariance: 'classical' }),
  'pooling, 2 × 16, δ = 1': pooling(16, 1),
  'pooling, classical, 2 × 16, δ = 1': pooling(16, 1, { covariance: 'classical' }),
  'pooling, uneven, 15 + 200': uneven([15, 200]),
  'pooling, uneven, 6 × 30': uneven([30, 30, 30, 30, 30, 30]),
  'pooling, classical, uneven, 15 + 200': uneven([15, 200], { covariance: 'classical' }),
};

export const suite: Suite = {
  description: 'size and power of the tests between sites: mmd, transformation, pooling',
  run: (options) => printSizeTable(EXPERIMENTS, ['t₃', t3], options),
};

function twoSample(n: number, m: number, options: Partial<MmdTestOptions> = {}): Experiment {
  const site = vector(n + m, (i) => Number(i >= n));
  return (noise, effect, _, seed) =>
    mmdTest(
      { site, a: site.map((k) => noise() + (4 * effect * k) / Math.sqrt(n)), b: site.map(noise) },
      { by: 'site', draws: 39, seed, ...options },
    );
}

/** Under the null, 30 rows a site differ by an affine map. Under the alternative there are 200, and one site is skewed. */
function transformation(options: Partial<TransformationTestOptions>): Experiment {
  return (noise, effect, _, seed) => {
    const site = vector(effect ? 400 : 60, (i) => i % 2);
    const x = site.map((k) => (k === 0 ? 10 + 2 * noise() : effect ? noise() ** 2 : noise()));
    const approximation = effect ? ({ approximation: 'fourier', frequencies: 16 } as const) : {};
    return transformationTest({ site, x }, { site: 'site', draws: 39, seed, ...approximation, ...options });
  };
}

/** Three covariates of unit variance, so that δ is about 3(n − 1)·gap²/2. The alternative has δ = 12. */
function pooling(n: number, delta: number, options: PoolOptions = {}): Experiment {
  const site = vector(2 * n, (i) => i % 2);
  return (noise, effect, random) => {
    const gap = Math.sqrt((2 * (effect ? 12 : delta)) / (3 * (n - 1)));
    const [a, b, c] = [0, 1, 2].map(() => site.map(() => random.normal()));
    const y = site.map((k, i) => (1 + k * gap) * (a[i] + b[i] + c[i]) + noise());
    return poolingTest({ site, a, b, c, y }, { target: 'y', site: 'site', ...options });
  };
}

/** A lognormal covariate, and noise in proportion to it. The alternative adds 2 to the first site's slope. */
function uneven(sizes: readonly number[], options: PoolOptions = {}): Experiment {
  const site = sizes.flatMap((size, k) => Array<number>(size).fill(k));
  return (noise, effect, random) => {
    const x = site.map(() => Math.exp(random.normal()));
    const y = x.map((value, i) => value * (1 + 2 * effect * Number(site[i] === 0) + noise()));
    return poolingTest({ site, x, y }, { target: 'y', site: 'site', ...options });
  };
}
