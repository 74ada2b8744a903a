import {
  checkChoice,
  checkKeys,
  checkNumber,
  printable,
  quote,
  quoteAll,
  suggest,
  SummandError,
} from '@summand/kernel';
import { expect, test } from 'vitest';
import { expectRefusal } from './helpers.js';

test.each([
  [{ min: 1 }, 1, 0.999, 'a finite number, at least 1; it is 0.999.'],
  [{ max: 1 }, 1, 1.001, 'a finite number, at most 1; it is 1.001.'],
  [{ above: 0 }, 1e-300, 0, 'a finite number, above 0; it is 0.'],
  [{ below: 1 }, 0.999, 1, 'a finite number, below 1; it is 1.'],
  [{ integer: true, min: 2, max: 5 }, 3, 2.5, 'a whole number, at least 2, at most 5; it is 2.5.'],
  [undefined, -1e300, NaN, 'a finite number; it is NaN.'],
  [{}, 0.5, Infinity, 'it is Infinity'],
  [{}, 0, -Infinity, 'it is -Infinity'],
  [{}, 1, '1', 'it is "1".'],
  [{}, 0, null, 'it is "null".'],
])('checkNumber with %j takes %s and refuses %s', (limits, good, bad, text) => {
  expect(checkNumber('k', good, limits)).toBe(good);
  expectRefusal(() => checkNumber('k', bad, limits), 'invalid-option', 'k must be', text);
});

test('checkChoice returns a choice, and suggests one for a slip', () => {
  expect(checkChoice('rule', 'min', ['max', 'min'])).toBe('min');
  expectRefusal(
    () => checkChoice('rule', 'mni', ['max', 'min']),
    'invalid-option',
    'rule "mni"',
    'Did you mean "min"?',
  );
});

test('checkKeys refuses an unknown key unless it is undefined, and anything but an object', () => {
  expect(() => checkKeys('fit', { seed: 1, other: undefined }, ['seed'])).not.toThrow();
  expectRefusal(
    () => checkKeys('fit', { seed: 1, sede: 0 }, ['seed']),
    'invalid-option',
    'fit has no option "sede"',
    '"seed"',
  );
  for (const options of [null, 3, 'seed', undefined])
    expectRefusal(() => checkKeys('fit', options, []), 'invalid-option', 'object of options');
});

test.each([
  ['cemnt', ['water', 'cement'], 'cement'],
  ['cemment', ['cement'], 'cement'],
  ['xcement', ['cement'], 'cement'],
  ['ement', ['cement'], 'cement'],
  ['ecment', ['cement'], 'cement'],
  ['gae', ['age'], 'age'],
  [' AGE  ', ['age'], 'age'],
  ['abcdef', ['abcdxy', 'abcdex', 'abcdey'], 'abcdex'],
  ['abcdef', ['abcdxy'], 'abcdxy'],
  ['abcdef', ['abcxyz'], undefined],
  ['abc', ['bca'], undefined],
  ['abc', ['xac'], undefined],
  ['abc', ['bxc'], undefined],
  ['abc', ['abcde'], undefined],
  ['xyabc', ['abc'], undefined],
  ['x', ['y'], undefined],
])('for %j among %j, suggest offers %j: one edit in three letters', (name, choices, nearest) =>
  expect(suggest(name, choices)).toBe(nearest ? `Did you mean "${nearest}"?` : `Choose from "${choices[0]}".`),
);

test('text in messages is escaped, cut and counted', () => {
  expect(suggest('a', [])).toBe('There are none to choose from.');
  expect(printable('é\x1b[2J\n\u202e\u2028\u2067 ')).toBe('é\\u001b[2J\\u000a\\u202e\\u2028\\u2067 ');
  expect(quote('a'.repeat(80))).toBe(`"${'a'.repeat(80)}"`);
  expect(quote(`\t${'a'.repeat(80)}`)).toBe(`"\\u0009${'a'.repeat(76)}..."`);
  expect(quoteAll(['a', 'b'], 2)).toBe('"a", "b"');
  expect(quoteAll([...'abcde'], 2)).toBe('"a", "b" and 3 more');
  expect(quoteAll([...'abcdefghi'])).toMatch(/"h", "i"$/);
  expect(quoteAll([...'abcdefghij'])).toMatch(/"h" and 2 more$/);
});

test('an error from another copy of the kernel counts as a SummandError', () => {
  expect(new SummandError('aborted', 'text', { cause: 7 })).toMatchObject({
    code: 'aborted',
    message: 'text',
    cause: 7,
  });
  const errors = [Object.assign(new Error(), { name: 'SummandError' }), new Error(), { name: 'SummandError' }];
  expect(errors.map((error) => error instanceof SummandError)).toEqual([true, false, false]);
});

test('a suggestion compares only the first 80 characters', () => {
  const start = 'a'.repeat(80);
  expect(suggest(start + 'b'.repeat(99), [start])).toBe(`Did you mean "${start}"?`);
});
