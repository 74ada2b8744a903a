import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { inRepository, scratch, summand } from './run.js';

const file = scratch();
const penguins = inRepository('data/penguins.csv');
const model = file('model.json');
const roles = ['--target', 'sex', '--columns', 'body_mass_g,species'];
const json = (...args) => JSON.parse(summand(...args, '--json').stdout);
let fitted;

beforeAll(() => {
  const outputs = ['--out', model, '--report', file('report.html')];
  fitted = json('fit', penguins, ...roles, '--method', 'gam', '--positive', 'Female', ...outputs);
});

test("the fit's report names its file without the folder, its class and the columns left out", () => {
  const page = readFileSync(file('report.html'), 'utf8').replaceAll('&#34;', '"');
  expect(page).toContain('From penguins.csv.');
  expect(page).toContain('"sex" is "female"');
  expect(page).toMatch(/"island", .*Left out on request/);
});

test('show repeats what the fit said, and writes its page', () => {
  const { classes, terms, n } = fitted;
  expect(json('show', model, '--report', file('page.html'))).toMatchObject({ classes, terms, n });
  expect(classes).toEqual(['male', 'female']);
  expect(readFileSync(file('page.html'), 'utf8')).toContain('<svg');
});

test('score on the training rows gives back the deviances of the fit', () => {
  const { deviance, nullDeviance } = fitted.statistics;
  const { n, logLoss, baseline, by } = json('score', model, penguins, '--by', 'island');
  expect([2 * n * logLoss, 2 * n * baseline]).toEqual(
    [deviance, nullDeviance].map((value) => expect.closeTo(value, 4)),
  );
  expect(by.groups.map(({ label }) => label)).toEqual(['Biscoe', 'Dream', 'Torgersen']);
});

test('compare lists each method, or why it could not run', () => {
  const { methods } = json('compare', penguins, ...roles, '--methods', 'gam,messo', '--folds', '2', '--threads', '1');
  expect(methods.slice(2)).toMatchObject([
    { method: 'constant', loss: expect.closeTo(Math.LN2, 2) },
    { method: 'messo', reason: expect.stringContaining('"sex"') },
  ]);
});

test('predict gives a file of many chunks one header, each warning once, and its class', () => {
  const lines = Array.from({ length: 20_000 }, (_, i) => `${4000 + (i % 2)},${i % 4 < 2 ? 'Adelie' : 'Dodo'}`);
  const rows = (last) => file('many.csv', ['body_mass_g,species', ...lines, last].join('\n'));
  const { stdout, stderr } = summand('predict', model, rows('4000,Adelie'), '--reasons', '1');
  const [header, ...body] = stdout.trimEnd().split('\n');
  expect([header, body.length, new Set(body).size]).toEqual(['prediction,reason_1', 20_001, 4]);
  expect(body.at(-1)).toMatch(/^0\.\d+,species Adelie: [\d.]+ times the odds of female$/);
  expect(stderr).toMatch(/^warning: [^\n]*"Dodo"[^\n]*\nThe prediction is the probability of "female"\.\n$/);

  const failed = summand('predict', model, rows('Inf,Adelie'), '--reasons', '1', '--out', file('kept.csv', 'old'));
  expect([failed.status, failed.stderr]).toEqual([2, expect.stringContaining('infinite value in row 20001')]);
  expect(readFileSync(file('kept.csv'), 'utf8')).toBe('old');
  expect(readdirSync(dirname(model)).filter((name) => name.endsWith('.tmp'))).toEqual([]);
});

test('export writes a module that predicts as the command does, and a query on the table that is named', async () => {
  const { predict } = await import(
    `data:text/javascript,${encodeURIComponent(summand('export', model, '--to', 'js').stdout)}`
  );
  const { prediction } = json('predict', model, file('one.csv', 'body_mass_g,species\n4000,ADELIE'));
  expect(predict({ body_mass_g: 4000, species: 'ADELIE' })).toBeCloseTo(prediction[0], 12);
  expect(() => predict({ species: 'Adelie' })).toThrow(/no column "body_mass_g"/);
  expect(summand('export', model, '--to', 'sql', '--table', 'zoo.birds', '--id', 'ring').stdout).toMatch(
    /source\."ring"[^]*FROM "zoo"\."birds"[^]*AS "ring"/,
  );
});
