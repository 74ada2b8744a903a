// Rows in which every cell is text, as d3.csvParse gives them.
import { loadModel } from '@summand/additive';
import { inferTable, toTable } from '@summand/kernel';
import { htmlReport } from '@summand/plot';
import { spam } from '@summand/spam';
import { expect, test } from 'vitest';

const typed = Array.from({ length: 40 }, (_, i) => ({
  size: i === 3 ? null : ((i * 7) % 40) / 4,
  day: new Date(Date.UTC(2024, 0, 1 + i)),
  grade: String(i % 3),
  y: ((i * 7) % 40) / 2 + i / 4 + (i % 3),
}));
const spell = (cell) => (cell instanceof Date ? cell.toISOString().slice(0, 10) : String(cell ?? 'NA'));
const rows = typed.map((row) => Object.fromEntries(Object.entries(row).map(([name, cell]) => [name, spell(cell)])));
const options = { target: 'y', lambda: 0.05 };

test('text gives the fit of its numbers and dates, with a warning in the summary', async () => {
  const [model, expected] = [await spam(rows, options), await spam(typed, options)];
  expect(model.selected).toEqual(expect.arrayContaining(['size', 'day']));
  expect(model.predict(rows.slice(2, 4))).toEqual(expected.predict(typed.slice(2, 4)));
  expect(model.summary()).toContain('\n\nWarning: Text was read as numbers or dates in "y", "size", "day".');
  expect(htmlReport(model, { data: rows }).match(/Text was read/g)).toHaveLength(1);
  expect(() => model.predict([{ ...rows[0], day: '2024-02-30' }])).toThrow(/held dates.*"2024-02-30" in row 1/);
  expect(() => model.predict([{ ...rows[0], size: '0x10' }])).toThrow(/held numbers.*"0x10"/);
  const target = rows.map(({ y }) => y);
  expect((await spam(typed, { ...options, target, ignore: ['y'] })).predict(typed)).toEqual(expected.predict(typed));
});

test('codes, identifiers and a few numbers stay labels', () => {
  const column = (cell) => Array.from({ length: 30 }, (_, i) => String(cell(i)));
  const data = {
    padded: column((i) => `0${500 + 3 * i}`),
    storeId: column((i) => 7 * (i % 20)),
    customer: column((i) => 1000 + i),
    rating: column((i) => i % 5),
    year: column((i) => 1990 + i),
    mass: column((i) => (i > 0 ? 3000 + 25 * i : ' ')),
  };
  const numeric = (table) => table.columns.filter(({ type }) => type === 'numeric').map(({ name }) => name);
  expect(numeric(inferTable(data))).toEqual(['year', 'mass']);
  expect(numeric(inferTable(data, { factor: ['year'], numeric: ['rating'] }))).toEqual(['rating', 'mass']);
  expect(numeric(inferTable(toTable(data)))).toEqual([]);
});

test('a model that trained on such text as labels still reads it so', async () => {
  const data = {
    ward: Array.from({ length: 80 }, (_, i) => `${i % 20}.0`),
    y: Array.from({ length: 80 }, (_, i) => i % 4),
  };
  const model = await spam(toTable(data), { ...options, family: 'gaussian' });
  const predictions = loadModel(JSON.stringify(model)).predict(data);
  expect(predictions[3] - predictions[0]).toBeGreaterThan(2);
  expect(predictions.warnings).toEqual([]);
});

test('an Arquero table is read through its own view of the rows', () => {
  const view = { columnNames: () => ['a'], array: () => [3, null], _data: { a: [1, null, 3] } };
  expect(toTable(view).numbers('a')).toEqual(Float64Array.of(3, NaN));
});
