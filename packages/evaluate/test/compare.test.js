import { compare } from '@summand/evaluate';
import { SummandError } from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import { gam } from '@summand/smoothers';
import { expect, test } from 'vitest';
import { lineModel } from './line.js';

const random = createRandom(2);
const row = [...Array(120).keys()];
const x = row.map(() => 4 * random.uniform() - 2);
const data = { row, x, g: row.map((i) => i % 12), y: x.map((value) => value + value ** 2 + 0.3 * random.normal()) };
const roles = { target: 'y', columns: ['x'] };
const byName = ({ methods }) => Object.fromEntries(methods.map((own) => [own.method, own]));

/** A method that fits nothing, and notes the rows that it was given. */
function fixed(model, seen = []) {
  return async (table) => (seen.push([...table.numbers('row')]), model);
}

test('ranks methods beside a constant and a line, and gives the reason of one that fails', async () => {
  const refuser = () => Promise.reject(new SummandError('incompatible', 'It takes no numbers.'));
  const result = await compare(data, { ...roles, methods: { refuser, gam } });
  expect(result.methods.map(({ method }) => method)).toEqual(['gam', 'linear', 'constant', 'refuser']);
  expect(result.methods[0]).toMatchObject({ loss: expect.closeTo(0.3, 1), difference: 0, terms: 1 });
  expect(result.methods[3]).toEqual({ method: 'refuser', reason: 'It takes no numbers.' });
  expect(result.summary()).toContain('refuser: not scored. It takes no numbers.');
});

test('scores every row once, on the same folds, and knows a difference better than either error', async () => {
  const seen = [[], []];
  const [a, b] = [1, 1.02].map((slope, k) => fixed(lineModel('y', 'gaussian', { slopes: [slope] }), seen[k]));
  const methods = byName(await compare(data, { ...roles, methods: { a, b } }));
  expect(seen[0]).toEqual(seen[1]);
  const rootMean = (squares) => Math.sqrt(squares.reduce((total, square) => total + square) / 120);
  expect(methods.a.loss).toBeCloseTo(rootMean(x.map((value, i) => (data.y[i] - value) ** 2)), 10);
  const misses = seen[0].flatMap((own) => {
    const average = own.reduce((total, i) => total + data.y[i], 0) / own.length;
    return row.filter((i) => !own.includes(i)).map((i) => (data.y[i] - average) ** 2);
  });
  expect(methods.constant.loss).toBeCloseTo(rootMean(misses), 10);
  const two = byName(
    await compare({ ...data, y: x.map((value) => value + random.normal()) }, { ...roles, methods: { a, b } }),
  );
  expect(Math.max(two.a.pairedError, two.b.pairedError)).toBeLessThan(two.a.standardError / 2);
});

test('keeps groups together, and trains only on the past', async () => {
  const [grouped, timed] = [[], []];
  const model = lineModel('y', 'gaussian');
  await compare(data, { ...roles, groups: 'g', methods: { own: fixed(model, grouped) } });
  await compare(data, { ...roles, time: 'row', methods: { own: fixed(model, timed) } });
  expect(grouped.map((own) => own.length)).toEqual(grouped.map((own) => 10 * new Set(own.map((i) => i % 12)).size));
  expect(timed).toEqual([108, 96, 84, 72, 60].map((count) => row.slice(0, count)));
});

test('matches classes by label, and scores proportions by their trials', async () => {
  const y = x.map((value) => (random.uniform() < 1 / (1 + Math.exp(-value)) ? 'b' : 'a'));
  const usual = fixed(lineModel('y', 'binomial', { classes: ['a', 'b'] }));
  const turned = fixed(lineModel('y', 'binomial', { classes: ['b', 'a'], slopes: [-1] }));
  const methods = byName(
    await compare({ ...data, y }, { ...roles, methods: { usual, turned, number: fixed(lineModel('y', 'gaussian')) } }),
  );
  expect(methods.turned.loss).toBeCloseTo(methods.usual.loss, 10);
  expect(methods.number.reason).toMatch(/predicts a number/);
  const p = row.map((i) => (i % 5) / 4);
  const shares = await compare(
    { ...data, y: p },
    { ...roles, family: 'binomial', methods: { own: fixed(lineModel('y', 'binomial')) } },
  );
  const losses = x.map((eta, i) => Math.log1p(Math.exp(eta)) - p[i] * eta);
  expect(byName(shares).own.loss).toBeCloseTo(losses.reduce((total, loss) => total + loss) / 120, 10);
});
