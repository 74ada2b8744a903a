// Stores what a release saves, and what it answers from it: node compatibility/make.js CHECKOUT FOLDER
// CHECKOUT is a built checkout of the release. A file that exists is never replaced.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { cases } from './cases.js';
import { ask, plain, revive } from './plain.js';
import { tables } from './tables.js';

const [checkout, folder] = process.argv.slice(2);
if (!folder) throw new Error('Usage: node compatibility/make.js CHECKOUT FOLDER');
const load = (path) => import(pathToFileURL(resolve(checkout, path)));
const packages = {};
for (const name of readdirSync(join(checkout, 'packages')))
  packages[name] = await load(`packages/${name}/dist/index.js`);
const plugins = await (await load('apps/cli/dist/plugins.js')).loadPlugins();

const LOADERS = [
  ...['additive', 'summand', 'spam', 'cosso', 'smoothers', 'wavelets', 'screening', 'density-anova'].map((name) => [
    name,
    'loadModel',
  ]),
  ['spam', 'loadNetwork'],
  ['bayes', 'loadAdditiveGp'],
  ['bayes', 'loadBann'],
];

mkdirSync(join(folder, 'models'), { recursive: true });
mkdirSync(join(folder, 'answers'), { recursive: true });
const { training, fresh } = tables();
store('rows.json', fresh);
const rows = revive(JSON.parse(readFileSync(join(folder, 'rows.json'), 'utf8')));
store('names.json', registeredNames());

for (const [name, fit] of Object.entries(cases(packages, revive(training)))) {
  if (existsSync(join(folder, `models/${name}.json`))) continue;
  try {
    const text = JSON.stringify(await fit());
    const model = packages.kernel.readModel(text, plugins);
    const loaders = LOADERS.filter(([home, loader]) => attempt(() => packages[home][loader](text)));
    const answers = questions(model).flatMap(
      (steps) => attempt(() => ({ steps, result: ask(model, steps, rows) })) ?? [],
    );
    if (answers.length === 0) model.predict(rows);
    store(`answers/${name}.json`, { loaders, fields: fieldsOf(model), answers });
    store(`models/${name}.json`, JSON.parse(text));
  } catch (error) {
    console.error(`${name}: ${error.message}`);
    process.exitCode = 1;
  }
}

const pooling = packages['mmd-pooling'];
const shared = { target: 'y', site: 'g', columns: ['a', 'b'], confounders: ['c'] };
const summaries = JSON.parse(JSON.stringify(pooling.summarizeSites(revive(training), shared)));
const { statistic, pValue, coefficients, standardErrors } = pooling.poolSummaries(summaries);
store('site-summaries.json', { summaries, pooled: plain({ statistic, pValue, coefficients, standardErrors }) });

function store(file, value) {
  if (!existsSync(join(folder, file))) writeFileSync(join(folder, file), `${JSON.stringify(value)}\n`);
}

/** The result, or nothing where the release refuses, as it does intervals of a model that has none. */
function attempt(work) {
  try {
    return work();
  } catch (error) {
    if (error instanceof packages.kernel.SummandError) return undefined;
    throw error;
  }
}

/** What the release's plugins offer by name, and the methods of `summand fit`. */
function registeredNames() {
  const shelves = ['models', 'readers', 'bases', 'losses', 'smoothers', 'penalties', 'tuners'];
  const on = (shelf) => [...new Set(plugins.flatMap((plugin) => Object.keys(plugin[shelf] ?? {})))].sort();
  const files = readdirSync(join(checkout, 'apps/cli/src/methods'));
  const methods = files.map((file) => file.replace(/\.ts$/, ''));
  return { ...Object.fromEntries(shelves.map((shelf) => [shelf, on(shelf)])), methods };
}

/** A model's public fields, less the long ones that only repeat its file. */
function fieldsOf(model) {
  const fields = Object.entries(plain({ ...model, inputs: model.inputs.map(({ name, type }) => ({ name, type })) }));
  return Object.fromEntries(fields.filter(([, value]) => JSON.stringify(value).length < 1000));
}

function questions(model) {
  const terms = model.effect ? model.terms.map(({ name }) => name) : [];
  const kinds = ['prediction', 'pointwise', 'bonferroni', 'bias-corrected'];
  const calls = [
    ...['predict', 'predictTable', 'classify', 'contributions', 'interval', 'correct', 'derivative'].map((method) => [
      method,
      '$rows',
    ]),
    ...['logDensity', 'density', 'cdf', 'envelope', 'divergences'].map((method) => [method, '$rows']),
    ...['peaks', 'coefficients', 'linearTest'].map((method) => [method]),
    ...terms.map((name) => ['effect', name, { size: 3 }]),
    ...(model.effect
      ? [
          ['predict', '$rows', { scale: 'link' }],
          ['interval', '$rows', { level: 0.8, scale: 'link' }],
        ]
      : kinds.map((kind) => ['interval', '$rows', { level: 0.8, kind }])),
    ...(model.target === undefined
      ? [
          ['quantile', [0.1, 0.5, 0.9]],
          ['sample', 3, { seed: 1 }],
        ]
      : [
          ['quantile', 0.3, '$rows'],
          ['sample', 1, { given: plain(fresh), seed: 1 }],
        ]),
    ['forecast', '$rows', { steps: 3, draws: 40, seed: 1 }],
  ];
  const chains = [
    [['population'], ['density', '$rows']],
    [['marginal'], ['density', '$rows']],
  ];
  return [...calls.map((call) => [call]), ...chains].filter(([[method]]) => typeof model[method] === 'function');
}
