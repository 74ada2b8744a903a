// The columns of a row that a reader can edit.
import type { AdditiveModel, InputProfile } from '@summand/additive';
import { valueText } from '@summand/evaluate/internal';
import type { Table } from '@summand/kernel';
import { usedColumns } from './findings.js';

/** A column's profile, with a typical value as it would be typed. */
export type Field = InputProfile & { readonly usual: string };

const DAY = 86_400_000;

/** The most important first. `sample` tells which label is the commonest. */
export function fieldsOf(model: AdditiveModel, sample: Table | undefined): Field[] {
  const names = new Set([...usedColumns(model), ...model.inputs.map(({ name }) => name)]);
  const inputs = new Map(model.inputs.map((input) => [input.name, input]));
  return [...names].map((name) => ({ ...inputs.get(name)!, usual: usualOf(inputs.get(name)!, sample) }));
}

function usualOf({ name, levels, quantiles, time }: InputProfile, sample: Table | undefined): string {
  const column = sample?.has(name) ? sample.column(name) : undefined;
  if (column?.type === 'factor') {
    const counts = column.levels.map(() => 0);
    for (const code of column.codes) if (code >= 0) counts[code]++;
    return column.levels[counts.reduce((best, count, k) => (count > counts[best] ? k : best), 0)] ?? '';
  }
  if (!quantiles) return levels![0] ?? '';
  if (levels) return levels.find((level) => Number(level) >= quantiles[10]) ?? '';
  // The median of an even number of rows may lie between two of the values that the column can have.
  const isWhole = quantiles.filter(Number.isInteger).length > quantiles.length / 2;
  const unit = time
    ? quantiles[20] - quantiles[0] > 10 * DAY && quantiles[0] % DAY === 0
      ? DAY
      : 1000
    : Number(isWhole);
  return valueText(unit ? unit * Math.floor(quantiles[10] / unit) : quantiles[10], time);
}
