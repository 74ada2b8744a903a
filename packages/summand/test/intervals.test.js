import { createRandom, randomPoisson } from '@summand/numerics';
import { screenThenFit } from '@summand/screening';
import { gam } from '@summand/smoothers';
import { spam } from '@summand/spam';
import { bic } from '@summand/standard';
import { fit, loadModel } from 'summand';
import { expect, test } from 'vitest';

const random = createRandom(1);
const draw = (count, rest) =>
  Array.from({ length: count }, (_, i) => {
    const row = { a: random.uniform(), b: random.uniform() };
    return { ...row, ...rest(row, i) };
  });
const share = (flags) => flags.filter(Boolean).length / flags.length;
const limits = (model, rows, level = 0.9) => model.interval(rows, { level, kind: 'prediction' });
const coverage = (model, rows, level) => {
  const { lower, upper } = limits(model, rows, level);
  return share(rows.map(({ y }, i) => lower[i] <= y && y <= upper[i]));
};
// Coverage given n training rows varies by about √(0.09 / n). The limits below are three or more such errors wide.
const near = (value, target, within) => expect(Math.abs(value - target)).toBeLessThan(within);

const fanning = ({ a, b }) => ({ y: Math.sin(6 * a) + (0.1 + b) * random.normal() });
const [training, fresh] = [draw(900, fanning), draw(4000, fanning)];

test.each([
  ['fit', fit, {}],
  ['gam', gam, {}],
  ['location-scale', gam, { family: 'location-scale' }],
  ['spam', spam, {}],
])('the intervals of %s cover where the noise is small and where it is large, once saved', async (_, method, own) => {
  const model = loadModel(JSON.stringify(await method(training, { target: 'y', ...own })));
  near(coverage(model, fresh), 0.9, 0.035);
  near(coverage(model, fresh, 0.5), 0.5, 0.06);
  for (const part of [fresh.filter(({ b }) => b < 0.3), fresh.filter(({ b }) => b > 0.7)])
    near(coverage(model, part), 0.9, 0.06);
});

test('a column that moves only the spread is needed only for intervals, and units change nothing', async () => {
  const model = await gam(training, { target: 'y' });
  const auto = await fit(training, { target: 'y' });
  expect([...auto.inputs, ...auto.spreadInputs].map(({ name }) => name)).toEqual(['a', 'b']);
  expect(() => limits(auto, [{ a: 0.5 }])).toThrow('"b"');
  const scaled = await gam(
    training.map((row) => ({ ...row, y: 1e6 * row.y })),
    { target: 'y' },
  );
  const rows = fresh.slice(0, 3);
  limits(scaled, rows).upper.forEach((value, i) => expect(value / 1e6).toBeCloseTo(limits(model, rows).upper[i], 3));
});

test('limits keep to the range of the target, and include a zero that is common', async () => {
  const counts = ({ a }) => ({ y: randomPoisson(Math.exp(6 * a - 3), random) });
  const model = await gam(draw(800, counts), { formula: 'y ~ a', family: 'poisson' });
  const { lower } = limits(model, { a: [0, 0.3, 0.5, 1] });
  expect([...lower.slice(0, 3)]).toEqual([0, 0, 0]);
  expect(lower[3]).toBeGreaterThan(8);
  const capped = await gam(
    draw(300, ({ a }) => ({ y: Math.min(5, 7 * a + random.normal()) })),
    { formula: 'y ~ s(a)' },
  );
  expect(limits(capped, { a: [0.8, 1] }).upper).toEqual(Float64Array.of(5, 5));
});

test('with groups the intervals are for a new group, and with time for later rows', async () => {
  const grouped = (count) => {
    const effects = draw(count, () => ({ effect: random.normal() }));
    return draw(10 * count, ({ a }, i) => ({
      g: `g${i % count}`,
      y: a + effects[i % count].effect + 0.1 * random.normal(),
    }));
  };
  const rows = grouped(60);
  const options = { formula: 'y ~ a + re(g)' };
  const unseen = grouped(400).map((row) => ({ ...row, g: 'new' }));
  expect(coverage(await gam(rows, options), unseen)).toBeLessThan(0.3);
  near(coverage(await gam(rows, { ...options, groups: 'g' }), unseen), 0.9, 0.1);

  const series = draw(600, (_, t) => ({ t, y: Math.sin(t / 30) + 0.1 * random.normal() }));
  const width = async (own) =>
    limits(await gam(series, { formula: 'y ~ s(t, k = 20)', ...own }), { t: [620] }).standardError[0];
  expect(await width({})).toBeLessThan(0.15);
  expect(await width({ time: 't' })).toBeGreaterThan(0.4);
});

test('intervals after screening allow for it, or warn', async () => {
  const noise = () => ({
    ...Object.fromEntries(Array.from({ length: 400 }, (_, j) => [`x${j}`, random.normal()])),
    y: random.normal(),
  });
  const [rows, later] = [draw(60, noise), draw(300, noise)];
  const options = {
    target: 'y',
    keep: 12,
    fit: (table) => gam(table, { formula: `y ~ ${table.names.filter((name) => name !== 'y').join('+')}` }),
  };
  near(coverage((await screenThenFit(rows, options)).model, later), 0.9, 0.12);
  const { model } = await screenThenFit(rows, { ...options, folds: 0 });
  expect(limits(model, later).warnings.join()).toContain('held no rows out');
});

test('a criterion, which holds nothing out, is refitted, and a level beyond the rows warns', async () => {
  const model = await spam(training.slice(0, 60), { target: 'y', tuner: bic() });
  expect(model.toJSON().calibration.method).toBe('60 held-out rows');
  const warnings = (level) => limits(model, training.slice(0, 2), level).warnings.join();
  expect([warnings(0.9), warnings(0.99)]).toEqual(['', expect.stringContaining('60 independent rows')]);
});

test.each(['binomial', 'multinomial', 'ordinal'])('sets of %s labels cover', async (family) => {
  const last = family === 'binomial' ? 1 : 3;
  const labelled = ({ a }) => ({
    y: String(Math.max(0, Math.min(last, Math.floor((last + 1) * a + 0.7 * random.normal())))),
  });
  const model = loadModel(JSON.stringify(await gam(draw(450, labelled), { formula: 'y ~ a', family })));
  const rows = draw(3000, labelled);
  const sets = model.labelSets(rows, { level: 0.9 });
  near(share(rows.map(({ y }, i) => sets[i].includes(y))), 0.9, 0.045);
  expect(model.classify(rows).every((label, i) => sets[i].includes(label))).toBe(true);
  expect(() => limits(model, rows)).toThrow('Use labelSets');
});

test('a damaged calibration is refused, and a model of the first release says why it has none', async () => {
  const saved = (await fit(training, { target: 'y', interactions: 'none' })).toJSON();
  expect(() => loadModel({ ...saved, calibration: { ...saved.calibration, strata: [] } })).toThrow('calibration');
  expect(() => limits(loadModel({ ...saved, version: 1, calibration: undefined }), fresh)).toThrow('earlier release');
});
