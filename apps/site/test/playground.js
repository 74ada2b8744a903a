// The playground's tests. They run within those of the site, which is built once.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readTable } from '@summand/io';
import { compare, fit, loadModel } from 'summand';
import { expect, onTestFinished, test } from 'vitest';
import { root } from '../../../scripts/workspace.js';

const SLOW = { timeout: 100_000 };
const DOSE = '<script>alert(1)</script>';
const AGE = "age, in 'years'";
const FILE = "the clinic's visits.csv";

/** Counts of visits by 50 patients. Multiples of irrational numbers stand in for random ones. */
const VISITS = Array.from({ length: 200 }, (_, i) => {
  const [dose, age, spare, noise] = [2, 3, 5, 7].map((prime) => (i * Math.sqrt(prime)) % 1);
  const visits = Math.floor(Math.exp(2 * dose + age + (i % 3 === 0)) + 2 * noise);
  return [
    `p${i % 50}`,
    dose.toFixed(3),
    Math.round(20 + 60 * age),
    i % 3 ? 'north' : 'south',
    spare.toFixed(3),
    visits,
  ];
});
const TEXT = [['patient', DOSE, `"${AGE}"`, 'ward', 'spare', 'visits'], ...VISITS].join('\n');

const near = (values, digits) => Array.from(values, (value) => expect.closeTo(value, digits));

function driverOf(page) {
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  return {
    press,
    field: (name) => page.getByLabel(name, { exact: true }),
    tab: (name) => page.getByRole('tab', { name }).click(),
    async drop(name, text) {
      const dataTransfer = await page.evaluateHandle(
        (file) => {
          const transfer = new globalThis.DataTransfer();
          transfer.items.add(new File([file.text], file.name));
          return transfer;
        },
        { name, text },
      );
      await page.dispatchEvent('.drop', 'drop', { dataTransfer });
      await page.getByText(`${name}: `).waitFor();
    },
    async download(name) {
      const [file] = await Promise.all([page.waitForEvent('download'), press(name)]);
      return readFileSync(await file.path(), 'utf8');
    },
    async copy(form) {
      await press(form);
      await press('Copy');
      await page.getByText('Copied').waitFor();
      return page.evaluate('navigator.clipboard.readText()');
    },
  };
}

/** Runs a shell command in a folder that has the table, and Summand as a command and as packages. */
function runBesideTable(command) {
  const cwd = mkdtempSync(join(tmpdir(), 'summand-playground-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  writeFileSync(join(cwd, FILE), TEXT);
  symlinkSync(join(root, 'apps/site/node_modules'), join(cwd, 'node_modules'));
  const env = { ...process.env, CLI: join(root, 'apps/cli/bin/summand.js') };
  return execFileSync('sh', ['-c', `summand() { node "$CLI" "$@"; }\n${command}`], {
    cwd,
    env,
    encoding: 'utf8',
    stdio: 'pipe',
  });
}

export function testPlayground(open) {
  test('the playground cancels, fits a dropped file, slides and downloads', async () => {
    const { page, problems } = await open();
    const { press, drop, download, tab } = driverOf(page);
    await press('concrete-mixes');
    await press('Fit');
    await page.locator('progress').waitFor();
    await press('Cancel');
    expect(await page.locator('.summary').count()).toBe(0);

    await drop(FILE, TEXT);
    await press('Fit');
    await page.locator('#lambda').waitFor(SLOW);
    const data = await readTable(TEXT);
    const [theirs, ours] = [loadModel(await download('Download model')), await fit(data, { target: 'visits' })];
    expect([...theirs.predict(data)]).toEqual(near(ours.predict(data), 4));
    expect(await page.locator('.findings').textContent()).toMatch(/against \S+ for always guessing/);
    expect(await page.locator('.plots').first().textContent()).toContain(DOSE);
    expect(await page.locator('.playground script').count()).toBe(0);
    expect(await download('Download report')).toMatch(/From the clinic[^]*&#60;script&#62;alert/);
    await page.getByRole('img', { name: 'ward', exact: true }).getByText('south').hover({ force: true });
    expect(await page.getByRole('tooltip').textContent()).toMatch(/^south\n/);

    await page.locator('#lambda').fill('1');
    await page.getByRole('img', { name: 'Regularisation path' }).waitFor();
    const sparse = loadModel(await download('Download model'));
    expect(sparse.selected.length).toBeLessThan(ours.selected.length);
    await tab('Code');
    await press('Command');
    const again = loadModel(runBesideTable(`${await page.locator('pre.code').textContent()} >&2 && cat model.json`));
    expect([...again.predict(data)]).toEqual(near(sparse.predict(data), 2));
    expect(problems).toEqual([]);
    await page.close();
  });

  test('the playground takes choices, explains and changes a row, compares, and gives code that agrees', async () => {
    const { page, problems } = await open();
    await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    const { press, drop, download, field, tab, copy } = driverOf(page);
    await drop(FILE, TEXT);
    await field('Family').selectOption('gamma');
    await field('Groups').selectOption('patient');
    await page.getByRole('checkbox', { name: 'spare' }).uncheck();
    await field(`Direction of ${AGE}`).selectOption('increasing');
    await press('Fit');
    await page.locator('.summary').waitFor(SLOW);
    const data = await readTable(TEXT);
    const options = { target: 'visits', family: 'gamma', groups: 'patient', ignore: ['spare'] };
    const model = await fit(data, { ...options, increasing: [AGE] });
    const predictions = near(model.predict(data), 4);
    expect([...loadModel(await download('Download model')).predict(data)]).toEqual(predictions);

    await tab('Rows');
    await press('Next');
    await press('Explain row 13');
    const predicted = async () => Number((await page.locator('output').textContent()).split(': ')[1]);
    await expect.poll(predicted).toBeCloseTo(model.predict(data)[12], 1);
    await page.getByRole('img', { name: 'How the prediction is built' }).waitFor();
    const editor = (name) => page.locator('.explained').getByLabel(name, { exact: true });
    await editor(AGE).fill('old');
    await page.getByText(/has the text "old"/).waitFor();
    const row = { [DOSE]: 0.25, [AGE]: 75, ward: 'north' };
    await editor(DOSE).fill('0.25');
    await editor(AGE).fill('75');
    await editor('ward').selectOption('north');
    await expect.poll(predicted).toBeCloseTo(model.predict([row])[0], 2);

    await tab('Compare');
    for (const name of [/^spam/, /^gam/]) await page.getByRole('checkbox', { name }).uncheck();
    await press('Compare');
    const { methods } = await compare(data, { ...options, methods: { auto: fit } });
    const table = await page.locator('.comparison').textContent(SLOW);
    for (const { method, loss } of methods)
      expect(Number(new RegExp(`^${method}  +(\\S+)`, 'm').exec(table)[1])).toBeCloseTo(loss, 3);
    expect(table).toContain('auto, monotone');

    await tab('Code');
    const saved = loadModel(runBesideTable(`${await copy('Command')} >&2 && cat model.json`));
    expect([...saved.predict(data)]).toEqual(predictions);
    const printed = runBesideTable(`node --input-type=module <<'END'\n${await copy('Library code')}END`);
    expect(printed.trim()).toBe(model.summary().trim());
    const { predict } = await import(`data:text/javascript,${encodeURIComponent(await copy('JavaScript'))}`);
    expect(predict(row)).toBeCloseTo(model.predict([row])[0], 4);
    expect(await copy('SQL')).toContain('SELECT');
    expect(await copy('Python')).toContain('def predict(row)');

    await field('Groups').selectOption('');
    await page.getByText('The result below is of your earlier choices.').waitFor();
    expect(problems).toEqual([]);
    await page.close();
  });
}
