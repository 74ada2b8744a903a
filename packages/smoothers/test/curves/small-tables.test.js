import { expect, test } from 'vitest';
import { seriesSmoother, smooth } from '../../src/index.js';

// R's datasets::mtcars and MASS::mammals.
const cars = {
  hp: [
    110, 110, 93, 110, 175, 105, 245, 62, 95, 123, 123, 180, 180, 180, 205, 215, 230, 66, 52, 65, 97, 150, 150, 245,
    175, 66, 91, 113, 264, 175, 335, 109,
  ],
  mpg: [
    21, 21, 22.8, 21.4, 18.7, 18.1, 14.3, 24.4, 22.8, 19.2, 17.8, 16.4, 17.3, 15.2, 10.4, 10.4, 14.7, 32.4, 30.4, 33.9,
    21.5, 15.5, 15.2, 13.3, 19.2, 27.3, 26, 30.4, 15.8, 19.7, 15, 21.4,
  ],
};
const mammals = {
  body: [
    3.385, 0.48, 1.35, 465, 36.33, 27.66, 14.83, 1.04, 4.19, 0.425, 0.101, 0.92, 1, 0.005, 0.06, 3.5, 2, 1.7, 2547,
    0.023, 187.1, 521, 0.785, 10, 3.3, 0.2, 1.41, 529, 207, 85, 0.75, 62, 6654, 3.5, 6.8, 35, 4.05, 0.12, 0.023, 0.01,
    1.4, 250, 2.5, 55.5, 100, 52.16, 10.55, 0.55, 60, 3.6, 4.288, 0.28, 0.075, 0.122, 0.048, 192, 3, 160, 0.9, 1.62,
    0.104, 4.235,
  ],
  brain: [
    44.5, 15.5, 8.1, 423, 119.5, 115, 98.2, 5.5, 58, 6.4, 4, 5.7, 6.6, 0.14, 1, 10.8, 12.3, 6.3, 4603, 0.3, 419, 655,
    3.5, 115, 25.6, 5, 17.5, 680, 406, 325, 12.3, 1320, 5712, 3.9, 179, 56, 17, 1, 0.4, 0.25, 12.5, 490, 12.1, 175, 157,
    440, 179.5, 2.4, 81, 21, 39.2, 1.9, 1.2, 3, 0.33, 180, 25, 169, 2.6, 11.4, 2.5, 50.4,
  ],
};

test('tied x are not interpolated by chance', async () => {
  expect((await smooth(cars, { x: 'hp', target: 'mpg' })).edf).toBeLessThan(5);
});

test.each(['cosine', 'polynomial', 'fourier'])('a %s series stays near the data across a wide gap', async (basis) => {
  const fit = await smooth(mammals, { x: 'body', target: 'brain', smoother: seriesSmoother({ basis }) });
  for (const brain of fit.predict({ body: [1500, 4000, 5500] })) expect(Math.abs(brain - 2856)).toBeLessThan(4000);
});

test('a fit that nearly interpolates says so', async () => {
  expect((await smooth(mammals, { x: 'body', target: 'brain' })).warnings.join()).toMatch(/nearly interpolates/);
});
