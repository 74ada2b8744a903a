// Runs a stranger's Basis, Penalty, Loss and Tuner through every method, as the table in docs/plugins.md promises.
import { readFileSync } from 'node:fs';
import * as bayes from '@summand/bayes';
import * as cosso from '@summand/cosso';
import * as density from '@summand/density-anova';
import { SummandError } from '@summand/kernel';
import * as pooling from '@summand/mmd-pooling';
import { createRandom } from '@summand/numerics';
import * as screening from '@summand/screening';
import * as smoothers from '@summand/smoothers';
import * as spam from '@summand/spam';
import { binomial, gaussian, groupLasso, kFold, naturalSpline } from '@summand/standard';
import * as wavelets from '@summand/wavelets';
import { fit } from 'summand';
import { describe, expect, test } from 'vitest';
import { cubics, doubleNorm, gamma, logistic, oddRows } from './strangers.js';

const FUNCTIONS = { fit, ...bayes, ...cosso, ...density, ...pooling, ...screening, ...smoothers, ...spam, ...wavelets };
const OPTIONS = ['basis', 'penalty', 'family', 'tuner'];
const PROMISED = [
  ...readFileSync('docs/plugins.md', 'utf8').matchAll(/^\| (`\w+`[^|]*)((?:\| (?:yes|no) +){4})\|$/gm),
].flatMap(([, names, cells]) => names.match(/\w+/g).map((name) => [name, cells.match(/\w+/g)]));

const random = createRandom(1);
const column = (value) => Array.from({ length: 160 }, (_, i) => value(i));
const a = column(() => random.uniform());
const truth = a.map((x) => Math.exp(1.5 * x + 0.5 * Math.sin(7 * x)));
const y = truth.map((mean) => mean * Math.exp(0.15 * random.normal()));
const data = {
  ...{ a, y, b: column(() => random.uniform()), step: column((i) => i), site: column((i) => `s${(i >> 1) % 2}`) },
  y2: truth.map((mean) => mean * Math.exp(0.15 * random.normal())),
  label: a.map((x) => Number(random.uniform() < (x > 0.5 ? 0.9 : 0.15))),
  grade: y.map((value) => (value < 2 ? 'low' : value < 3 ? 'middle' : 'top')),
  later: column((i) => y[i - 1] ?? 2),
};
const along = { a: [0.1, 0.3, 0.5, 0.7, 0.9], b: Array(5).fill(0.5), y: Array(5).fill(2.5), site: Array(5).fill('s0') };

const regression = { target: 'y', columns: ['a', 'b'] };
const path = { ...regression, lambdaCount: 8 };
const alongY = (model) => model.logDensity({ ...along, a: along.b, y: [1.5, 2, 2.5, 3, 3.5] });
/** What each method needs beside the component. `curve` reads the predictor along `a`, and `means` the fit to each row. */
const SETTINGS = {
  fit: { options: { ...regression, interactions: 'none' } },
  gam: { options: regression },
  spam: { options: path },
  partiallyLinear: { options: path },
  multiResponseSpam: { options: { targets: ['y', 'y2'], columns: ['a', 'b'], lambdaCount: 8 } },
  multiTaskSpam: { options: { ...path, task: 'site' } },
  smalr: { options: { ...path, target: 'grade', baseline: 'top' } },
  spot: { options: { ...path, penalty: groupLasso() } },
  additiveNetwork: {
    options: { columns: ['a', 'later'], time: 'step', lambdaCount: 8 },
    curve: (network) => network.node('later').effect('a[t-1]', { size: 5 }).estimate,
    means: (network) => network.predict(data).slice(y.length),
  },
  smooth: { options: { target: 'y', x: 'a' } },
  thinPlate: { options: { target: 'y', x: ['a', 'b'] } },
  cosso: { options: { ...path, knots: 10 } },
  garrote: { options: path },
  basisPursuit: { options: { ...regression, knots: 8, replicates: 0 } },
  patternSearch: { options: { target: 'label', columns: ['a', 'b'], risky: { a: { above: 0.5 }, b: { above: 0.5 } } } },
  svm: { options: { ...path, target: 'label', knots: 8 } },
  amlet: { options: { ...regression, tuner: kFold({ folds: 3 }) } },
  sramlet: { options: { ...regression, tuner: kFold({ folds: 3 }) } },
  skda: { options: { ...regression, target: 'grade' } },
  bann: { options: { ...regression, steps: 300, subnetworks: 2, lambda: 0.001, order: 1 } },
  jointDensity: { options: { columns: ['y', 'b'], baseline: 'uniform' }, curve: alongY },
  conditionalDensity: { options: { target: 'y', columns: ['b'], lambda: 0.001 }, curve: alongY },
  mixedDensity: { options: { target: 'y', columns: ['b'], by: 'site', lambda: 0.001 }, curve: alongY },
  tvDensity: { options: { columns: ['y'] } },
  multiSiteLasso: { options: { ...regression, site: 'site' } },
};

const mean = (values) => values.reduce((total, value) => total + value) / values.length;
const difference = (curve, weights) => weights.reduce((total, weight, k) => total + weight * curve[k], 0);
const largestGap = (left, right) => Math.max(...Array.from(left, (value, i) => Math.abs(value - right[i])));

test('the table has every method that fits a model', () => expect(PROMISED).toHaveLength(31));

describe.each(PROMISED)('%s', (name, cells) => {
  const { options = regression, curve = (model) => model.predict(along, { scale: 'link' }) } = SETTINGS[name] ?? {};
  const meansOf = SETTINGS[name]?.means ?? ((model) => model.predict(data).slice(0, y.length));
  const run = (more) => FUNCTIONS[name](data, { ...options, ...more });
  const predict = async (more) => (await run(more)).predict(data);
  const isBinary = options.target === 'label';
  const takes = OPTIONS.filter((_, k) => cells[k] === 'yes');

  const checks = {
    async basis() {
      const values = curve(await run({ basis: cubics() }));
      expect(Math.abs(difference(values, [1, -4, 6, -4, 1]))).toBeLessThan(1e-6);
      expect(Math.abs(difference(values, [1, -2, 1]))).toBeGreaterThan(1e-3);
    },
    async penalty() {
      // Twice the group lasso's penalty gives its path at half the λ.
      const [own, builtIn] = [await run({ penalty: doubleNorm() }), await run({ penalty: groupLasso() })];
      expect(largestGap(own.predict(data), builtIn.predict(data))).toBeLessThan(0.01);
      expect(lambdaOf(own) / lambdaOf(builtIn)).toBeCloseTo(0.5, 3);
    },
    async family() {
      if (isBinary)
        return expect(largestGap(await predict({ family: logistic() }), await predict({}))).toBeLessThan(1e-4);
      const means = meansOf(await run({ family: gamma() }));
      // The gamma's score equation, which a network meets only roughly, and the truth.
      expect(Math.abs(mean(means.map((value, i) => y[i] / value)) - 1)).toBeLessThan(name === 'bann' ? 0.05 : 1e-3);
      const miss = (guess) => mean(truth.map((value, i) => Math.log(value / guess(i)) ** 2));
      expect(miss((i) => means[i])).toBeLessThan(0.7 * miss(() => mean(y)));
    },
    async tuner() {
      const seen = {};
      const model = await run({ tuner: oddRows({}, undefined, seen) });
      expect(seen.deviances[seen.index]).toBeLessThan(seen.deviances[0]);
      // The square-root lasso walks the lasso's path, and reports its own λ for the point.
      const { lambda, deviance } = seen.points[seen.index];
      expect(lambdaOf(model)).toBe(name === 'sramlet' ? lambda / Math.sqrt(deviance) : lambda);
    },
  };

  test.each(OPTIONS)('%s', async (option) => {
    if (takes.includes(option)) return checks[option]();
    const component = { basis: cubics, penalty: doubleNorm, family: gamma, tuner: oddRows }[option]();
    const stages = [];
    const refusal = await (async () => run({ [option]: component, onProgress: (event) => stages.push(event) }))().catch(
      (error) => error,
    );
    expect(refusal).toBeInstanceOf(SummandError);
    expect(refusal.message).toMatch(new RegExp(`${option}|${component.name}`));
    expect(stages).toEqual([]);
  });

  if (takes.length === 0) return;
  test('renaming the built-ins changes nothing', async () => {
    const builtIn = {
      basis: naturalSpline(),
      penalty: groupLasso(),
      family: (isBinary ? binomial : gaussian)(),
      tuner: kFold({ folds: 2 }),
    };
    const given = (change) => Object.fromEntries(takes.map((option) => [option, { ...builtIn[option], ...change }]));
    expect(largestGap(await predict(given({ name: 'renamed' })), await predict(given({})))).toBe(0);
  });
});

function lambdaOf(model) {
  return model.statistics?.tuning?.lambdas[model.statistics.tuning.index] ?? model.lambda;
}
