import { createRandom } from '@summand/numerics';
import { gamma, huber, locationScale, negativeBinomial, ordinal, tweedie } from '@summand/standard';
import { checkLoss } from '@summand/testkit';
import { fit } from 'summand';
import { expect, test } from 'vitest';

const random = createRandom(1);
const column = (draw) => Array.from({ length: 200 }, (_, i) => draw(i));
const [a, b, c] = [0, 1, 2].map(() => column(() => random.uniform()));

test.each([
  gamma(),
  tweedie(),
  negativeBinomial(),
  huber(),
  ordinal({ levels: [1, 2, 3], thresholds: [0, 1] }),
  ordinal(),
  locationScale(),
])('$name keeps the contract of a loss', async (loss) => {
  expect(await checkLoss(loss)).toContain('gradient');
});

test('location-scale selects the columns of the mean and of the spread separately', async () => {
  const y = column((i) => 4 * a[i] + Math.exp(2 * b[i] - 1.5) * random.normal());
  const model = await fit({ a, b, c, y }, { target: 'y', family: 'location-scale', interactions: 'none' });
  // With three columns, the search lets an idle one in about one time in ten, as a weak term.
  expect(model.terms.filter(({ importance }) => importance > 0.25).map(({ name }) => name)).toEqual(['a', 'spread(b)']);
  expect(model.details.moves.mean).toEqual(['a']);
  expect(model.details.moves.spread).toContain('b');
  const { estimate, lower, upper } = model.effect('spread(b)', { at: { b: [0.1, 0.9] } });
  expect(estimate).toHaveLength(2);
  expect(lower[1] < 0.8 && upper[1] > 0.8).toBe(true);
});

test('ordered labels take their order from numbers, common words or levels, and never from the alphabet', async () => {
  const ranks = column((i) => Math.max(0, Math.min(2, Math.floor(3 * a[i] + 0.4 * random.normal()))));
  const fitOf = (labels, family = 'ordinal') => fit({ a, y: ranks.map((k) => labels[k]) }, { target: 'y', family });
  const names = ['tin', 'silver', 'gold'];
  for (const [labels, family] of [
    [['2', '9', '10']],
    [['Low', 'medium', 'HIGH']],
    [names, ordinal({ levels: names })],
  ]) {
    const model = await fitOf(labels, family);
    expect(model.classes).toEqual(labels);
    expect([...model.classify({ a: [0, 0.5, 1] })]).toEqual(labels);
  }
  await expect(fitOf(names)).rejects.toThrow('cannot tell the order');
  await expect(fitOf(names, ordinal({ levels: ['tin', 'gold'] }))).rejects.toThrow('"silver", which is not in levels');
});

test.each([
  ['gamma', 0],
  ['tweedie', -1],
  ['negative-binomial', -1],
  ['poisson', -1],
  ['binomial', 1.5],
])("%s names the user's row of a value that it cannot take", async (family, value) => {
  const y = b.with(2, null).with(6, value);
  await expect(fit({ a, y }, { target: 'y', family })).rejects.toThrow(`has ${value} in row 7.`);
});
