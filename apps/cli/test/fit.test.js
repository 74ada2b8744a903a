import { existsSync, readFileSync } from 'node:fs';
import { loadModel } from '@summand/additive';
import { readTableFile } from '@summand/io/node';
import { expect, test } from 'vitest';
import { inRepository, scratch, summand } from './run.js';

const file = scratch();
const penguins = inRepository('data/penguins.csv');
const spam = (...args) => summand('fit', penguins, '--method', 'spam', ...args);

test('fit saves a model, and predict gives its probabilities row by row', async () => {
  const fit = spam(
    '--target',
    'sex',
    '--ignore',
    'island',
    '--seed',
    '2',
    '--threads',
    '1',
    '--json',
    '--out',
    file('model.json'),
  );
  expect(JSON.parse(fit.stdout)).toMatchObject({
    n: 333,
    family: 'binomial',
    method: 'spam',
    selected: expect.arrayContaining(['body_mass_g']),
    warnings: [expect.stringMatching(/11 rows/)],
  });
  expect(fit.stderr).toMatch(/^warning: Left out 11 rows/);
  const [header, ...rows] = summand('predict', file('model.json'), penguins).stdout.trim().split('\n');
  expect(header).toBe('prediction');
  expect(rows.map(Number)).toEqual([
    ...loadModel(readFileSync(file('model.json'), 'utf8')).predict(await readTableFile(penguins)),
  ]);
});

test('components are chosen by name, from a plugin too', () => {
  const plugin = inRepository('packages/spam/test/own-plugins.js');
  const fit = spam(
    '--target',
    'body_mass_g',
    '--plugin',
    plugin,
    '--basis',
    'hinges',
    '--penalty',
    'group-mcp:gamma=4',
    '--tuner',
    'bic',
    '--out',
    file('own.json'),
  );
  expect(fit.stdout).toMatch(/by BIC[^]*species +factor/);
  expect(summand('predict', file('own.json'), penguins)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/Unknown basis/),
  });
  expect(summand('predict', file('own.json'), penguins, '--plugin', plugin).status).toBe(0);
});

test.each([
  [['--target', 'sexx'], /Did you mean "sex"/],
  [['--target', 'sex', '--familly', 'binomial'], /Did you mean --family/],
  [['--target', 'sex', '--seed', 'soon'], /Expected a number/],
  [['--target', 'sex', '--family', 'gaussian'], /must hold numbers/],
  [[], /--target/],
])('%j ends with status 2 and writes nothing', (args, message) => {
  expect(spam(...args, '--out', file('never.json'))).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
  expect(existsSync(file('never.json'))).toBe(false);
});

test('the data file is never overwritten', () => {
  const data = file('data.csv', readFileSync(penguins));
  expect(summand('fit', data, '--target', 'sex', '--out', data).status).toBe(2);
  expect(readFileSync(data)).toEqual(readFileSync(penguins));
});

test('a column name cannot steer the terminal', () => {
  const rows = Array.from({ length: 30 }, (_, i) => `${i},${i + (i % 3) / 2}`);
  const { stdout } = summand(
    'fit',
    file('escape.csv', ['\x1b[2Jx,y', ...rows].join('\n')),
    '--target',
    'y',
    '--method',
    'spam',
  );
  expect(stdout).toContain('\\u001b[2Jx');
  expect(stdout).not.toContain('\x1b');
});

test('with no method it fits automatically, and predict gives labels and probabilities', () => {
  const fit = JSON.parse(summand('fit', penguins, '--target', 'species', '--json', '--out', file('auto.json')).stdout);
  expect(fit).toMatchObject({ n: 344, method: 'auto', family: 'multinomial' });
  const [header, first] = summand('predict', file('auto.json'), penguins).stdout.split('\n');
  expect(header).toBe('prediction,probability_Adelie,probability_Chinstrap,probability_Gentoo');
  expect(first).toMatch(/^Adelie,0\.9/);
});

test('--predictive gives limits for a new row of numbers, and a set of labels for classes', async () => {
  const predict = (target) => {
    summand('fit', penguins, '--target', target, '--method', 'gam', '--out', file('new-row.json'));
    return summand('predict', file('new-row.json'), penguins, '--interval', '0.9', '--predictive', '--json').stdout;
  };
  const { lower, upper } = JSON.parse(predict('body_mass_g'));
  const masses = (await readTableFile(penguins)).numbers('body_mass_g');
  expect(masses.filter((y, i) => lower[i] <= y && y <= upper[i]).length / masses.length).toBeCloseTo(0.9, 1);
  const { prediction, labels } = JSON.parse(predict('sex'));
  expect(labels.every((set, i) => set.includes(prediction[i] > 0.5 ? 'male' : 'female'))).toBe(true);
});

test('--inference gives every candidate column a p-value', () => {
  const args = ['fit', penguins, '--target', 'body_mass_g', '--interactions', 'none', '--inference'];
  const { pValues } = JSON.parse(summand(...args, '--json').stdout);
  expect(pValues.sex).toBeLessThan(1e-6);
  expect(pValues.species).toBeLessThan(0.01);
  expect(pValues.island).toBeGreaterThan(0.05);
  expect(summand(...args, '--screen', 'dcsis').stderr).toContain('cannot go with --screen');
});
