import { describeComponent, Registry, toTable } from '@summand/kernel';
import {
  anovaKernel,
  bspline,
  cosine,
  factor,
  linear,
  naturalSpline,
  plainBlock,
  polynomial,
  recombined,
  standardReaders,
  tensor,
  withMissing,
} from '@summand/standard';
import { expect, test } from 'vitest';
import { dot, expectClose, expectRefusal, range, vector } from '../../kernel/test/helpers.js';
import reference from './fixtures/reference.json';

const { x } = reference;
const columnsOf = (...lists) => toTable(Object.fromEntries(lists.map((cells, k) => ['ab'[k], cells]))).columns;

/** Learns from lists of cells. `at` gives the functions on other lists, and checks that every route to them agrees. */
function learn(basis, lists, weights = lists[0].map(() => 1)) {
  const warnings = [];
  const context = { weights: vector(weights), warn: (text) => warnings.push(text) };
  const state = JSON.parse(JSON.stringify(basis.learn(columnsOf(...lists), context)));
  basis.checkState(state);
  function at(...cells) {
    const blocks = [
      plainBlock(basis, state, columnsOf(...cells)),
      basis.block?.(state, columnsOf(...cells)) ?? [],
    ].flat();
    const matrices = blocks.map((block) => matrixOf(block, cells[0].length));
    expectClose(matrices.at(-1), matrices[0]);
    return matrices[0];
  }
  return { state, warnings, at, roughness: () => basis.roughness(state) };
}

function matrixOf(block, n) {
  const matrix = range(block.size, (j) => {
    const out = new Float64Array(n).fill(1);
    block.multiply(vector(range(block.size, (k) => (k === j ? 2 : 0))), out);
    return Array.from(out, (value) => (value - 1) / 2);
  });
  const r = range(n, (i) => 1 + (i % 3));
  const products = new Float64Array(block.size).fill(9);
  block.transposeMultiply(vector(r), products);
  expectClose(
    products,
    matrix.map((column) => dot(column, r)),
  );
  const gram = matrix.map((a) =>
    matrix.map((b) =>
      dot(
        a.map((value, i) => value * r[i]),
        b,
      ),
    ),
  );
  if (block.gram) expectClose(block.gram(vector(r)), gram);
  const diagonal = block.diagonalGram?.(vector(r));
  if (diagonal)
    expectClose(
      gram,
      range(block.size, (j) => range(block.size, (k) => (j === k ? diagonal[j] : 0))),
    );
  return matrix;
}

test.each([
  [{ df: 3, degree: 1 }, 'bs1'],
  [{ df: 5, degree: 2 }, 'bs2'],
  [undefined, 'bs3'],
  [{ knots: [6, 2, 6, 10, 0, -1, 11] }, 'bsKnots'],
])("bspline(%j) has the functions of R's bs, and is constant beyond its range", (options, key) => {
  const { at } = learn(bspline(options), [x]);
  expectClose(at(x), reference[key]);
  expectClose(at([-5, 99]), at([0, 10]));
});

test.each([bspline(), bspline({ degree: 2 }), naturalSpline(), cosine({ df: 3 })])(
  'the roughness of $name is ∫(f″)² on the unit interval',
  (basis) => {
    const { at, roughness } = learn(basis, [range(13, (i) => [0, 1, 1.5, 2, 3, 3.5, 4, 6, 7, 7.5, 8, 9, 10][i])]);
    const steps = 500;
    const middles = range(steps, (k) => (10 * (k + 0.5)) / steps);
    const [left, middle, right] = [-0.005, 0, 0.005].map((shift) => at(middles.map((value) => value + shift)));
    const second = middle.map((own, j) => own.map((value, i) => (left[j][i] - 2 * value + right[j][i]) / 0.0005 ** 2));
    const expected = second.flatMap((a) => second.map((b) => dot(a, b) / steps));
    const largest = Math.max(...expected);
    expectClose(
      roughness().map((value) => value / largest),
      expected.map((value) => value / largest),
      1e-3,
    );
  },
);

test('a column of few values gets a free value at each, and a roughness of its changes of slope', () => {
  const { at, roughness } = learn(naturalSpline(), [[0, 1, 4, 4, 0, 1]]);
  expectClose(at([0, 1, 2.5, 4]), [
    [0, 1, 0.5, 0],
    [0, 0, 0.5, 1],
  ]);
  // On [0, 1] the knots are 0, ¼ and 1. The slope changes by −16/3 and 4/3, over half of the interval.
  expectClose(
    roughness(),
    [256, -64, -64, 16].map((value) => (2 * value) / 9),
  );
  expectClose(learn(naturalSpline({ df: 1 }), [x]).at([0, 2.5, 10]), [0, 0.25, 1]);
  for (const basis of [bspline(), polynomial(), cosine(), factor()])
    expect(learn(basis, [[3, 3, 3]]).at([3, 4])).toEqual([]);
});

test('where ties merge knots, they go at the quantiles of the distinct values', () => {
  const tied = [...range(30, () => 0), ...range(8, (i) => i + 1)];
  expectClose(
    learn(bspline({ degree: 1, df: 4 }), [tied]).at([2, 4, 6, 8]),
    range(4, (j) => range(4, (i) => Number(i === j))),
  );
});

test('clamping cuts off stranded values, and keeps a long tail and a real group', () => {
  const clamp = (values) => learn(naturalSpline({ outliers: 'clamp' }), [values]);
  const body = range(100, (i) => i + 1);
  expect(clamp([...body, 1e4]).warnings).toEqual([expect.stringMatching(/"a" has a value .* 1 to 100/)]);
  expect(clamp([-1e4, ...body]).warnings).toEqual([expect.stringMatching(/a value .* 1 to 100/)]);
  const both = clamp([-1e4, ...body, 1e4]);
  expect(both.warnings).toEqual([expect.stringContaining('2 values')]);
  expectClose(both.at([-1e4, 1e4]), both.at([1, 100]));
  for (const more of [[], [200, 400, 800, 1600], range(5, () => -1e4), range(5, () => 1e4)])
    expect(clamp([...body, ...more]).warnings).toEqual([]);
  expect(learn(naturalSpline(), [[...body, 1e4]]).warnings).toEqual([]);
});

test('the series are Legendre polynomials and cosines on the training range, and only a line extrapolates', () => {
  const shifted = [x.map((value) => value + 5)];
  const points = [0, 5, 7, 12, 15, 99];
  const t = [0, 0, 0.2, 0.7, 1, 1];
  const u = t.map((value) => 2 * value - 1);
  expectClose(learn(polynomial(), shifted).at(points), [
    u,
    u.map((v) => (3 * v * v - 1) / 2),
    u.map((v) => (5 * v ** 3 - 3 * v) / 2),
  ]);
  expectClose(
    learn(cosine(), shifted).at(points),
    range(6, (j) => t.map((v) => Math.SQRT2 * Math.cos((j + 1) * Math.PI * v))),
  );
  expect(learn(polynomial(), [[1, 2, 3, 1]]).at([1])).toHaveLength(2);
  expectClose(learn(linear(), [[1e15, 1e15 + 1]]).at([1e15 - 3, 1e15 + 5]), [-3, 5]);
});

test('a factor has indicators, a level for gaps, and the average for an unseen level', () => {
  const { at } = learn(factor(), [['b', 'a', null, 'b']], [1, 2, 3, 4]);
  expectClose(at(['a', 'b', null]), [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ]);
  expectClose(at(['new', 'a']), [
    [0.2, 1],
    [0.5, 0],
    [0.3, 0],
  ]);
  expectClose(learn(factor(), [[10, 9, 9, 9]]).at([9, 10, 11]), [0, 1, 0.25]);
  expectClose(learn(factor(), [[1, NaN, 1]]).at([NaN, 1]), [1, 0]);
});

test('withMissing reads a gap as the median, and marks it', () => {
  const { at, roughness } = learn(withMissing(cosine({ df: 2 })), [[0, NaN, 1, 4]]);
  expectClose(at([NaN, 1, 0]), [
    [1, 1, Math.SQRT2],
    [0, 0, Math.SQRT2],
    [1, 0, 0],
  ]);
  expectClose(
    roughness(),
    [1, 0, 0, 0, 16, 0, 0, 0, 0].map((value) => value * Math.PI ** 4),
  );
  expectClose(learn(withMissing(bspline()), [[NaN, NaN]]).at([NaN, 1]), [1, 0]);
});

test('a tensor multiplies margins that are centred with the weights', () => {
  const { at } = learn(tensor(factor(), linear()), [[...'abc'], [1, 2, 5]], [2, 1, 1]);
  const line = [4 - 2.25, 0 - 2.25];
  expectClose(
    at(['a', 'c'], [4, 0]),
    [
      [0.5, -0.5],
      [-0.25, -0.25],
      [-0.25, 0.75],
    ].map((own) => own.map((value, i) => value * line[i])),
  );
});

test('recombined takes weighted sums of learned functions', () => {
  const { state } = learn(polynomial({ degree: 2 }), [x]);
  expectClose(
    learn(
      recombined(polynomial({ degree: 2 }), state, [
        [1, 2],
        [0, -1],
      ]),
      [x],
    ).at([0, 5]),
    [
      [1, -1],
      [-1, 0.5],
    ],
  );
});

// The scaled Bernoulli polynomials of Gu (2013), section 2.3.3.
const k1 = (t) => t - 0.5;
const k2 = (t) => (k1(t) ** 2 - 1 / 12) / 2;
const k4 = (t) => (k1(t) ** 4 - k1(t) ** 2 / 2 + 7 / 240) / 24;
const smooth = (s, t) => k2(s) * k2(t) - k4(Math.abs(s - t));
const sobolev = (s, t) => k1(s) * k1(t) + smooth(s, t);
test.each([
  [{}, sobolev],
  [{ kernel: 'smooth' }, smooth],
  [{ kernel: 'linear' }, (s, t) => k1(s) * k1(t)],
  [{ kernel: 'polynomial', parameter: 3 }, (s, t) => (s * t + 1) ** 3],
  [{ kernel: 'gaussian', parameter: 2.5 }, (s, t) => Math.exp(-2.5 * (s - t) ** 2)],
])('anovaKernel(%j) has the values of its formula', (options, kernel) => {
  const lists = [[2, 12, 9, 4, NaN]];
  const knots = [0.7, 0, 0.2];
  const { at, roughness } = learn(anovaKernel({ ...options, knots: [2, 0, 3, 4], scale: 3 }), lists);
  const matrix = (points) => [
    ...knots.map((s) => [...points.map((t) => 3 * kernel(s, t)), 0]),
    range(points.length + 1, () => 0),
  ];
  expectClose(at([-1, 3, 7, 11, 50, NaN]), matrix([0, 0.1, 0.5, 0.9, 1]));
  expectClose(roughness(), matrix(knots));
  const normalized = learn(anovaKernel({ ...options, knots: [2, 0], scale: 3, normalize: true }), lists).roughness();
  expectClose(normalized[0] + normalized[3], 2 * 3);
});

test('the kernel of a pair is a product, in which a factor has L·1{s = t} − 1', () => {
  const { at } = learn(anovaKernel({ knots: [1], scale: 2 }), [
    [0, 0.3, 1],
    ['b', 'a', null],
  ]);
  expectClose(
    at([0.6, 0.6, 0.6, 0.6], ['a', 'b', null, 'new']),
    [2, -1, -1, 0].map((value) => 2 * value * sobolev(0.3, 0.6)),
  );
});

test('a kernel draws max(40, 12·n^(2/9)) different rows as knots', () => {
  const knots = (n, options) => learn(anovaKernel(options), [range(n)]).state.knots[0];
  expect([10, 100, 1000].map((n) => new Set(knots(n)).size)).toEqual([10, 40, 56]);
  expect(knots(100, { knots: 5, seed: 2 })).not.toEqual(knots(100, { knots: 5, seed: 3 }));
  expectRefusal(() => knots(3, { knots: [3] }), 'invalid-option', 'at most 2');
});

test('columns of the wrong type or number are refused', () => {
  for (const basis of [linear(), cosine(), bspline(), withMissing(linear())]) {
    expectRefusal(() => learn(basis, [['u', 'v']]), 'incompatible', `"${basis.name}" takes one numeric column`, '"a"');
    expectRefusal(() => learn(basis, [x, x]), 'incompatible');
  }
  expectRefusal(() => learn(factor(), [x, x]), 'incompatible', 'one column');
  expectRefusal(() => learn(tensor(linear(), linear()), [x]), 'incompatible', '2 columns');
  expectRefusal(() => learn(anovaKernel(), [x]).at(['u']), 'invalid-data', 'another type');
  expectRefusal(() => learn(anovaKernel(), [['u']]).at([1]), 'invalid-data', 'another type');
  expectRefusal(() => plainBlock({ name: 'idle' }, null, []), 'incompatible', '"idle"');
});

test.each([
  [bspline(), [{ breaks: [0, 2, 2] }, { breaks: [0] }, { breaks: range(1003) }, { degree: 4 }, { natural: 0 }]],
  [naturalSpline(), [{ degree: 2 }, { breaks: [0, 1] }]],
  [cosine(), [{ upper: 0 }, { size: -1 }, { size: 1.5 }, { size: 1001 }, { lower: null }]],
  [linear(), [{ origin: 'a' }]],
  [factor(), [{ shares: [1] }, { levels: x }]],
  [withMissing(linear()), [{ fill: null }, { inner: {} }]],
  [recombined(linear(), { origin: 0 }, [[1]]), [{ weights: [1] }, { inner: {} }]],
  [
    anovaKernel(),
    [
      { knots: [[1.5]] },
      { knots: [[-2]] },
      { knots: [[0], [0]] },
      { knots: [], margins: [] },
      { scale: null },
      ...[{}, { range: [1, 0] }, { range: [0, 1, 2] }, { range: [0, 1], levels: [] }].map((margin) => ({
        margins: [margin],
      })),
    ],
  ],
])('a damaged state is refused, case %#', (basis, changes) => {
  const { state } = learn(basis, [x]);
  for (const change of changes) expectRefusal(() => basis.checkState({ ...state, ...change }), 'invalid-model');
});

test('a damaged tensor is refused', () => {
  const basis = tensor(linear(), linear());
  const [margin] = learn(basis, [x, x]).state;
  for (const state of [[margin], [margin, { ...margin, state: {} }], [margin, { ...margin, means: 1 }]])
    expectRefusal(() => basis.checkState(state), 'invalid-model');
  expectRefusal(() => basis.block([margin, { ...margin, means: [] }], columnsOf(x, x)), 'invalid-model', 'means');
});

test('clamping cuts off at most a tenth of the distinct values at each end', () => {
  for (const sign of [1, -1]) {
    const warnings = (far) =>
      learn(naturalSpline({ outliers: 'clamp' }), [
        [...range(400, (i) => i % (10 - far.length)), ...far].map((value) => sign * value),
      ]).warnings;
    expect([warnings([1e4]), warnings([1e4, 1e4 + 1])]).toEqual([[expect.stringContaining('has a value')], []]);
  }
});

test("a tensor's saved margin must have a state, even if its basis checks none", () => {
  const idle = { name: 'idle', learn: () => null, evaluate: () => [] };
  const margin = { state: null, means: [] };
  tensor(idle, idle).checkState([margin, margin]);
  expectRefusal(
    () => tensor(idle, idle).checkState([margin, { means: [] }]),
    'invalid-model',
    'state[1].state is missing',
  );
});

test('the roughness of a broken line sums its squared changes of slope over every bend', () => {
  // On [0, 1] the pieces are 1/6, 1/2 and 1/3 wide. Each bend spans half of the two beside it.
  const bends = [
    [[-8, 2, 0], 1 / 3],
    [[2, -5, 3], 5 / 12],
  ];
  const entry = (j, k) => bends.reduce((sum, [change, span]) => sum + (change[j] * change[k]) / span, 0);
  expectClose(
    learn(bspline({ degree: 1, knots: [1, 4] }), [range(13, (i) => i / 2)]).roughness(),
    range(3, (j) => range(3, (k) => entry(j, k))),
  );
});

test('a damaged state is refused with its reason', () => {
  const { state } = learn(naturalSpline(), [x]);
  expectRefusal(() => naturalSpline().checkState({ ...state, degree: 2 }), 'invalid-model', 'not cubic');
  for (const basis of [linear(), cosine(), bspline(), factor(), withMissing(linear()), anovaKernel()])
    expectRefusal(() => basis.checkState(null), 'invalid-model', 'state is not an object');
});

test.each([[[x]], [[x, reference.y]]])("a kernel's addMatrix adds a multiple of its functions, case %#", (lists) => {
  const basis = anovaKernel({ knots: [0, 3, 5], scale: 2 });
  const { state, at } = learn(basis, lists);
  const out = new Float64Array(3 * x.length).fill(1);
  basis.block(state, columnsOf(...lists)).addMatrix(5, out);
  expectClose(
    out,
    at(...lists)
      .flat()
      .map((value) => 1 + 5 * value),
  );
});

test('the margins of a saved kernel are objects, with the same number of knots', () => {
  const { state } = learn(anovaKernel(), [x, x]);
  expectRefusal(
    () => anovaKernel().checkState({ ...state, knots: [[0], [0, 1]] }),
    'invalid-model',
    'lacks some knots',
  );
  expectRefusal(
    () => anovaKernel().checkState({ ...state, margins: [null, null] }),
    'invalid-model',
    'margins[0] is not an object',
  );
});

test.each([
  linear(),
  polynomial(),
  cosine(),
  bspline(),
  naturalSpline(),
  factor(),
  withMissing(linear()),
  recombined(linear(), { origin: 1 }, [[2]]),
])('the reader of $name gives the functions that were learned', (basis) => {
  const { state, at } = learn(basis, [x]);
  const reader = new Registry([standardReaders]).reader(describeComponent(basis));
  expectClose(matrixOf(plainBlock(reader, state, columnsOf(x)), x.length), at(x));
});
