import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { browse, findChromium } from '../../../scripts/browser.js';
import { examples } from '../../../scripts/examples.js';
import { root, run } from '../../../scripts/workspace.js';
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

/** In the browser: follows a link to a page, and reads each of its examples before and after pressing Run. */
async function runPage(path) {
  const { document } = globalThis;
  const until = async (holds) => {
    while (!holds()) await new Promise((resume) => setTimeout(resume, 20));
  };
  const read = (box) => ({
    text: [...box.querySelectorAll('.output pre')].map(({ textContent }) => textContent).join('\n'),
    plots: [...box.querySelectorAll('.plot > svg')].map((plot) => plot.getAttribute('aria-label')),
    isBroken: /\b(NaN|undefined)\b/.test(box.querySelector('.output').innerHTML),
  });
  document.querySelector(`.VPSidebar a[href="${path}"]`).click();
  await until(() => document.querySelector(`.vp-doc.${path.slice(0, -5).replaceAll('/', '_')}`));
  const shown = [];
  for (const box of document.querySelectorAll('.live')) {
    const built = read(box);
    box.querySelector('button.main').click();
    await until(() => !/^(Running…|Edit.*)$/.test(box.querySelector('.status').textContent));
    shown.push({ built, ran: read(box), status: box.querySelector('.status').textContent });
  }
  return shown;
}

describe.skipIf(isLeftOut)('the site', () => {
  let site;
  beforeAll(async () => {
    const home = join(root, 'apps/site');
    const env = { NODE_ENV: 'production', SITE_WITHOUT_REFERENCE: '1' };
    run('node', ['node_modules/vitepress/bin/vitepress.js', 'build'], home, env);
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

  const live = examples.filter(({ isLive, page }) => isLive && page !== 'docs/index.md');
  let reader;
  test.each([...new Set(live.map(({ page }) => page))])('%s prints what Node printed for it', async (source) => {
    const { page, problems } = (reader ??= await open('/choosing.html'));
    const shown = await page.evaluate(runPage, source.replace(/^docs(.*)md$/, '$1html'));
    expect(shown).toHaveLength(live.filter((example) => example.page === source).length);
    for (const { built, ran, status } of shown) {
      expect(built.text + built.plots).toMatch(/\S/);
      expect(status).toMatch(/^Ran in/);
      expect([built.isBroken, ran.isBroken]).toEqual([false, false]);
      expectSameText(ran.text, built.text);
      expect(ran.plots).toEqual(built.plots);
    }
    expect(problems.splice(0)).toEqual([]);
  });

  test('the home page shows its fit above its code, with no script and on a phone', async () => {
    const { page } = await site.open('/', { javaScriptEnabled: false, viewport: { width: 375, height: 800 } });
    const plot = await page.locator('.plot > svg').first().boundingBox();
    const code = await page.locator('.live .language-js').boundingBox();
    expect(plot.y + plot.height).toBeLessThan(code.y);
    expect(plot.x + plot.width).toBeLessThanOrEqual(375);
    expect(await page.locator('.output pre').textContent()).toMatch(/hba1c[^]*New rows/);
    await page.close();
  });

  test('an example shows values on hover, can be edited, shows its errors, and can be stopped and reset', async () => {
    const { page } = await open('/start.html');
    const box = page.locator('.live').first();
    const editor = box.getByRole('textbox');
    const built = await box.locator('.output').textContent();
    await expect
      .poll(async () => {
        await box.locator('[data-tips]').first().hover();
        return page.getByRole('tooltip').allTextContents();
      }, SLOW)
      .toEqual([expect.stringMatching(/Adelie|Gentoo|Chinstrap/)]);
    await editor.fill("import { fit } from 'summand';\nconsole.log(6 * 7);\nawait fit({ a: [1] }, { target: 'b' });");
    await box.locator('.output.stale').waitFor();
    await expect.poll(() => box.locator('.code-string').allTextContents(), SLOW).toEqual(["'summand'", "'b'"]);
    expect(await (await runLive(box)).locator('pre').allTextContents()).toEqual([
      '42',
      expect.stringMatching(/^SummandError.*"b"/),
    ]);
    await editor.fill('for (;;);');
    await editor.press('ControlOrMeta+Enter');
    await box.getByRole('button', { name: 'Stop' }).click();
    expect(await box.getByRole('status').textContent()).toBe('Stopped');
    await box.getByRole('button', { name: 'Reset' }).click();
    expect(await editor.textContent()).toContain('penguins.csv');
    expect(await box.locator('.output:not(.stale)').textContent()).toBe(built);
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
