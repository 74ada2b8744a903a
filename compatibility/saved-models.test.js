// A model that a release saved opens, whole, in every later release, and answers as it did.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { poolSummaries } from '@summand/mmd-pooling';
import { describe, expect, test } from 'vitest';
import { scratch, summand } from '../apps/cli/test/run.js';
import { loadPlugins } from '../apps/cli/dist/plugins.js';
import { readModel } from '../packages/kernel/dist/index.js';
import { score } from '../packages/evaluate/dist/index.js';
import { ask, plain, revive } from './plain.js';

/** Room for sums taken in another order, and no more. It is relative to the largest number in a list. */
const TOLERANCE = 1e-9;

const home = new URL('./', import.meta.url);
const commandPlugins = await loadPlugins();
const inScratch = scratch();

/** Where `actual` lacks or changes something of `expected`. It may have more keys. */
function differences(actual, expected, tolerance = TOLERANCE, path = '', scale = 0) {
  if (typeof expected === 'number' && typeof actual === 'number') {
    if (Math.abs(actual - expected) <= tolerance * Math.max(scale, Math.abs(expected), 1e-3)) return [];
  } else if (Array.isArray(expected)) {
    if (actual?.length !== expected.length) return [`${path} has ${actual?.length} items, not ${expected.length}`];
    const largest = Math.max(0, ...expected.filter(Number.isFinite).map(Math.abs));
    return expected.flatMap((part, k) => differences(actual[k], part, tolerance, `${path}[${k}]`, largest));
  } else if (expected && actual && typeof expected === 'object') {
    return Object.keys(expected).flatMap((key) => differences(actual[key], expected[key], tolerance, `${path}.${key}`));
  }
  return actual === expected ? [] : [`${path} is ${JSON.stringify(actual)}, not ${JSON.stringify(expected)}`];
}

/** Every value under this key, at any depth. */
function valuesUnder(key, value) {
  if (!value || typeof value !== 'object') return [];
  return [value[key] ?? [], ...Object.values(value).map((part) => valuesUnder(key, part))].flat();
}

test('the comparison sees a changed number, a lost key and a shorter list, and allows a new key', () => {
  const expected = { a: [1, 2], b: { c: 'x' } };
  expect(differences({ a: [1, 2 + 1e-12], b: { c: 'x', d: 1 } }, expected)).toEqual([]);
  for (const change of [{ a: [1, 2 + 1e-7] }, { a: [1, NaN] }, { a: [1] }, { b: {} }, { b: undefined }])
    expect(differences({ ...expected, ...change }, expected)).toHaveLength(1);
});

describe.each(readdirSync(home).filter((name) => name.startsWith('format-')))('%s', (format) => {
  const path = (file) => fileURLToPath(new URL(`${format}/${file}`, home));
  const read = (file) => JSON.parse(readFileSync(path(file), 'utf8'));
  const files = readdirSync(path('models'));
  const rows = revive(read('rows.json'));

  test.each(files)('%s', async (file) => {
    const text = readFileSync(path(`models/${file}`), 'utf8');
    const { version, ...saved } = JSON.parse(text);
    const { loaders, fields, answers } = read(`answers/${file}`);
    const check = (model, how, asked) => {
      for (const { steps, result } of asked)
        expect(differences(ask(model, steps, rows), result), `${how}: ${JSON.stringify(steps)}`).toEqual([]);
    };

    const model = readModel(text, commandPlugins);
    check(model, 'the command line', answers);
    const actualFields = Object.fromEntries(Object.keys(fields).map((key) => [key, plain(model[key])]));
    expect(differences(actualFields, fields)).toEqual([]);
    expect(model.summary()).not.toMatch(/^$|undefined|NaN/);

    const again = JSON.parse(JSON.stringify(model));
    expect(again.version).toBeGreaterThanOrEqual(version);
    expect(differences(again, saved, 0), 'saved again').toEqual([]);
    check(readModel(again, commandPlugins), 'saved again', answers);

    for (const [k, [folder, loader]] of loaders.entries()) {
      const load = (await import(`../packages/${folder}/src/index.ts`))[loader];
      check(load(text), `${loader} of ${folder}`, k === 0 ? answers : answers.slice(0, 1));
    }
  });

  test('every stored model that predicts a target can be scored', () => {
    const models = files.map((file) => readModel(read(`models/${file}`), commandPlugins));
    for (const model of models.filter((own) => !own.correct)) {
      const result = score(model, rows, { event: model.loss?.coupled ? 'event' : undefined });
      expect([result.loss, result.baseline].every(Number.isFinite), model.method).toBe(true);
      expect(result.summary(), model.method).not.toMatch(/undefined|NaN/);
    }
  });

  test('summand predict reads a stored file', () => {
    const lines = rows.a.map((a, i) => `${a},${rows.b[i]},${rows.g[i]}`);
    writeFileSync(inScratch('rows.csv'), `a,b,g\n${lines.join('\n')}\n`);
    const { stdout, stderr } = summand('predict', path('models/gam.json'), inScratch('rows.csv'), '--json');
    expect(differences(JSON.parse(stdout).prediction, read('answers/gam.json').answers[0].result), stderr).toEqual([]);
  });

  test('site summaries pool as they did', () => {
    const { summaries, pooled } = read('site-summaries.json');
    expect(differences(plain(poolSummaries(summaries)), pooled)).toEqual([]);
  });

  test('every kind, basis, loss, smoother and method of the release has a stored model', () => {
    const { models, readers, bases, losses, smoothers, methods } = read('names.json');
    const saved = files.map((file) => read(`models/${file}`));
    const lacking = (names, stored) => names.filter((name) => !stored.includes(name));
    const components = (...keys) => keys.flatMap((key) => valuesUnder(key, saved)).map((part) => part.name);
    expect(
      lacking(
        models,
        saved.map(({ kind }) => kind),
      ),
    ).toEqual([]);
    expect(lacking([...readers, ...bases], components('basis', 'margins'))).toEqual([]);
    expect(lacking(losses, components('loss'))).toEqual([]);
    expect(lacking(smoothers, components('smoother'))).toEqual([]);
    expect(
      lacking(
        methods,
        files.map((file) => file.replace('.json', '')),
      ),
    ).toEqual([]);
  });

  test('every name that the release registered is still known', () => {
    for (const [shelf, names] of Object.entries(read('names.json')).filter(([shelf]) => shelf !== 'methods')) {
      const shelves = shelf === 'readers' ? ['readers', 'bases'] : [shelf];
      const known = commandPlugins.flatMap((plugin) => shelves.flatMap((own) => Object.keys(plugin[own] ?? {})));
      expect(known, shelf).toEqual(expect.arrayContaining(names));
    }
  });
});
