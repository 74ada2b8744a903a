import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createRandom } from '@summand/numerics';
import {
  htmlReport,
  plotChecks,
  plotEffects,
  plotExplanation,
  plotGraph,
  plotImportance,
  plotInteractions,
  plotNetwork,
} from '@summand/plot';
import { gam } from '@summand/smoothers';
import { fit } from 'summand';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { browse, findChromium } from '../../../scripts/browser.js';
import { labelFaults } from './labels.js';

const NAME = '</script><b>"x"&';
const LONG = 'Household income before WAGE TAXES and transfers, in the year before the interview';
const DAY = 86_400_000;

function simulate(count, make) {
  const random = createRandom(2);
  return Array.from({ length: count }, (_, i) => make(random, i));
}

describe.skipIf(!findChromium() && !process.env.CI)('in a browser', () => {
  let folder;
  let site;
  let count = 0;
  beforeAll(async () => (site = await browse((folder = mkdtempSync(join(tmpdir(), 'summand-report-'))))));
  afterAll(async () => {
    await site?.close();
    rmSync(folder, { recursive: true });
  });

  function open(html, width = 1200) {
    writeFileSync(join(folder, `${++count}.html`), html);
    return site.open(`/${count}.html`, { viewport: { width, height: 800 } });
  }

  async function faultsOf(plots) {
    const { page } = await open(`<!doctype html><meta charset="utf-8">${plots.join('')}`);
    const found = await page.evaluate(labelFaults);
    await page.close();
    return found;
  }

  test('no label is clipped or meets another, over magnitudes, dates and long names', async () => {
    const plots = [];
    const draw = async (data, options) => {
      const model = await gam(data, { target: Object.keys(data[0]).at(-1), ...options });
      const size = { width: 300 };
      plots.push(plotEffects(model, { data, ...size }), plotChecks(model, { data, ...size }));
      plots.push(plotImportance(model, size), plotExplanation(model, data, size));
    };
    for (const size of [1e-9, 1e-4, 1, 1e5, 1e8, 1e12]) {
      const data = simulate(40, (random, i) => {
        const [u, v, w] = [random.normal(), random.uniform(), random.uniform()];
        const columns = { signed: size * u, narrow: size * (1 + v / 1000), skewed: i % 9 ? size * 1e4 ** w : null };
        return { ...columns, y: size * (u + v + w + 0.1 * random.normal()) };
      });
      await draw(data, { formula: 'y ~ signed + narrow + skewed' });
    }
    const spans = { minutes: DAY / 100, days: 3 * DAY, months: 200 * DAY, decades: 30_000 * DAY };
    await draw(
      simulate(60, (random) => ({
        ...Object.fromEntries(
          Object.entries(spans).map(([name, span]) => [name, new Date(1e12 + span * random.uniform())]),
        ),
        y: random.normal(),
      })),
    );
    const named = simulate(240, (random, i) => ({
      [LONG]: random.uniform(),
      ['世帯の年間所得'.repeat(5)]: random.uniform(),
      [`${LONG}, by region`]: `${LONG} ${i % 30}`,
      [`${LONG}, in bands`]: `${'WM'.repeat(20)} ${random.integer(4)}`,
    }));
    await draw(named);
    await draw(named, { target: LONG, interactions: [Object.keys(named[0]).slice(2)] });
    for (const length of [3, 14, 40]) {
      const names = Array.from({ length }, (_, k) => `${['WM'.repeat(20), LONG][k % 2]} ${k}`);
      const edges = names.slice(1).map((to) => ({ from: names[0], to, strength: 1 }));
      plots.push(
        plotInteractions(
          { terms: edges.map(({ from, to }) => ({ columns: [from, to], strength: 1 })) },
          { width: 360 },
        ),
      );
      // The box of a slanted label is far larger than its letters.
      if (length <= 14) plots.push(plotGraph({ columns: names, edges }));
      if (length <= 3) plots.push(plotNetwork({ series: names, edges }));
    }
    const { faults, count: labels } = await faultsOf(plots);
    expect(faults).toEqual([]);
    expect(labels).toBeGreaterThan(1000);
  });

  test('the measure of labels finds one that is clipped and two that meet', async () => {
    const texts = '<text x="-9" y="15">−100,000</text><text y="45">100,000</text><text x="30" y="45">200,000</text>';
    const { faults } = await faultsOf([
      `<svg role="img" aria-label="a" viewBox="0 0 200 60" width="200">${texts}</svg>`,
    ]);
    expect(faults).toEqual(['a: "−100,000" is clipped', 'a: "200,000" meets "100,000"']);
  });

  test('a report shows values under the pointer, changes scale and predicts a what-if row, with no request', async () => {
    const data = simulate(400, (random, i) => {
      const [x, days] = [random.uniform(), random.integer(300)];
      const row = {
        [NAME]: x,
        near: x + 0.5 * random.uniform(),
        kind: ['a', NAME][i % 2],
        day: new Date(DAY * (19_000 + days)),
      };
      return { ...row, y: 30 * x + 10 * row.near + 2 * (i % 2) + days / 100 + 0.2 * random.normal() };
    });
    const model = await fit(data, { target: 'y', interactions: 'none' });
    const { page, problems } = await open(htmlReport(model, { data }), 375);
    const requests = [];
    page.on('request', (request) => requests.push(request.url()));
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);
    expect((await page.evaluate(labelFaults)).faults).toEqual([]);

    const plot = (name) => page.getByRole('img', { name, exact: true });
    await plot('kind').getByText(/^a$/).hover({ force: true });
    const [label, effect] = (await page.getByRole('tooltip').textContent()).replace('−', '-').split(/\s/);
    expect([label, Number(effect)]).toEqual([
      'a',
      expect.closeTo(model.effect('kind', { at: { kind: ['a'] } }).estimate[0], 1),
    ]);

    const ticksOf = (name) => plot(name).locator('[aria-label="y-axis tick label"] text').allTextContents();
    expect(await ticksOf('day')).toEqual(await ticksOf(NAME));
    await page.getByLabel('Give each plot its own scale').check();
    expect(await ticksOf('day')).not.toEqual(await ticksOf(NAME));

    const field = (name) => page.getByLabel(name, { exact: true }).and(page.locator('form *'));
    const predicted = async () => Number((await page.locator('output').textContent()).split(': ')[1]);
    const doubts = page.locator('.doubts');
    const first = await predicted();
    const row = { [NAME]: 0.7, near: 0.9, kind: NAME, day: '2022-03-05' };
    await field(NAME).fill('0.7');
    await field('Slide near').fill('0.9');
    await field('kind').selectOption(NAME);
    await field('day').fill(row.day);
    expect([await predicted(), await doubts.textContent()]).toEqual([expect.closeTo(model.predict([row])[0], 2), '']);
    await field('near').fill('0.2');
    expect(model.unusualRows([{ ...row, near: 0.2 }])).toEqual([0]);
    expect(await doubts.textContent()).toMatch(/came near this combination/);
    await field('near').fill('9');
    expect(await doubts.textContent()).toMatch(/near lies outside the training range/);
    await field('near').fill('');
    expect(await predicted()).toBeCloseTo(model.predict([{ ...row, near: null }])[0], 2);
    await page.getByRole('button', { name: 'Reset' }).click();
    await expect.poll(predicted).toBe(first);
    expect([problems, requests]).toEqual([[], []]);
    await page.close();
  });

  test('the what-if row gives the probabilities of classes, and a hazard against the average row', async () => {
    const data = simulate(150, (random, i) => {
      const x = random.uniform();
      const time = -Math.log(random.uniform()) / Math.exp(2 * x + 2 * (i % 3 === 0));
      return {
        x,
        kind: 'abc'[i % 3],
        label: 'pqr'[Math.min(2, Math.floor(2 * x + 1.5 * random.uniform()))],
        time,
        event: 1,
      };
    });
    const answerOf = async (model) => {
      const { page } = await open(htmlReport(model));
      await page.locator('input[type=number]').fill('0.9');
      const text = await page.locator('output').textContent();
      await page.close();
      return text;
    };
    const row = [{ x: 0.9, kind: 'a' }];
    const classes = await gam(data, { formula: 'label ~ x' });
    const [chance] = classes.predictTable(row).numbers('probability_r');
    expect(await answerOf(classes)).toMatch(`label = r: ${(100 * chance).toFixed(1)}%`);
    const survival = await fit(data, { target: 'time', event: 'event', columns: ['x', 'kind'] });
    const average = survival.predict(data, { scale: 'link' }).reduce((a, b) => a + b) / data.length;
    const ratio = Number((await answerOf(survival)).split(': ')[1]);
    expect(Math.log(ratio)).toBeCloseTo(survival.predict(row, { scale: 'link' })[0] - average, 2);
  });
});
