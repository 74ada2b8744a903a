import { additiveGp, bann, decompose, loadAdditiveGp, loadBann } from '@summand/bayes';
import { createRandom } from '@summand/numerics';
import { expect, test } from 'vitest';

function simulate(n, seed = 1) {
  const random = createRandom(seed);
  return Array.from({ length: n }, () => {
    const [a, b, c] = [random.uniform(), random.uniform(), random.uniform()];
    const g = 'uvw'[random.integer(3)];
    return { a, b, c, g, y: 100 + 10 * (3 * a * b + (g === 'v' ? 0.5 : 0) + 0.1 * random.normal()) };
  });
}

const fresh = simulate(200, 2);
const METHODS = {
  additiveGp: [additiveGp, loadAdditiveGp, 50, { target: 'y', chains: 2, iterations: 200 }, { iterations: 20 }],
  bann: [
    bann,
    loadBann,
    800,
    { target: 'y', subnetworks: 4, lambda: 0.01, steps: 2000 },
    { steps: 60, lambda: [0.01, 0.02] },
  ],
};

test.each(Object.keys(METHODS))('%s finds a pair and a factor, predicts with limits, and saves', async (name) => {
  const [fit, load, n, options] = METHODS[name];
  const model = await fit(simulate(n), options);
  expect(model.selected.toSorted()).toEqual(['a', 'a:b', 'b', 'g']);
  // The pair's strength is 30/12.
  expect(Math.abs(model.terms.find((term) => term.name === 'a:b').strength / 2.5 - 1)).toBeLessThan(0.25);
  const { estimate, lower, upper } = model.interval(fresh, { level: 0.9, kind: 'prediction' });
  expect(Math.sqrt(fresh.reduce((total, { y }, i) => total + (y - estimate[i]) ** 2, 0) / 200)).toBeLessThan(1.3);
  const covered = fresh.filter(({ y }, i) => lower[i] < y && y < upper[i]).length / 200;
  expect(Math.abs(covered - 0.9)).toBeLessThan(0.09);
  const few = fresh.slice(0, 3);
  expect(model.interval(few, { level: 0.9 }).upper[0]).toBeLessThan(upper[0]);
  expect(model.predict(few)[2]).toBeCloseTo(estimate[2], 8);
  expect(model.predict([]).length).toBe(0);
  expect(model.predict([{ a: null, b: 0.5, c: 0.5, g: 'new' }]).warnings).toHaveLength(2);

  const text = JSON.stringify(model);
  expect(load(text).predict(few)).toEqual(model.predict(few));
  expect(load(text).summary()).toBe(model.summary());
  const saved = JSON.parse(text);
  const damages = [{ inputs: saved.inputs.slice(1) }, { scale: 0 }, { y: [1], parameters: [1] }, { terms: [{}] }];
  for (const damage of damages) expect(() => load({ ...saved, ...damage })).toThrow('damaged');
});

test.each(Object.keys(METHODS))(
  '%s depends on its seed and not on the order of work, and can be cancelled',
  async (name) => {
    const [fit, , , options, brief] = METHODS[name];
    const run = (more) => fit(simulate(50), { ...options, ...brief, ...more });
    const executor = {
      async map(task, shared, inputs) {
        const outputs = [];
        for (const input of inputs.toReversed()) outputs.unshift(structuredClone(await task.run(shared, input)));
        return outputs;
      },
    };
    const text = JSON.stringify(await run());
    expect(JSON.stringify(await run({ executor }))).toBe(text);
    expect(JSON.stringify(await run({ seed: 2 }))).not.toBe(text);
    const controller = new AbortController();
    const onProgress = ({ fraction }) => fraction > 0 && controller.abort();
    await expect(run({ signal: controller.signal, onProgress })).rejects.toMatchObject({ code: 'aborted' });
    await expect(run({ weights: 'c' })).rejects.toThrow('no option');
    await expect(run({ family: 'cauchy' })).rejects.toThrow('family');
  },
);

test('the process warns of short chains, and refuses a large table by its limit', async () => {
  const model = await additiveGp(simulate(30), { target: 'y', iterations: 20, noiseVariance: 4 });
  expect(model.warnings.join()).toContain('have not mixed');
  expect(model.statistics.noiseDeviation).toBeCloseTo(2, 10);
  await expect(additiveGp(simulate(501), { target: 'y', approximation: 'exact' })).rejects.toThrow('at most 500 rows');
});

test("the paper's hybrid finds the columns, and says that it is no posterior", async () => {
  const options = {
    target: 'y',
    amplitudes: 'lasso',
    selection: 'two-means',
    components: 4,
    chains: 1,
    iterations: 200,
  };
  const model = await additiveGp(simulate(50), options);
  expect(model.selected).toEqual(expect.arrayContaining(['a', 'b']));
  expect(model.warnings.join()).toContain('not from a posterior');
});

test('a very large λ empties every cluster and leaves a constant', async () => {
  const model = await bann(simulate(200), { target: 'y', lambda: 1000, subnetworks: 2, steps: 240 });
  expect([model.clusters, model.selected, new Set(model.predict(fresh)).size]).toEqual([[], [], 1]);
});

test.each([2, 3])('the network tells %i classes apart', async (count) => {
  const label = (rows) => rows.map(({ a, b }) => ({ a, b, y: 'xyz'[Math.floor(count * a)] }));
  const model = loadBann(
    JSON.stringify(await bann(label(simulate(400)), { target: 'y', subnetworks: 2, lambda: 0.01, steps: 600 })),
  );
  const predictions = model.predict(fresh);
  expect(fresh.filter(({ a }, i) => Math.round(predictions[i]) === Math.floor(count * a)).length).toBeGreaterThan(185);
  expect(model.selected[0]).toBe('a');
  expect(() => model.interval(fresh, { kind: 'prediction' })).toThrow('For classes');
  if (count === 2)
    expect((await decompose(model, fresh, { order: 1, samples: 8 })).terms[0].strength).toBeGreaterThan(0.4);
  else
    expect(
      model
        .predictTable(fresh)
        .columns.slice(1)
        .reduce((total, { values }) => total + values[0], 0),
    ).toBeCloseTo(1, 12);
});
