import { readdirSync, readFileSync } from 'node:fs';
import { additivePlugin } from '@summand/additive';
import { exportModel } from '@summand/export';
import { readModel, Table, toTable, toTableFor } from '@summand/kernel';
import { spam } from '@summand/spam';
import { gaussian } from '@summand/standard';
import { describe, expect, test } from 'vitest';
import { loadPlugins } from '../../../apps/cli/dist/plugins.js';
import { tables } from '../../../compatibility/tables.js';
import { lineModel } from '../../evaluate/test/line.js';
import { steps } from '../../parallel/test/own-plugin.js';
import { PLUGINS, TRANSLATORS } from '../src/bases/index.js';
import { randomJobs } from './random-models.js';
import { isInstalled, RUNNERS } from './runners.js';

const STORED = new URL('../../../compatibility/format-1/models/', import.meta.url);
const { training, fresh } = tables();

/** The additive models of the first release, which have every basis and link of that release between them. */
function storedJobs() {
  const rows = Object.fromEntries(
    Object.keys(fresh).map((name) => [name, [...fresh[name], ...training[name].slice(0, 8)]]),
  );
  return readdirSync(STORED).flatMap((name) => {
    const saved = JSON.parse(readFileSync(new URL(name, STORED), 'utf8'));
    if (saved.kind !== 'additive') return [];
    const model = readModel(saved, [additivePlugin, ...PLUGINS]);
    return {
      name,
      model,
      table: toTableFor(rows, model.inputs).select([...new Set(['step', ...model.inputs.map((input) => input.name)])]),
    };
  });
}

/** Where the rows differ from what the model gives, by more than 1e-9 of a value or, below 1, by 1e-9. */
function differences({ name, model, table }, rows) {
  const contributions = model
    .contributions(table)
    .columns.map((column) => ({ ...column, name: `contribution_${column.name}` }));
  const expected = new Table([...model.predictTable(table).columns, ...contributions]);
  if (rows.length !== table.rowCount) return [`${name} has ${rows.length} rows`];
  return expected.columns.flatMap((column) =>
    rows.flatMap((row, i) => {
      // PostgreSQL cuts a name at 63 bytes.
      const actual = row[column.name] ?? row[Buffer.from(column.name).subarray(0, 63).toString()];
      const value = column.type === 'factor' ? column.levels[column.codes[i]] : column.values[i];
      const isClose =
        actual === value ||
        (typeof actual === 'number' && Math.abs(actual - value) <= 1e-9 * Math.max(1, Math.abs(value)));
      return isClose ? [] : `${name}, row ${i}: ${column.name} is ${actual}, not ${value}`;
    }),
  );
}

const labelled = (levels) => ({
  inputs: [{ name: 'g', type: 'factor', levels }],
  terms: [
    {
      name: 'g',
      columns: ['g'],
      kind: 'factor',
      degreesOfFreedom: 1,
      importance: 1,
      basis: { name: 'factor' },
      state: { levels, shares: [0.75, 0.25] },
      coefficients: [1],
      means: [0],
    },
  ],
});
const quantiles = [...Array(21).keys()];
const DATES = [
  '2024-02-29',
  '1969-12-31 23:59',
  '2100-03-01T01:02:03.456Z',
  '2024-01-31T10:00:00+05:30',
  '2024-01-31 10:00-08',
  '1900-01',
  '86400000',
];
const INSTANTS = [
  '2024-02-29',
  '1969-12-31T23:59Z',
  DATES[2],
  '2024-01-31T04:30Z',
  '2024-01-31T18:00Z',
  '1900-01-01',
  '1970-01-02',
].map(Date.parse);

/** Text as a database may hold it, and the predictions that it must give. */
const TEXTS = [
  [
    lineModel('y', 'gaussian', labelled(['no', 'yes'])),
    { g: ['Yes', ' NO ', 'TRUE', '1', 'maybe'] },
    [1, 0, 1, 1, 0.25],
  ],
  [lineModel('y', 'gaussian'), { x: ['1.5', ' -2e-1', 'NA', '1,5', 'many'] }, [1.5, -0.2, 0, null, null]],
  [
    lineModel('y', 'gaussian', { inputs: [{ name: 'x', type: 'numeric', time: true, quantiles }] }),
    { x: [...DATES, '31/01/2024', '31-01-2024'] },
    [...INSTANTS, null, null],
  ],
  [lineModel('y', 'poisson', { offset: 'x', terms: [] }), { x: [0, null] }, [1, null]],
  [lineModel('y', 'binomial', { classes: ['a', 'b'] }), { x: [-1e4, 1e4] }, [expect.closeTo(0, 15), 1]],
];

const jobs = [...randomJobs(), ...storedJobs()];

describe.each(Object.entries(RUNNERS))('%s', (language, { program, run, isOptional }) => {
  const isLeftOut = !isInstalled(program) && (isOptional || !process.env.CI);
  if (isLeftOut && !isOptional)
    process.stderr.write(`\nThe tests of exports to ${language} were left out: ${program} is not installed.\n`);

  test.skipIf(isLeftOut)('predicts as the model does, and reads text as a file is read', async () => {
    const results = await run([...jobs, ...TEXTS.map(([model, rows]) => ({ model, table: toTable(rows) }))]);
    expect(jobs.flatMap((job, k) => differences(job, results[k])).slice(0, 10)).toEqual([]);
    expect(results.slice(jobs.length).map((rows) => rows.map(({ prediction }) => prediction))).toEqual(
      TEXTS.map((own) => own[2]),
    );
  });
});

test('every basis that the command line knows has a translator, and a model above that uses it', async () => {
  const names = new Set((await loadPlugins()).flatMap(({ bases, readers }) => Object.keys({ ...bases, ...readers })));
  expect([...TRANSLATORS.keys()].sort()).toEqual([...names].sort());
  const used = JSON.stringify(jobs.map(({ model }) => model.toJSON().terms.map(({ basis }) => basis)));
  expect([...names].filter((name) => !used.includes(`"name":"${name}"`))).toEqual([]);
});

test('a basis or a link that is not built in is refused by name', async () => {
  const options = { target: 'y', columns: ['a'], lambda: 0.01 };
  const stepped = await spam(training, { ...options, basis: steps() });
  expect(() => exportModel(stepped, { to: 'sql' })).toThrow(/The basis "steps" of "a" cannot be exported/);
  const cubed = await spam(training, {
    ...options,
    family: { ...gaussian(), name: 'cubed', mean: (eta) => eta.map((x) => x ** 3) },
  });
  expect(() => exportModel(cubed, { to: 'js' })).toThrow(/The loss "cubed" cannot be exported/);
  const impostor = await spam(training, {
    ...options,
    basis: { name: 'linear', learn: () => ({ origin: 0 }), evaluate: (_, [{ values }]) => [values.map(Math.sin)] },
  });
  expect(() => exportModel(impostor, { to: 'js' })).toThrow(/does not give the model's own values/);
});
