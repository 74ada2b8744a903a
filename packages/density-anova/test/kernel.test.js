import { normalDensity } from '@summand/numerics';
import { expect, test } from 'vitest';
import { kernelDensity, loadKernelDensity } from '../src/index.js';
import { chain, integral, mean, onGrid, reference } from './helpers.js';

const { galaxies } = reference;

test('the plug-in bandwidths are those of KernSmooth::dpik', async () => {
  for (const [kernel, bandwidth] of Object.entries({ gaussian: 816.3526388, quadratic: 1807.24503 }))
    expect((await kernelDensity(galaxies, { kernel, transform: false })).bandwidths.x / bandwidth).toBeCloseTo(1, 2);
});

test('a given bandwidth gives the plain mean of kernels', async () => {
  const model = await kernelDensity(galaxies, { bandwidth: 900 });
  expect(model.density([21000])[0] / mean(galaxies.map((x) => normalDensity((21000 - x) / 900) / 900))).toBeCloseTo(
    1,
    12,
  );
  await expect(kernelDensity(galaxies, { bandwidth: { y: 1 } })).rejects.toThrow(/"y"/);
});

test.each(['gaussian', 'uniform', 'quadratic', 'biweight'])(
  'the %s kernel gives one law, also when transformed',
  async (kernel) => {
    const skewed = chain(100, 1, 0).a.map((x) => Math.exp(x / 8));
    const model = loadKernelDensity(JSON.stringify(await kernelDensity(skewed, { kernel })));
    expect(model.transformed).toEqual(['x']);
    const [lower, upper] = model.quantile([0.2, 0.7]);
    expect(integral((at) => model.density(at), [lower, upper])).toBeCloseTo(0.5, 3);
    expect(
      mean(
        model
          .sample(2000)
          .numbers('x')
          .map((x) => Number(x < upper)),
      ),
    ).toBeCloseTo(0.7, 1);
  },
);

test('a product kernel integrates to 1', async () => {
  expect(onGrid(await kernelDensity(chain(40, 2, 0.5)), 60).total).toBeCloseTo(1, 4);
});
