import { expect, test } from 'vitest';
import { importCycles, importedFile, importProblem } from './imports.js';

const manifest = { dependencies: { '@summand/solver': '*', '@summand/cosso': '*' } };

test.each([
  ['packages/spam/src/a.ts', '@summand/solver', undefined],
  ['packages/spam/src/a.ts', '@summand/solver/internal', undefined],
  ['packages/spam/src/a.ts', '@summand/cosso/internal', 'is not in a lower layer'],
  ['apps/cli/src/a.ts', '@summand/cosso', undefined],
  ['packages/io/src/node.ts', 'node:fs', undefined],
  ['packages/spam/src/deep/a.ts', '../b.js', undefined],
  ['packages/spam/src/a.ts', '@summand/cosso', 'is not in a lower layer'],
  ['packages/numerics/src/a.ts', '@summand/solver', 'is not in a lower layer'],
  ['packages/spam/src/a.ts', 'node:fs', 'would not run in a browser'],
  ['packages/spam/src/a.ts', 'ml-matrix', 'is not among its dependencies'],
  ['packages/spam/src/a.ts', '../../cosso/src/index.js', 'leaves its package by a relative path'],
])('%s importing %s', (file, specifier, problem) => expect(importProblem(file, specifier, manifest)).toBe(problem));

test('a cycle of any length is found, and a diamond is none', () => {
  const cycles = (graph) => importCycles(new Map(Object.entries(graph))).map((cycle) => cycle.join(''));
  expect(cycles({ a: ['b', 'c'], b: ['d'], c: ['d'], d: [] })).toEqual([]);
  expect(cycles({ a: ['b'], b: ['c'], c: ['d', 'e'], d: ['b', 'b'], e: ['e'] })).toEqual(['bcdb', 'ee']);
  expect(importedFile('packages/spam/src/deep/a.ts', '../b.js')).toBe('packages/spam/src/b.ts');
});
