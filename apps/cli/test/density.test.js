import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inRepository, scratch, summand } from './run.js';

const file = scratch();
const penguins = inRepository('data/penguins.csv');

test('a conditional density is saved, drawn, sampled and used to predict', () => {
  const outputs = ['--out', file('model.json'), '--plot', file('plot.svg'), '--sample', file('rows.csv')];
  const table = file(
    'small.csv',
    `x,y\n${Array.from({ length: 60 }, (_, i) => `${i},${i / 20 + Math.sin(i * i)}`).join('\n')}\n`,
  );
  expect(JSON.parse(summand('density', table, '--target', 'y', '--json', ...outputs).stdout).n).toBe(60);
  expect(readFileSync(file('plot.svg'), 'utf8')).toContain('y given x');
  expect(readFileSync(file('rows.csv'), 'utf8').trim().split('\n')).toHaveLength(61);
  expect(summand('predict', file('model.json'), table).stdout).toMatch(/^prediction,q05,median,q95/);
});

test('graph gives its edges as pairs of names', () => {
  const { stdout, stderr } = summand('graph', penguins, '--json', '--set', 'refit=false', '--set', 'size=3');
  expect(JSON.parse(stdout).edges.map((edge) => edge.join(' '))).toContainEqual(expect.stringMatching(/flipper.*mass/));
  expect(stderr).toContain('hold labels');
});

test('flags that do not go together are refused', () => {
  expect(summand('density', penguins, '--by', 'island')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--by needs --target'),
  });
});

test('graph takes a basis, a penalty and a tuner', () => {
  const flags = ['--basis', 'natural-spline', '--penalty', 'group-mcp', '--tuner', 'bic', '--set', 'size=3'];
  const { stdout } = summand('graph', penguins, '--columns', 'flipper_length_mm,body_mass_g', '--json', ...flags);
  expect(JSON.parse(stdout).edges).toEqual([['flipper_length_mm', 'body_mass_g']]);
});
