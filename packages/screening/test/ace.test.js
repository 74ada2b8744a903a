import { createRandom } from '@summand/numerics';
import { expect, test } from 'vitest';
import { screen } from '../src/index.js';

test('ACE scores noise on 200 rows as low as acepack::ace does, whose median is 0.04', async () => {
  const random = createRandom(1);
  const draw = () => Array.from({ length: 200 }, () => random.normal());
  const table = { y: draw(), ...Object.fromEntries(Array.from({ length: 41 }, (_, j) => [`x${j}`, draw()])) };
  const { ranking } = await screen(table, { target: 'y', screener: 'ace' });
  expect(Math.abs(ranking[20].score - 0.04)).toBeLessThan(0.015);
});
