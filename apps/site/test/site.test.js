import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { browse, findChromium } from '../../../scripts/browser.js';
import { examples, runExample } from '../../../scripts/examples.js';
import { root, run } from '../../../scripts/workspace.js';
import { formatValue } from '../src/live/format.js';
import { testPlayground } from './playground.js';

const isLeftOut = !findChromium() && !process.env.CI;
if (isLeftOut)
  process.stderr.write('\nThe browser tests were left out: Chromium is not on the PATH, and CHROMIUM is not set.\n');

const NUMBER = /-?\d+(?:\.\d+)?(?:e[-+]?\d+)?/g;
const SLOW = { timeout: 100_000 };

/** The same words, and numbers that agree to six digits or to one in their last place: engines round `exp` differently. */
function expectSameText(actual, expected) {
  const words = (text) => text.replace(NUMBER, '#').replace(/\s+/g, '');
  expect(words(actual)).toBe(words(expected));
  const ours = actual.match(NUMBER) ?? [];
  (expected.match(NUMBER) ?? []).forEach((text, k) => {
    const [, decimals = '', power = 0] = /(?:\.(\d+))?(?:e(.*))?$/.exec(text);
    const lastPlace = decimals ? 1.01 * 10 ** (Number(power) - decimals.length) : 0;
    expect(Math.abs(ours[k] - text), `${ours[k]} and ${text}`).toBeLessThanOrEqual(
      Math.max(1e-9, lastPlace, 1e-6 * Math.abs(text)),
    );
  });
}

/** In the browser: follows the sidebar to a page, and presses Run on each of its examples in turn. */
async function runPage(path) {
  const { document } = globalThis;
  const until = async (holds) => {
    while (!holds()) await new Promise((resume) => setTimeout(resume, 20));
  };
  document.querySelector(`.VPSidebar a[href="${path}"]`).click();
  await until(() => document.querySelector(`.vp-doc.${path.slice(0, -5).replaceAll('/', '_')}`));
  const shown = [];
  for (const box of document.querySelectorAll('.live')) {
    box.querySelector('button.main').click();
    await until(() => !/^(Running…)?$/.test(box.querySelector('.status').textContent));
    const text = [...box.querySelectorAll('.output pre')].map(({ textContent }) => textContent).join('\n');
    shown.push({ text, plots: box.querySelectorAll('.plot > svg').length });
  }
  return shown;
}

describe.skipIf(isLeftOut)('the site', () => {
  let site;
  beforeAll(async () => {
    const home = join(root, 'apps/site');
    run('node', ['node_modules/vitepress/bin/vitepress.js', 'build'], home, { NODE_ENV: 'production' });
    site = await browse(join(home, 'dist'));
  }, 240_000);
  afterAll(() => site?.close());

  /** Buttons do nothing until Vue has taken the page over. */
  async function open(path) {
    const opened = await site.open(path);
    await opened.page.waitForFunction("document.querySelector('#app').__vue_app__");
    return opened;
  }

  async function runLive(box) {
    await box.getByRole('button', { name: 'Run' }).click();
    await box.getByText(/^Ran in/).waitFor(SLOW);
    return box.locator('.output');
  }

  const live = examples.filter(({ isLive }) => isLive);
  let reader;
  test.each([...new Set(live.map(({ page }) => page))])('%s prints what Node prints', async (source) => {
    const { page, problems } = (reader ??= await open('/choosing.html'));
    const own = live.filter((example) => example.page === source);
    const path = source.replace(/^docs(.*)md$/, '$1html');
    const inNode = async () => {
      const all = [];
      for (const { code } of own) all.push(await runExample(code));
      return all;
    };
    const [shown, printed] = await Promise.all([page.evaluate(runPage, path), inNode()]);
    expect(shown).toHaveLength(own.length);
    printed.forEach((calls, k) => {
      const lines = calls.map((values) => values.map((value) => formatValue(value)).join(' '));
      const texts = lines.filter((line) => !line.startsWith('<svg'));
      expect(lines.join(' ')).toMatch(/\S/);
      expect(lines.join(' ')).not.toMatch(/\b(NaN|undefined)\b/);
      expectSameText(shown[k].text, texts.join('\n'));
      expect(shown[k].plots).toBe(lines.length - texts.length);
    });
    expect(problems.splice(0)).toEqual([]);
  });

  test('an example can be edited, shows its errors, and can be stopped', async () => {
    const { page } = await open('/start.html');
    const box = page.locator('.live').first();
    await box.getByRole('button', { name: 'Edit' }).click();
    await box
      .locator('textarea')
      .fill("import { fit } from 'summand';\nconsole.log(6 * 7);\nawait fit({ a: [1] }, { target: 'b' });");
    expect(await (await runLive(box)).locator('pre').allTextContents()).toEqual([
      '42',
      expect.stringMatching(/^SummandError.*"b"/),
    ]);
    await box.locator('textarea').fill('for (;;);');
    await box.getByRole('button', { name: 'Run' }).click();
    await box.getByRole('button', { name: 'Stop' }).click();
    expect(await box.getByRole('status').textContent()).toBe('Stopped');
    await page.close();
  });

  test('search finds a page', async () => {
    const { page, problems } = await open('/');
    await page.getByRole('button', { name: 'Search' }).click();
    await page.locator('#localsearch-input').fill('backfitting');
    await page.locator('.result[href*="methods/spam"]').first().waitFor();
    expect(problems).toEqual([]);
    await page.close();
  });

  testPlayground(() => open('/playground.html'));
});
