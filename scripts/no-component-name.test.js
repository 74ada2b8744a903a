import { Linter } from 'eslint';
import tseslint from 'typescript-eslint';
import { expect, test } from 'vitest';
import { noComponentName } from './no-component-name.js';

const config = {
  languageOptions: { parser: tseslint.parser },
  plugins: { summand: { rules: { rule: noComponentName } } },
  rules: { 'summand/rule': 'error' },
};
const reports = (code) => new Linter().verify(code, config).map(({ messageId, message }) => messageId ?? message);

test.each([
  "loss.name === 'gaussian'",
  "'mine' !== data.loss!.name",
  "smoothers[0].name === 'mine'",
  "options.tuner === 'cv'",
  "(options.family ?? 'binomial') !== 'binomial'",
  "const { name: own } = sample.loss; own === 'mine'",
  "const { loss: { name } } = sample; name === 'mine'",
  "function f({ name }: Loss) { return name === 'mine'; }",
  "const own = ok ? tuner.name : undefined; own === 'mine'",
  "rule.name === 'sure'",
  "['k-fold', 'hold-out'].includes(tuner?.name)",
  "const KNOWN = new Set(['a']); KNOWN.has(model.family)",
  "import { MINE } from './a.js'; loss.name === MINE",
  'loss.name !== poissonIdentity().name',
  "loss.name.startsWith('poisson')",
  '/^poisson/.test(loss.name)',
  "switch (basis.name) { case 'a': case 'b': }",
  '({ gaussian, poisson })[family]()',
  "const TITLES = { qut: 'QUT' }; TITLES[rule.name]",
  'const TITLES = { a: 1 }; Object.hasOwn(TITLES, tuner.name)',
  "checkChoice('family', options.family, ['gaussian'] as const)",
])('reports %s', (code) => expect(reports(code)).toEqual(['asked']));

test.each([
  "column.name === 'age'",
  'term.name === name',
  "error.name === 'AbortError'",
  "column.type === 'factor'",
  "typeof family === 'string'",
  'options.family === undefined',
  'throw new Error(`${loss.name} has no mean`)',
  'plugin.losses[loss.name]',
  'Object.hasOwn(shelf, component.name)',
  'const seen = new Set(); seen.has(basis.name)',
  "penalty.scaling === 'none'",
  "prepare({ family: 'gaussian' })",
])('allows %s', (code) => expect(reports(code)).toEqual([]));
