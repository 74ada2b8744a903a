import type { Column, Table } from '@summand/kernel';
import { valueText } from './sheet.js';

/** A table as comma-separated text. A label that a spreadsheet would run as a formula gets a leading apostrophe. */
export function formatCsv(table: Table): string {
  return csvHeader(table) + csvRows(table);
}

export function csvHeader(table: Table): string {
  return `${table.names.map(formatLabel).join(',')}\n`;
}

export function csvRows(table: Table): string {
  const writers = table.columns.map(cellWriter);
  const lines = [];
  for (let row = 0; row < table.rowCount; row++) lines.push(writers.map((write) => write(row)).join(','));
  return [...lines, ''].join('\n');
}

function cellWriter(column: Column): (row: number) => string {
  if (column.type === 'numeric') {
    const { values, time } = column;
    const format = (value: number): string =>
      time && Math.abs(value) <= 8.64e15 ? valueText(new Date(value)) : String(value);
    return (row) => (Number.isNaN(values[row]) ? 'NA' : format(values[row]));
  }
  const labels = column.levels.map(formatLabel);
  return (row) => labels[column.codes[row]] ?? 'NA';
}

function formatLabel(label: string): string {
  const safe = /^\s*[=+\-@\t\r]/.test(label) && !Number.isFinite(Number(label)) ? `'${label}` : label;
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
