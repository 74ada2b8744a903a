import { reasons } from '@summand/evaluate';
import { gam } from '@summand/smoothers';
import { fit } from 'summand';
import { expect, test } from 'vitest';
import { lineModel } from './line.js';

const LABELS = ['low', 'mid', 'high'];

test.each([
  [lineModel('cost', 'gaussian', { slopes: [-2] }), 'x 0.6: lowers cost by 1.2'],
  [lineModel('ill', 'binomial', { classes: ['no', 'yes'] }), 'x 0.6: 1.8 times the odds of ill = yes'],
  [lineModel('claims', 'poisson', { slopes: [-1] }), 'x 0.6: 0.55 times the rate'],
  [lineModel('days', 'cox', { slopes: [0.1] }), 'x 0.6: 1.06 times the hazard'],
  // The odds of the likeliest go from 1/2 to e^1.2/2.
  [
    lineModel('grade', 'multinomial', { classes: LABELS, outputs: LABELS, slopes: [0, 0, 2] }),
    'x 0.6: 3.3 times the odds of high',
  ],
])('a reason is in the terms of the target: %#', (model, text) => {
  expect(reasons(model, { x: [0.6] })).toMatchObject([[{ term: 'x', text }]]);
});

test('the largest contributions come first, with dates, labels and missing values as they are written', async () => {
  const rows = Array.from({ length: 40 }, (_, i) => {
    const [x, g] = [i % 8 === 0 ? null : Math.sin(i), i % 2 ? 'a' : 'b'];
    return {
      x,
      g,
      day: new Date(Date.UTC(2024, 0, 1 + i)),
      y: (x ?? 5) + 20 * (i % 2) + i / 40 + Math.cos(i * i) / 50,
    };
  });
  const model = await gam(rows, { formula: 'y ~ x + g + day' });
  const [all] = reasons(model, rows);
  expect(all.map(({ text }) => text.split(':')[0])).toEqual(['g b', 'x missing', 'day 2024-01-01']);
  expect(all.reduce((total, { contribution }) => total + contribution, model.intercept[0])).toBeCloseTo(
    model.predict(rows)[0],
    9,
  );
  expect(reasons(model, rows, { count: 1 })[0]).toEqual([all[0]]);
});

test('a cycle of dates is named, so that it can be told from the trend', async () => {
  const rows = Array.from({ length: 70 }, (_, i) => ({
    day: new Date(Date.UTC(2001, 0, 1 + i)),
    y: 9 * Number(i % 7 === 5) + i / 20 + Math.sin(i * i) / 10,
  }));
  const [own] = reasons(await fit(rows, { target: 'y' }), [rows[5]]);
  expect(own.map(({ text }) => text.split(':')[0])).toEqual(['day 2001-01-06 (weekly)', 'day 2001-01-06']);
});
