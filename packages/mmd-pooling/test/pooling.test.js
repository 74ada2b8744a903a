import { readModel } from '@summand/kernel';
import { createRandom, noncentralChiSquaredTail, noncentralFTail } from '@summand/numerics';
import { describe, expect, test } from 'vitest';
import { mmdPoolingPlugin, multiSiteLasso, poolingTest, poolSummaries, summarizeSites } from '../src/index.js';
import { pickStep } from '../src/lasso/alpha.js';
import { copyingExecutor, reference, vector } from './shared.js';

const { cars } = reference;
const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

describe('the pooling test', () => {
  const options = { target: 'mpg', site: 'am', columns: ['wt', 'hp'] };

  test('has the known values on mtcars, whichever site is the reference', () => {
    for (const referenceSite of [0, 1]) {
      const { statistic, pValue, coefficients } = poolingTest(cars, {
        ...options,
        referenceSite,
        covariance: 'classical',
      });
      expect([statistic, pValue, coefficients.wt, coefficients.hp]).toEqual(
        near([6.5678546387, 0.1076633584, -2.4236173304, -0.0394196521], 9),
      );
    }
  });

  test("by default is Wald's statistic with the HC3 covariances of lm", () => {
    const { statistic, sites } = poolingTest(cars, options);
    expect([statistic, sites[0].standardErrors.wt]).toEqual(near([9.481875795, 1.027170769], 8));
  });

  test('non-central tails agree with R', () => {
    [0.5, 10, 60].forEach((x, k) =>
      expect(noncentralChiSquaredTail(x, 3, 7) / reference.chiSquared[k]).toBeCloseTo(1, 6),
    );
    expect([0.5, 4].map((x) => noncentralFTail(x, 3, 12, 7))).toEqual(near(reference.f, 8));
  });

  test('with a confounder, agrees with weighted lm', () => {
    const { coefficients, sites } = poolingTest(cars, { ...options, confounders: ['qsec'] });
    const own = ['(intercept)', 'qsec'].flatMap((term) => sites.map((site) => site.own[term]));
    expect([coefficients.wt, coefficients.hp, ...own]).toEqual(near(reference.pooled, 8));
  });

  test('needs only summaries, in any order of columns', () => {
    const [first] = summarizeSites(cars, options);
    const [, second] = summarizeSites(cars, { ...options, columns: ['hp', 'wt'] });
    const shared = JSON.parse(JSON.stringify([first, { ...second, own: undefined }]));
    expect(poolSummaries(shared).pValue).toBeCloseTo(poolingTest(cars, options).pValue, 9);
    const released = poolSummaries(shared.map((own) => ({ ...own, sandwich: undefined, sandwichDf: undefined })));
    expect(released.pValue).toBeCloseTo(0.1076633584, 9);
    expect(released.warnings[0]).toMatch(/no sandwich covariance/);
    expect(() => poolSummaries([first, { ...second, sandwich: [[1]] }])).toThrow(/2 × 2 "sandwich"/);
    expect(() => poolSummaries([first, first])).toThrow(/repeats the name/);
    expect(() =>
      poolSummaries([
        first,
        {
          ...second,
          covariance: [
            [1, 1],
            [1, 1],
          ],
        },
      ]),
    ).toThrow(/rank-deficient/);
    expect(() => poolSummaries([first, { ...second, sigma: 0 }])).toThrow(/sigma/);
  });

  test("is Cochran's Q for one covariate", () => {
    const site = (name, slope, n) => ({
      site: name,
      n,
      columns: ['x'],
      coefficients: [slope],
      covariance: [[1]],
      sigma: 10,
    });
    const result = poolSummaries([site('a', 0, 100), site('b', 3, 200), site('c', 6, 100)]);
    expect([result.statistic, result.standardErrors.x, result.estimates.varianceSaved]).toEqual(
      near([18, 0.5, 0.75], 10),
    );
  });

  test('names a rank-deficient site and a one-row site', () => {
    const hp = cars.hp.map((value, i) => (cars.am[i] ? 2 * cars.wt[i] : value));
    expect(() => poolingTest({ ...cars, hp }, options)).toThrow(/Site "1" is rank-deficient: "hp"/);
    expect(() => poolingTest({ ...cars, am: cars.am.with(0, 2) }, options)).toThrow(/Site "2" has too few/);
  });
});

describe('the multi-site lasso', () => {
  const random = createRandom(1);
  const site = vector(150, (i) => (i < 30 ? 0 : 1 + (i % 2)));
  const x = vector(12, () => site.map((k) => (1 + k) * random.normal() + k));
  const y = site.map((k, i) => 5 * k + 2 * x[0][i] - x[1][i] + (k === 2) * x[2][i] + random.normal());
  const data = { site, y, ...Object.fromEntries(x.map((values, j) => [`x${j}`, values])) };
  const options = { target: 'y', site: 'site' };

  test('at α = 1 is glmnet at each site', async () => {
    const { sites } = await multiSiteLasso(cars, {
      target: 'mpg',
      site: 'am',
      alpha: 1,
      lambda: 20,
      standardize: false,
    });
    expect([sites[1].intercept, ...['wt', 'hp', 'qsec'].map((name) => sites[1].coefficients[name] ?? 0)]).toEqual(
      near(reference.lasso, 4),
    );
  });

  test.each([0, 0.4, 0.95])('meets its optimality conditions at α = %f', async (alpha) => {
    const lambda = 30;
    const model = await multiSiteLasso(data, { ...options, alpha, lambda, standardize: false });
    const fitted = model.predict(data);
    const joint = lambda * (1 - alpha) * Math.sqrt(3);
    x.forEach((column, j) => {
      const beta = model.sites.map(({ coefficients }) => coefficients[`x${j}`] ?? 0);
      const pull = beta.map((_, k) =>
        y.reduce((all, value, i) => all + 2 * (site[i] === k) * column[i] * (value - fitted[i]), 0),
      );
      const soft = pull.map((z) => Math.sign(z) * Math.max(0, Math.abs(z) - lambda * alpha));
      if (Math.hypot(...beta) === 0) expect(Math.hypot(...soft)).toBeLessThanOrEqual(joint);
      else
        expect(soft).toEqual(
          near(
            beta.map((b) => (joint * b) / Math.hypot(...beta)),
            3,
          ),
        );
    });
  });

  test('tunes itself alike on any executor, and saves', async () => {
    const model = await multiSiteLasso(data, options);
    expect(model.alphaRule.siteActive.slice(1)).toEqual([
      ['x0', 'x1'],
      ['x0', 'x1', 'x2'],
    ]);
    expect(model.shared).toEqual(expect.arrayContaining(['x0', 'x1']));
    expect((await multiSiteLasso(data, { ...options, executor: copyingExecutor })).toJSON()).toEqual(model.toJSON());
    expect(readModel(JSON.stringify(model), [mmdPoolingPlugin]).predict(data)).toEqual(model.predict(data));
    expect(() => readModel({ ...model.toJSON(), selected: [] }, [mmdPoolingPlugin])).toThrow(/damaged/);
  });

  test('tests pooling on rows that it has not seen', async () => {
    const { pooling, sites } = await multiSiteLasso(data, { ...options, alpha: 0.5, lambda: 60, holdOut: 0.5 });
    expect([pooling.n, sites[0].n]).toEqual([75, 15]);
    expect(pooling.pValue).toBeLessThan(0.05);
  });

  test('follows the three cases of the rule for α', () => {
    const counts = [9, 9, 5, 3, 2, 2];
    expect([pickStep(counts, true, true), pickStep(counts, false, true), pickStep(counts, false, false)]).toEqual([
      1, 3, 4,
    ]);
  });
});
