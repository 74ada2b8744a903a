import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inRepository, scratch, summand } from './run.js';

const penguins = inRepository('data/penguins.csv');
const path = scratch();
const json = (...args) => {
  const { status, stdout, stderr } = summand(...args, '--json');
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
};

test('test location finds that species differ in mass', () => {
  expect(json('test', 'location', penguins, '--target', 'body_mass_g', '--by', 'species').pValue).toBeLessThan(1e-10);
});

test('pool gives the same answer from rows and from shared summaries', () => {
  const flags = [penguins, '--target', 'body_mass_g', '--site', 'species', '--columns', 'flipper_length_mm'];
  const direct = json('pool', ...flags, '--plot', path('pool.svg'));
  json('pool', ...flags, '--share', path('sites.json'));
  expect(json('pool', path('sites.json'), '--summaries').statistic).toBe(direct.statistic);
  expect(readFileSync(path('pool.svg'), 'utf8')).toMatch(/>pooled</);
});

test('harmonize saves a model that corrects new rows', () => {
  const rows = [1, 2, 4, 7, 11, 16, 30].flatMap((value) => [`a,${value}`, `<b>,${10 * value + 5}`]);
  const file = path('labs.csv', ['lab,x', ...rows].join('\n'));
  json(
    'harmonize',
    file,
    '--site',
    'lab',
    '--reference-site',
    'a',
    '--out',
    path('model.json'),
    '--plot',
    path('labs.svg'),
  );
  expect(readFileSync(path('labs.svg'), 'utf8')).not.toContain('<b>');
  const { corrected } = json('harmonize', path('new.csv', 'lab,x\n<b>,35\na,35\n'), '--model', path('model.json'));
  expect(corrected.x).toEqual([expect.closeTo(3, 4), 35]);
});

test('harmonize transforms both sites', () => {
  const rows = [1, 2, 3, 4, 5, 6, 7, 8, 9, 11].flatMap((value) => [`a,${value}`, `b,${value + value ** 2 / 10}`]);
  const file = path('bent.csv', ['lab,x', ...rows].join('\n'));
  const flags = ['--site', 'lab', '--reference-site', 'a', '--reference-transform', 'quadratic'];
  const { sites, coefficients } = json('harmonize', file, ...flags, '--least-slope', '0.1');
  expect(sites[0].after).toBeCloseTo(0, 4);
  expect(coefficients.filter(({ site }) => site === 'a')).toHaveLength(3);
});

test('multi-site-lasso takes a family, a penalty and a tuner, and its model predicts', () => {
  const flags = [
    '--target',
    'sex',
    '--site',
    'species',
    '--family',
    'binomial',
    '--penalty',
    'group-lasso',
    '--tuner',
    'bic',
  ];
  const { classes, shared } = json('multi-site-lasso', penguins, ...flags, '--out', path('sex.json'));
  expect([classes.length, shared]).toEqual([2, expect.arrayContaining(['body_mass_g'])]);
  expect(summand('predict', path('sex.json'), penguins).stdout).toMatch(/prediction\r?\n.*0\.\d+/);
});
