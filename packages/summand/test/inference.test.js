import { prepareData } from '@summand/additive';
import { createRandom, studentT } from '@summand/numerics';
import { fit, loadModel } from 'summand';
import { expect, test } from 'vitest';
import { Rows } from '../src/inference/rows.js';
import { testColumns } from '../src/inference/tests.js';

const random = createRandom(1);
const column = (draw = () => random.normal(), length = 300) => Array.from({ length }, (_, i) => draw(i));
const [a, b, c, d] = [0, 1, 2, 3].map(() => column());
const proxy = column((i) => a[i] + 0.4 * random.normal());
const y = column((i) => a[i] + Math.cos(2 * b[i]) + 0.5 * Math.exp(c[i] / 2) * random.normal());
const significant = ({ details }) => Object.keys(details.pValues).filter((name) => details.pValues[name] < 0.01);
const noTerms = { intercept: Float64Array.of(0), terms: [] };

test('lines and curves are significant, and a proxy, a cause of spread and noise are not', async () => {
  const [data, options] = [
    { a, b, c, d, proxy, y },
    { target: 'y', force: ['d'] },
  ];
  const plain = await fit(data, options);
  const model = loadModel(JSON.stringify(await fit(data, { ...options, inference: true })));
  expect(Object.keys(model.details.pValues)).toEqual(['a', 'b', 'c', 'd', 'proxy']);
  expect(significant(model)).toEqual(['a', 'b']);
  expect([...model.predict(data)]).toEqual([...plain.predict(data)]);
  expect(model.summary()).toContain('of 5 columns, allowing for the search');
  expect(model.effect('d').lower).toBeUndefined();
  const [before, after] = [plain, model].map((own) => own.effect('a', { at: { a: [1] } }));
  expect(after.lower[0]).toBeLessThan(before.lower[0]);
  expect(after.upper[0]).toBeGreaterThan(before.upper[0]);
});

test('a proxy is not significant even if the search misses the true column altogether', async () => {
  const data = prepareData({ a, proxy, d, y }, { target: 'y' });
  const [own, other] = await testColumns(data, data.predictors, noTerms, {});
  expect(own.pValue).toBeLessThan(0.01);
  expect(other.pValue).toBeGreaterThan(0.05);
  expect(other.rivals).toEqual(['a']);
});

test('a test of one function is never more lenient than the t test of a correlation', () => {
  const values = column((i) => Math.sign(d[i]) * (0.3 + Math.abs(a[i])) * 0.3 + b[i]);
  const data = prepareData({ d, y: values }, { target: 'y' });
  const rows = new Rows(data, new Float64Array(300));
  const flat = rows.fit(rows.extend([], [new Float64Array(300).fill(1)]), new Float64Array(300));
  const [x, z] = [d, values].map((own) => own.map((value) => value - own.reduce((s, t) => s + t) / 300));
  const total = (term) => column(term).reduce((s, t) => s + t);
  const product = total((i) => x[i] * z[i]);
  const shares = [total((i) => x[i] ** 2) * total((i) => z[i] ** 2), 300 * total((i) => (x[i] * z[i]) ** 2)].map(
    (squares) => product ** 2 / squares,
  );
  const tails = shares.map((share) => 2 * studentT(298).upperTail(Math.sqrt((298 * share) / (1 - share))));
  expect(rows.pValues(flat, [Float64Array.from(d)])[0] / Math.max(...tails)).toBeCloseTo(1, 6);
});

test('columns that are shared within groups are judged on the number of groups', async () => {
  const alarms = { with: 0, without: 0 };
  for (let run = 0; run < 30; run++) {
    const [x, noise] = [0, 1].map(() => column(undefined, 20));
    const rows = column((i) => ({ g: i % 20, x: x[i % 20], y: noise[i % 20] + 0.3 * random.normal() }), 200);
    for (const [key, own] of Object.entries({ with: { groups: 'g' }, without: {} })) {
      const [{ pValue }] = await testColumns(prepareData(rows, { target: 'y', ...own }), ['x'], noTerms, {});
      alarms[key] += Number(pValue < 0.05);
    }
  }
  expect(alarms.with).toBeLessThanOrEqual(4);
  expect(alarms.without).toBeGreaterThan(20);
});

test.each([
  ['a pair alone', { y: column((i) => 2 * a[i] * b[i] + random.normal()) }, { interactions: [['a', 'b']] }, ['a', 'b']],
  [
    'a cycle alone',
    { t: column((i) => i), y: column((i) => Math.sin((2 * Math.PI * i) / 7) + random.normal()) },
    { cyclic: { t: 7 } },
    ['t'],
  ],
  ['classes', { y: column((i) => 'pqr'[(a[i] + random.normal() > 0) + (a[i] + random.normal() > 1)]) }, {}, ['a']],
  [
    'survival',
    { y: column((i) => -Math.log(random.uniform()) * Math.exp(b[i])), e: column((i) => +(i % 4 > 0)) },
    { event: 'e' },
    ['b'],
  ],
  [
    'a spread',
    { y: column((i) => a[i] + Math.exp(b[i] / 2) * random.normal()) },
    { family: 'location-scale' },
    ['a', 'b'],
  ],
  [
    'a factor with gaps',
    { f: column((i) => [null, 'u', 'v'][i % 3]), y: column((i) => (i % 3 === 0) + random.normal()) },
    {},
    ['f'],
  ],
])('it finds the columns of %s', async (_, columns, own, wanted) => {
  const model = await fit({ a, b, d, ...columns }, { target: 'y', interactions: 'none', inference: true, ...own });
  expect(significant(model)).toEqual(wanted);
});
