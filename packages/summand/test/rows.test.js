import { createRandom, randomBinomial, randomGamma, randomPoisson, shuffle } from '@summand/numerics';
import fc from 'fast-check';
import { fit } from 'summand';
import { expect, test } from 'vitest';
import { expectClose } from '../../kernel/test/helpers.js';
import { gam } from '../../smoothers/src/index.js';
import { spam } from '../../spam/src/index.js';

const { abs, exp, log, sqrt } = Math;
const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;
const logistic = (value) => 1 / (1 + exp(-value));
const METHODS = Object.entries({ fit, gam, spam });

function simulate(n, make, seed = 1) {
  const random = createRandom(seed);
  return Array.from({ length: n }, (_, i) => make(random, i));
}
function coverageOf(model, data) {
  const { lower, upper } = model.interval(data);
  return mean(data.map(({ truth }, i) => Number(lower[i] <= truth && truth <= upper[i])));
}

test('a table of frequencies is read as counts: first-class women survived the Titanic', async () => {
  // The adults in R's Titanic (Dawson, 1995): for each class, the men and then the women who died and who lived.
  const counts = {
    first: [118, 57, 4, 140],
    second: [154, 14, 13, 80],
    third: [387, 75, 89, 76],
    crew: [670, 192, 3, 20],
  };
  const data = Object.entries(counts).flatMap(([rank, cells]) =>
    cells.map((count, k) => ({ rank, sex: k < 2 ? 'male' : 'female', lived: k % 2 ? 'yes' : 'no', count })),
  );
  const model = await fit(data, { target: 'lived', weights: 'count' });
  expect(model.summary()).toContain('Weights: counts of 2,092 observations (inferred)');
  const { lower, upper } = model.interval([{ rank: 'first', sex: 'female' }]);
  expect([lower[0] > 0.85, lower[0] < 140 / 144, upper[0] > 140 / 144]).toEqual([true, true, true]);
});

const weighted = (seed) =>
  simulate(
    60,
    (random) => {
      const x = random.uniform();
      return { x, z: random.uniform(), w: 1 + random.integer(4), y: 3 * x * x + 0.5 * random.normal() };
    },
    seed,
  );
const PROPERTY = { seed: 1, numRuns: 3 };

test.each(METHODS)('%s: counts give what the expanded table does', (_, method) =>
  fc.assert(
    fc.asyncProperty(fc.nat(), async (seed) => {
      const data = weighted(seed);
      const expanded = data.flatMap(({ w, ...row }) => new Array(w).fill(row));
      const [a, b] = [
        await method(data, { target: 'y', weights: 'w', weightsAre: 'counts' }),
        await method(expanded, { target: 'y' }),
      ];
      expectClose(a.predict(data), b.predict(data), 1e-8);
      if (a.hasIntervals) expectClose(a.interval(data).standardError, b.interval(data).standardError, 1e-8);
    }),
    PROPERTY,
  ),
);

test.each(METHODS)('%s: the scale of sampling weights, or of any that are not whole, changes nothing', (_, method) =>
  fc.assert(
    fc.asyncProperty(
      fc.nat(),
      fc.constantFrom(1.1e-4, 1234.567),
      fc.constantFrom('sampling', undefined),
      async (seed, scale, weightsAre) => {
        const data = weighted(seed);
        const at = (factor) =>
          method(data, { target: 'y', ignore: ['w'], weights: data.map(({ w }) => factor * w), weightsAre });
        const [a, b] = [await at(0.3), await at(scale)];
        expect(b.selected).toEqual(a.selected);
        expectClose(b.predict(data), a.predict(data), 1e-4);
        if (a.hasIntervals) expectClose(b.interval(data).standardError, a.interval(data).standardError, 1e-4);
      },
    ),
    PROPERTY,
  ),
);

// None of these settings leaves a choice to the folds.
test.each([
  ['fit', fit, { interactions: 'none', force: ['x'] }],
  ['gam', gam, {}],
  ['spam', spam, { lambda: 0.05 }],
])('%s: the order of rows and of columns changes nothing', (_, method, settings) =>
  fc.assert(
    fc.asyncProperty(fc.nat(), async (seed) => {
      const data = weighted(seed);
      const order = Int32Array.from(data.keys());
      shuffle(order, createRandom(seed));
      const mixed = Array.from(order, (i) => Object.fromEntries(Object.entries(data[i]).reverse()));
      const options = { target: 'y', weights: 'w', weightsAre: 'precision', ...settings };
      expectClose((await method(mixed, options)).predict(data), (await method(data, options)).predict(data), 1e-4);
    }),
    PROPERTY,
  ),
);

test('the log loss of proportions is that of their trials', async () => {
  const data = simulate(200, (random) => {
    const [x, trials] = [4 * random.uniform() - 2, 200 + random.integer(400)];
    return { x, trials, share: randomBinomial(trials, logistic(x), random) / trials };
  });
  const entropy = ({ x }) => -logistic(x) * log(logistic(x)) - logistic(-x) * log(logistic(-x));
  const { testError } = (await fit(data, { target: 'share', weights: 'trials', family: 'binomial' })).statistics;
  expect(testError.deviance / 2).toBeCloseTo(
    mean(data.map((row) => row.trials * entropy(row))) / mean(data.map(({ trials }) => trials)),
    2,
  );
});

/** Forty subjects, each with traits that do not matter and a level of its own. */
function subjects(seed) {
  const random = createRandom(seed);
  return Array.from({ length: 40 }, (_, subject) => {
    const traits = Object.fromEntries([...'abcde'].map((name) => [name, random.uniform()]));
    const level = 1.2 * random.normal();
    return Array.from({ length: 12 }, () => random.uniform()).map((x) => ({
      subject,
      ...traits,
      x,
      y: 2 * x + level + 0.5 * random.normal(),
    }));
  }).flat();
}

test('with groups, traits of subjects stay out and the error is that of new subjects', async () => {
  const models = await Promise.all(
    [1, 2, 3, 4, 5].map((seed) => fit(subjects(seed), { target: 'y', groups: 'subject' })),
  );
  expect(models.every(({ selected }) => selected.includes('x'))).toBe(true);
  expect(mean(models.map(({ inputs }) => inputs.length - 1))).toBeLessThanOrEqual(1);
  expect(
    abs(mean(models.map(({ statistics }) => statistics.testError.deviance)) / (1.2 ** 2 + 0.5 ** 2) - 1),
  ).toBeLessThan(0.3);
  const { warnings } = await fit(subjects(1), { target: 'y', ignore: ['subject'] });
  expect(warnings.join()).toMatch(/seem to come in groups.*"groups"/);
});

test('a ceiling that several columns reach together is not taken for groups', async () => {
  const data = simulate(300, (random) => {
    const size = random.uniform();
    const [a, b, c] = [0, 1, 2].map(() => Math.min(0.74, size + 0.01 * random.normal()));
    return { a, b, c, y: size + random.normal() };
  });
  expect((await gam(data, { target: 'y' })).warnings.join()).not.toMatch(/groups/);
});

test('with time, the error is that of later rows; without it, correlated residuals bring a warning', async () => {
  let walk = 0;
  const data = simulate(400, (random, t) => {
    const x = random.uniform();
    return { t, x, y: (walk = 0.95 * walk + 0.3 * random.normal()) + x };
  });
  const [forward, random] = [await fit(data, { target: 'y', time: 't' }), await fit(data, { target: 'y' })];
  // The walk has a variance of 0.92, which no fit foresees, and which interpolation all but removes.
  expect(forward.statistics.testError.deviance).toBeGreaterThan(0.45);
  expect(random.statistics.testError.deviance).toBeLessThan(0.25);
  expect(random.warnings.join()).toMatch(/"time"/);
  expect((await fit(data, { target: 'y', ignore: ['t'] })).warnings.join()).toMatch(
    /neighbouring rows are correlated.*"time"/,
  );
});

test.each([
  ['visits', (rate, random) => randomPoisson(rate * randomGamma(1, random), random)],
  ['costs', (rate, random) => Math.round(100 * (randomGamma(2 * randomPoisson(rate, random) + 1e-9, random) / 2))],
])('overdispersed %s are reported, and their bands hold', async (name, draw) => {
  const covered = [];
  for (const seed of [1, 2, 3, 4]) {
    const data = simulate(
      500,
      (random) => {
        const x = random.uniform();
        return {
          x,
          z: random.uniform(),
          truth: (name === 'costs' ? 100 : 1) * exp(2 * x),
          y: draw(exp(2 * x), random),
        };
      },
      seed,
    );
    const model = await gam(data, { target: 'y', ignore: ['truth'] });
    expect([model.family, model.summary()]).toEqual(['poisson', expect.stringContaining('Dispersion:')]);
    covered.push(coverageOf(model, data));
  }
  expect(mean(covered)).toBeGreaterThan(0.85);
});

test('classes of one or two rows do not spoil the tuning for the rest', async () => {
  const data = simulate(300, (random) => {
    const x = 4 * random.uniform() - 2;
    return { x, y: random.uniform() < logistic(2 * x) ? 'b' : 'a' };
  });
  const rare = [...data, { x: 0.5, y: 'c' }, { x: -1, y: 'd' }, { x: 1.5, y: 'd' }];
  const [low, high] = (await spam(rare, { target: 'y' })).predictTable({ x: [-2, 2] }).numbers('probability_b');
  expect([low < 0.1, high > 0.9]).toEqual([true, true]);
});

test.each(METHODS)('%s: a code gets a level of its own, and leaves the curve alone', async (_, method) => {
  const data = simulate(500, (random, i) => {
    const score = 10 * random.uniform();
    return i % 10 === 0
      ? { score: -1e6, y: 5 + 0.1 * random.normal() }
      : { score, y: sqrt(1 + score) + 0.1 * random.normal() };
  });
  const model = await method(data, { target: 'y' });
  const misses = model
    .predict({ score: [0.5, 3, 9.5, -1e6] })
    .map((value, k) => abs(value - [sqrt(1.5), 2, sqrt(10.5), 5][k]));
  expect(Math.max(...misses)).toBeLessThan(0.08);
  expect(model.warnings.join()).toMatch(/"score".*-1000000/);
});

test('the effect of a missing number is in the summary and in `effect`', async () => {
  const data = simulate(300, (random, i) => ({
    income: i % 4 ? random.uniform() : null,
    y: (i % 4 ? 0 : 50) + random.normal(),
  }));
  const model = await fit(data, { target: 'y' });
  const { estimate, missing } = model.effect('income');
  expect(missing.estimate[0] - estimate[50]).toBeCloseTo(50, 0);
  expect(model.summary()).toMatch(/missing adds \+(49\.\d|50(\.\d)?)\b/);
});

test('a line goes on for the length of the data, with a warning, and is then flat', async () => {
  const data = simulate(300, (random, i) => ({ year: 1990 + (i % 31), y: 3 * (i % 31) + random.normal() }));
  const predictions = (await fit(data, { target: 'y' })).predict({ year: [2030, 2050, 2100] });
  expect(Array.from(predictions, Math.round)).toEqual([120, 180, 180]);
  expect(predictions.warnings.join()).toMatch(/outside the training range/);
});

test('what a model explains is beyond its offset', async () => {
  const data = simulate(300, (random) => {
    const o = 4 * random.uniform();
    return { o, z: random.uniform(), y: randomPoisson(exp(o), random) };
  });
  const { deviance, nullDeviance, testError } = (await fit(data, { target: 'y', family: 'poisson', offset: 'o' }))
    .statistics;
  expect([deviance / nullDeviance, testError.deviance / testError.nullDeviance]).toEqual([
    expect.closeTo(1, 1),
    expect.closeTo(1, 1),
  ]);
});
