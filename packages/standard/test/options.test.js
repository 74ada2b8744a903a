import { describeComponent, Registry } from '@summand/kernel';
import * as standard from '@summand/standard';
import { expect, test } from 'vitest';
import { expectRefusal } from '../../kernel/test/helpers.js';

const { bspline, factor, projectionSmoother, standardPlugin, standardReaders, tensor, withMissing } = standard;
const registry = new Registry([standardPlugin]);

// The factory, its contract, its saved name, options that it takes, and options that it refuses.
test.each([
  ['linear', 'basis', 'linear', {}, []],
  ['factor', 'basis', 'factor', {}, []],
  ['polynomial', 'basis', 'polynomial', { degree: 30 }, [{ degree: 0 }, { degree: 31 }, { degree: 1.5 }]],
  ['cosine', 'basis', 'cosine', { df: 1 }, [{ df: 0 }, { df: 1001 }, { df: 1.5 }]],
  [
    'bspline',
    'basis',
    'bspline',
    { df: 2, degree: 2, outliers: 'keep' },
    [{ df: 2 }, { df: 4.5 }, { degree: 4 }, { degree: 1.5 }, { df: 4, knots: [1] }],
  ],
  [
    'naturalSpline',
    'basis',
    'natural-spline',
    { knots: [1], outliers: 'clamp' },
    [{ df: 0 }, { df: 1.5 }, { knots: 3 }, { knots: [NaN] }, { knots: Array(1001).fill(1) }, { outliers: 'drop' }],
  ],
  ['lasso', 'penalty', 'lasso', {}, []],
  ['groupLasso', 'penalty', 'group-lasso', {}, []],
  ['elasticNet', 'penalty', 'elastic-net', { alpha: 1, group: true }, [{ alpha: 0 }, { alpha: 1.1 }]],
  ['groupMcp', 'penalty', 'group-mcp', { gamma: 2 }, [{ gamma: 1 }]],
  ['groupScad', 'penalty', 'group-scad', { gamma: 3 }, [{ gamma: 2 }]],
  ['groupSica', 'penalty', 'group-sica', { a: 2 }, [{ a: 0 }]],
  ['doublePenalty', 'penalty', 'double', { ratio: 0 }, [{ ratio: -1 }]],
  ...['gaussian', 'binomial', 'poisson', 'multinomial'].map((name) => [name, 'loss', name, {}, []]),
  ['cox', 'loss', 'cox', { ties: 'breslow' }, [{ ties: 'exact' }]],
  ['quantile', 'loss', 'quantile', { tau: 0.1, bandwidth: 2 }, [{ tau: 0 }, { tau: 1 }, { bandwidth: 0 }]],
  ...['aic', 'bic', 'gcv'].map((name) => [name, 'tuner', name, {}, []]),
  ['cp', 'tuner', 'cp', { variance: 2 }, [{ variance: 0 }]],
  ['ebic', 'tuner', 'ebic', { gamma: 0 }, [{ gamma: -1 }]],
  [
    'kFold',
    'tuner',
    'k-fold',
    { folds: 2, groups: 'g', stratify: false, rule: 'one-standard-error', measure: 'error-rate' },
    [
      { folds: 1 },
      { folds: 2.5 },
      { folds: true },
      { rule: 'max' },
      { measure: 'auc' },
      { folds: 'f', groups: 'g' },
      { groups: 'g', stratify: true },
    ],
  ],
  [
    'holdOut',
    'tuner',
    'hold-out',
    { test: [0, 1], measure: 'deviance' },
    [{ fraction: 0 }, { fraction: 1 }, { fraction: 0.5, test: 't' }, { measure: 'auc' }],
  ],
  [
    'kernelSmoother',
    'smoother',
    'kernel',
    { degree: 1, bandwidth: 2, binned: true },
    [{ degree: 2 }, { degree: 0.5 }, { bandwidth: 0 }],
  ],
  [
    'anovaKernel',
    undefined,
    'anova-kernel',
    { kernel: 'gaussian', parameter: 20.5 },
    [{ kernel: 'cubic' }, { parameter: 0 }, { kernel: 'polynomial', parameter: 1.5 }, { scale: 0 }],
  ],
])('%s checks its options, and is made again from its description', (factory, contract, name, options, refused) => {
  const described = describeComponent(standard[factory](options));
  expect({ options: {}, ...described }).toMatchObject({ name, options });
  if (contract) expect(describeComponent(registry[contract](described))).toEqual(described);
  expectRefusal(() => standard[factory]({ unheardOf: 1 }), 'invalid-option', `${factory} has no option`);
  for (const bad of refused)
    expectRefusal(() => standard[factory](bad), 'invalid-option', Object.keys(bad)[0].slice(1, 4));
});

test('components made of others are made again whole, also by the readers alone', () => {
  const basis = describeComponent(tensor(withMissing(bspline({ df: 4 })), factor()));
  const margins = [
    { name: 'with-missing', options: { basis: { name: 'bspline', options: { df: 4 } } } },
    { name: 'factor' },
  ];
  expect([basis, describeComponent(registry.basis(basis))]).toEqual([basis, { name: 'tensor', options: { margins } }]);
  expect(new Registry([standardReaders]).reader(basis).options.margins.map(({ name }) => name)).toEqual([
    'with-missing',
    'factor',
  ]);
  const smoother = describeComponent(projectionSmoother(bspline({ df: 4 })));
  expect(registry.smoother(smoother).options).toEqual(margins[0].options);
  for (const made of [registry.smoother({ name: 'projection' }), registry.basis({ name: 'with-missing' })])
    expect(made.options.basis.name).toBe('natural-spline');
  for (const make of [
    () => tensor(factor()),
    () => tensor(factor(), factor),
    () => projectionSmoother(bspline),
    () => projectionSmoother(),
  ])
    expectRefusal(make, 'invalid-option', 'such as');
});
