import { createRandom } from '@summand/numerics';
import {
  htmlReport,
  plotEffect,
  plotEffects,
  plotExplanation,
  plotImportance,
  plotPath,
  plotResiduals,
  plotTuning,
} from '@summand/plot';
import { gam } from '@summand/smoothers';
import { spam, spamPath } from '@summand/spam';
import { bic } from '@summand/standard';
import { parseHTML } from 'linkedom';
import { fit } from 'summand';
import { expect, test } from 'vitest';
import { gamma } from '../../../tests/strangers.js';

const NAME = '<script>"x"&</script>';
const random = createRandom(3);
const column = (value) => Array.from({ length: 240 }, (_, i) => value(i));
const [x, z] = [column(() => random.uniform()), column(() => random.uniform())];
const group = column((i) => ['<b>', 'two', 'three'][i % 3]);
const signal = column((i) => 4 * x[i] + (i % 3) + 8 * (x[i] - 0.5) * (z[i] - 0.5) + 0.3 * random.normal());
const table = { [NAME]: x, z, group, y: signal };
const parse = (markup) => parseHTML(`<html><body>${markup}</body></html>`).document;
const withoutScripts = (markup) => markup.replace(/<script type="module">.*?<\/script>/gs, '');
const numbersIn = (text) => text.match(/-?[\d.]+/g).map(Number);

test('every plot and the report keep names as text', async () => {
  const options = {
    target: 'y',
    interactions: [
      [NAME, 'z'],
      ['z', 'group'],
    ],
  };
  const model = await spam(table, { ...options, tuner: bic() });
  const named = [
    plotEffects(model, { data: table }),
    plotImportance(model),
    plotExplanation(model, table),
    plotPath(await spamPath(table, options)),
    htmlReport(model, { data: table, warnings: [NAME] }),
  ];
  for (const markup of named) expect(parse(markup).documentElement.textContent).toContain(NAME);
  for (const markup of [...named, plotTuning(model), plotResiduals(model, table)]) {
    expect(markup).not.toMatch(/<script>|<b>/);
    expect(withoutScripts(markup)).not.toMatch(/NaN|undefined/);
  }
  expect(htmlReport(model)).not.toMatch(/\b(src|href)=/);
});

test('a curve is drawn where its axis says, within its band', async () => {
  const model = await gam({ x, y: signal }, { formula: 'y ~ s(x)' });
  const drawing = parse(plotEffect(model, 'x'));
  const heights = (mark) =>
    numbersIn(drawing.querySelector(`[aria-label="${mark}"] path`).getAttribute('d')).filter((_, k) => k % 2);
  const [a, b] = [...drawing.querySelectorAll('[aria-label="y-axis tick label"] text')].map((tick) => [
    Number(tick.textContent.replace('−', '-')),
    numbersIn(tick.getAttribute('transform'))[1],
  ]);
  const valueAt = (height) => a[0] + ((height - a[1]) * (b[0] - a[0])) / (b[1] - a[1]);
  const { estimate, lower, upper } = model.effect('x');
  const [line, band] = [heights('line').map(valueAt), heights('area').map(valueAt)];
  estimate.forEach((value, i) => expect(line[i]).toBeCloseTo(value, 2));
  expect(Math.min(...band)).toBeCloseTo(Math.min(...lower), 2);
  expect(Math.max(...band)).toBeCloseTo(Math.max(...upper), 2);
});

test('the steps of an explanation add up to the prediction', async () => {
  const model = await fit(table, { target: 'y' });
  const steps = [...parse(plotExplanation(model, table, { row: 5 })).querySelectorAll('[aria-label="text"] text')];
  const total = steps.reduce((sum, step) => sum + Number(step.textContent.replace('−', '-')), model.intercept[0]);
  expect(total).toBeCloseTo(model.predict(table)[5], 1);
});

test.each([
  ['two classes', { y: signal.map((value) => (value + random.normal() > 3 ? 'yes' : 'no')) }, {}, 'Calibration'],
  [
    'three classes',
    { y: signal.map((value) => 'abc'[Math.floor(Math.abs(value + random.normal()) / 2) % 3]) },
    {},
    'Calibration',
  ],
  ['counts', { y: signal.map((value) => Math.round(Math.abs(value))) }, { family: 'poisson' }, 'Residuals'],
  [
    'survival',
    { y: signal.map((value) => Math.exp(value)), event: column((i) => Number(i % 5 > 0)) },
    { event: 'event' },
    'times the hazard',
  ],
  [
    'missing values and dates',
    { z: x.map((value, i) => (i % 9 ? new Date(1.7e12 + value * 3e10) : null)) },
    { ignore: [NAME] },
    '2024',
  ],
  ['no terms', { y: column(() => random.normal()) }, {}, 'No column'],
])('the report takes %s', async (_, columns, options, words) => {
  const data = { ...table, ...columns };
  const report = htmlReport(await fit(data, { target: 'y', ...options }), { data });
  expect(report).toContain(words);
  expect(withoutScripts(report)).not.toMatch(/NaN|undefined/);
});

test('a plot that cannot be made says why', async () => {
  const model = await spam(table, { target: 'y', lambda: 0.1 });
  expect(() => plotTuning(model)).toThrow(/not tuned/);
  expect(() => plotEffect(model, 'grop')).toThrow(/group/);
  expect(() => plotExplanation(model, table, { row: 240 })).toThrow(/row/);
});

test("a plugin family's residuals are Pearson's, and are called so only if it gives its variance", async () => {
  const data = { x, y: x.map((value, i) => 1e4 * Math.exp(value + z[i])) };
  const ticksOf = async (family) => {
    const markup = plotResiduals(await gam(data, { target: 'y', family }), data);
    const labels = parse(markup).querySelectorAll('[aria-label="y-axis tick label"] text');
    const sizes = [...labels].map(({ textContent }) => Number(textContent.replace(/[−,]/g, '')));
    return { isPearson: markup.includes('Pearson'), largest: Math.max(...sizes) };
  };
  // (y − μ)/μ lies between e⁻¹ − 1 and e − 1.
  const [scaled, raw] = [await ticksOf(gamma()), await ticksOf({ ...gamma(), variance: undefined })];
  expect([scaled.isPearson, raw.isPearson]).toEqual([true, false]);
  expect(scaled.largest).toBeLessThan(2);
  expect(raw.largest).toBeGreaterThan(1000);
});
