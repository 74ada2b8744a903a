import { expect, test } from 'vitest';
import { findChromium } from './browser.js';
import { examples, runExample } from './examples.js';

// With a browser, the site's tests run the live examples of the docs, in Node too. Set ALL_EXAMPLES to run them here.
const own = examples.filter(({ isLive }) => !isLive || !findChromium() || process.env.ALL_EXAMPLES);

test.each(own.map(({ name, code }) => [name, code]))('%s', async (_, code) => {
  const printed = (await runExample(code)).flat();
  expect(printed.map(String).join('')).toMatch(/\S/);
  expect(printed.map(String).join(' ')).not.toMatch(/\b(NaN|undefined)\b/);
});
