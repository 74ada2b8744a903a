import { expect, test } from 'vitest';
import { inRepository, scratch, summand } from './run.js';

const path = scratch();
const PENGUINS = inRepository('data/penguins.csv');

test('the help leads with fit and an example', () => {
  const { stdout } = summand('--help');
  expect(stdout).toMatch(/Examples:\n {2}summand fit /);
  expect(stdout).toMatch(/Fit a model and use it:\n {2}fit .*\n {2}predict /);
});

test('the help of fit groups its flags, and leaves those for files to inspect', () => {
  const { stdout } = summand('fit', '--help');
  expect(stdout).toMatch(/Options:\n {2}--target/);
  expect(stdout).toMatch(/What the rows are:\n {2}--weights/);
  expect(stdout).toMatch(/\n {2}partially-linear {2}an /);
  expect(stdout).not.toContain('--date-order');
  expect(summand('inspect', '--help').stdout).toContain('--date-order');
});

test.each([
  [['fit', PENGUINS, '--taget', 'sex'], 'Did you mean --target?'],
  [['test', 'location', PENGUINS, '--delimeter=;'], 'Did you mean --delimiter?'],
  [['fit', PENGUINS, '--target', 'sex', '--family', 'logistic'], 'Did you mean "binomial"?'],
  [['fit', PENGUINS, '--target', 'sex', '--method', 'zzz'], '"sramlet", "svm".'],
  [['predict', PENGUINS, 'model.json'], 'is not a saved model. Name the model first'],
  [['score', path('table.parquet', Uint8Array.of(80, 65, 82, 49, 255, 0, 200)), 'model.json'], 'Name the model first'],
  [['show', path('cut.json', '{"format":"summand-model","vers')], 'damaged or incomplete'],
])('a slip gets its remedy, case %#', (args, remedy) => {
  expect(summand(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(remedy) });
});
