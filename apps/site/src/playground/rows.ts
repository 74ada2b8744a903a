// Rows of the table as text, and the explanation of one. They run in the playground's worker.
import type { AdditiveModel } from '@summand/additive';
import { isMissingAt } from '@summand/additive/internal';
import { valueText } from '@summand/evaluate/internal';
import { Table, type Column } from '@summand/kernel';
import { plotExplanation, type PlotSize } from '@summand/plot';
import { answerTexts, hasManyClasses, usedColumns } from '@summand/plot/internal';
import { reasons } from 'summand';

export interface Page {
  readonly start: number;
  readonly headings: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

/** A column of one row, as it would be typed. It is blank where it is missing. */
export interface Field {
  readonly name: string;
  readonly value: string;
  readonly levels?: readonly string[];
}

export interface Explanation {
  readonly answers: readonly string[];
  readonly reasons: readonly string[];
  readonly plot: string;
  readonly warnings: readonly string[];
}

const MOST = { columns: 12, answers: 5 };

/** The prediction, the target and the leading columns. */
export function pageOf(model: AdditiveModel, table: Table, start: number, count: number): Page {
  const rows = table.take(Array.from({ length: Math.min(count, table.rowCount - start) }, (_, k) => start + k));
  const predictions = model.predictTable(rows);
  const columns = [model.target, ...usedColumns(model).slice(0, MOST.columns)].map((name) => rows.column(name));
  const answers = Array.from({ length: rows.rowCount }, (_, row) => answerTexts(model, predictions, row)[0]);
  const isMany = hasManyClasses(model);
  return {
    start,
    headings: [isMany ? 'Likeliest class' : answers[0].label, ...columns.map(({ name }) => name)],
    rows: answers.map(({ label, text }, row) => [
      isMany ? `${label}, ${text}` : text,
      ...columns.map((column) => cellText(column, row)),
    ]),
  };
}

/** With every digit, so that the row's prediction is that of the table. */
export function fieldsOf(model: AdditiveModel, table: Table, row: number): Field[] {
  const names = new Set([...usedColumns(model), ...model.inputs.map(({ name }) => name)]);
  return [...names].map((name) => ({
    name,
    value: cellText(table.column(name), row, String),
    levels: model.inputs.find((input) => input.name === name)!.levels,
  }));
}

/** The model reads the text of each field as it would that of a file. */
export function explain(model: AdditiveModel, fields: readonly Field[], size: PlotSize): Explanation {
  const columns = fields.map(({ name, value }): Column => {
    const levels = value.trim() === '' ? [] : [value];
    return { type: 'factor', name, levels, codes: Int32Array.of(levels.length - 1) };
  });
  const row = new Table(columns, 1);
  const predictions = model.predictTable(row);
  return {
    answers: answerTexts(model, predictions, 0)
      .slice(0, MOST.answers)
      .map(({ label, text }) => `${label}: ${text}`),
    // Reasons set one of many classes against all the rest, so their figures would not be those of the plot.
    reasons: model.classes && model.outputs ? [] : reasons(model, row)[0].map(({ text }) => text),
    plot: model.terms.length > 0 ? plotExplanation(model, row, size) : '',
    warnings: predictions.warnings,
  };
}

function cellText(column: Column, row: number, numberText: (value: number) => string = valueText): string {
  if (isMissingAt(column, row)) return '';
  if (column.type === 'factor') return column.levels[column.codes[row]];
  return column.time ? valueText(column.values[row], true) : numberText(column.values[row]);
}
