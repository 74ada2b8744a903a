import { createRandom } from '@summand/numerics';
import { htmlReport, plotEffect } from '@summand/plot';
import { gam } from '@summand/smoothers';
import { parseHTML } from 'linkedom';
import { fit, loadModel } from 'summand';
import { expect, test } from 'vitest';

function simulate(count, make) {
  const random = createRandom(1);
  return Array.from({ length: count }, (_, i) => make(random, i));
}

function sectionsOf(report) {
  const sections = [...parseHTML(report).document.querySelectorAll('section')];
  return Object.fromEntries(sections.map((section) => [section.querySelector('h2').textContent, section]));
}

const numbersOf = (text, pattern) => pattern.exec(text).slice(1).map(Number);
const percentOf = (share) => `${(100 * share).toFixed(1)}%`;

test("a classifier's report names its file, class, baseline and the columns left out, and checks held-out rows", async () => {
  const data = simulate(600, (random, i) => {
    const [debt, plan] = [random.uniform(), i % 2 ? 'basic' : 'plus'];
    const left = random.uniform() < 1 / (1 + Math.exp(3.5 - 3 * debt - Number(plan === 'plus'))) ? 'gone' : 'stayed';
    const unused = { id: `c${i}`, year: 2020, cents: 100 * debt, idle: random.uniform(), spare: i % 5, note: i % 7 };
    return { debt, plan, ...unused, left };
  });
  const model = await fit(data, { target: 'left', positive: 'gone', ignore: ['note'], interactions: 'none' });
  const report = htmlReport(model, { data, file: 'customers.csv' });
  const sections = sectionsOf(report);
  expect(Object.keys(sections)[0]).toBe('Findings');
  expect(report).toContain('From customers.csv.');
  const gone = percentOf(data.filter(({ left }) => left === 'gone').length / data.length);
  const wrong = percentOf(model.statistics.testError.errorRate);
  const baseline = `wrong class for ${wrong}. Always guessing the commonest, "stayed", is wrong for ${gone}.`;
  expect(sections.Findings.textContent).toContain('the probability that "left" is "gone", and not "stayed"');
  expect(sections.Findings.textContent).toContain(baseline);
  expect(sectionsOf(htmlReport(loadModel(JSON.stringify(model)))).Findings.textContent).toContain(baseline);

  const [basic, plus] = model.predict(['basic', 'plus'].map((plan) => ({ ...data[0], plan }))).map((p) => p / (1 - p));
  const [ratio] = numbersOf(
    sections.Findings.textContent,
    /"basic" to "plus" multiplies the odds of gone by (\d+(?:\.\d+)?)/,
  );
  expect(ratio).toBeCloseTo(plus / basic, 1);
  expect(report).not.toMatch(/log odds/);

  const unselected = ['idle', 'spare'].filter((name) => !model.selected.includes(name));
  const reasons = [...sections['Columns left out'].querySelectorAll('tr')].slice(1).map((row) => row.textContent);
  expect(reasons).toEqual([
    expect.stringContaining(`${unselected.map((name) => `"${name}"`).join(', ')}Tried`),
    '"note"Left out on request.',
    '"year"Constant or empty.',
    expect.stringMatching(/^"id"An identifier/),
    '"cents"A duplicate of "debt".',
  ]);
  expect(sections.Warnings.textContent).toContain('Left out as duplicates');

  const cells = sections.Checks.querySelectorAll('[aria-label="Confusion"] [aria-label="text"] text');
  const counts = [...cells].map(({ textContent }) => Number(textContent));
  expect((counts[1] + counts[2]) / data.length).toBeCloseTo(model.statistics.testError.errorRate, 12);
});

test('a step, a spike, a missing value and a code are each told and drawn at their true size', async () => {
  const data = simulate(1000, (random) => {
    const [age, debt] = [100 * random.uniform(), random.uniform() < 0.3 ? 0 : random.uniform()];
    const [draw, amount] = [random.uniform(), random.uniform()];
    const income = draw < 0.15 ? null : draw < 0.3 ? -999 : amount;
    const own = income === null ? 4 : income === -999 ? -3 : income;
    return { age, debt, income, y: 2 * (age > 65) + debt + 3 * (debt === 0) + own + 0.1 * random.normal() };
  });
  const model = await fit(data, { target: 'y', interactions: 'none' });
  const text = sectionsOf(htmlReport(model, { data })).Findings.textContent;
  const sizes = [
    [/age\. Going from \S+ to \S+ raises y by (\S+),/, 2],
    [/Exactly 0, against values beside it, raises y by (\d+(?:\.\d+)?)/, 3],
    [/A missing value, against the median, raises y by (\d+(?:\.\d+)?)/, 3.5],
    [/The code −999, against the median, lowers y by (\d+(?:\.\d+)?)/, 3.5],
  ];
  for (const [pattern, size] of sizes) expect(Math.abs(numbersOf(text, pattern)[0] - size)).toBeLessThan(0.1);
  const [from, to] = numbersOf(text, /mostly between (\S+) and (\d+(?:\.\d+)?)/);
  expect([from < 65, to > 65, to - from < 5]).toEqual([true, true, true]);

  const dotsOf = (term) => {
    const { document } = parseHTML(plotEffect(model, term, { data }));
    const ticks = [...document.querySelectorAll('[aria-label="y-axis tick label"] text')];
    const [[a, top], [b, bottom]] = ticks.map((tick) => [
      Number(tick.textContent.replace('−', '-')),
      numbersOf(tick.getAttribute('transform'), /,(.*)\)/)[0],
    ]);
    const dots = [...document.querySelectorAll('circle')];
    return dots.map((dot) => a + ((dot.getAttribute('cy') - top) * (b - a)) / (bottom - top));
  };
  const { special, missing } = model.effect('income');
  const near = ({ estimate }) => expect.closeTo(estimate[0], 2);
  expect(dotsOf('income')).toEqual([near(special[0]), near(missing)]);
  expect(dotsOf('debt')).toEqual([near(model.effect('debt', { at: { debt: [0] } }))]);
});

test('a model of noise is called no better than guessing, and without data no row is drawn', async () => {
  const data = simulate(100, (random) => ({ x: random.uniform(), z: random.uniform(), y: random.normal() }));
  const model = await gam(data, { formula: 'y ~ x + z' });
  const [shown, hidden] = [{ data }, {}].map((options) => htmlReport(model, options));
  expect(shown).toContain('It predicts no better than guessing.');
  expect([shown, hidden].map((report) => report.includes('<circle'))).toEqual([true, false]);
});

test('ordered classes are set beside guessing the share of each', async () => {
  const data = simulate(300, (random) => {
    const x = random.uniform();
    return { x, y: ['low', 'medium', 'high'][Math.max(0, Math.min(2, Math.floor(3 * x + 0.3 * random.normal())))] };
  });
  const model = await fit(data, { target: 'y', family: 'ordinal' });
  const shares = model.classes.map((label) => data.filter(({ y }) => y === label).length / data.length);
  const entropy = shares.reduce((total, share) => total - share * Math.log(share), 0);
  expect(model.statistics.nullDeviance).toBeCloseTo(2 * data.length * entropy, 8);
  expect(numbersOf(htmlReport(model), /against (\S+) for always guessing the share/)[0]).toBeCloseTo(entropy, 2);
});
