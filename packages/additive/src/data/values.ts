import { quote, SummandError, type Column, type FactorColumn, type NumericColumn } from '@summand/kernel';

export function isMissingAt(column: Column, row: number): boolean {
  return column.type === 'numeric' ? Number.isNaN(column.values[row]) : column.codes[row] < 0;
}

export function hasMissing(column: Column): boolean {
  if (column.type === 'factor') return column.codes.includes(-1);
  return column.bins ? column.bins.centres.includes(NaN) && column.values.includes(NaN) : column.values.includes(NaN);
}

/** The values that are neither missing nor codes. */
export function measured(column: NumericColumn): Float64Array {
  const { values, special = [] } = column;
  const isWhole = special.length === 0 && !hasMissing(column);
  return isWhole ? values : values.filter((value) => !Number.isNaN(value) && !special.includes(value));
}

/** Refuses an infinite value. `sourceRows` gives the user's own row numbers. */
export function checkFinite(column: Column, sourceRows?: Int32Array): void {
  if (column.type !== 'numeric') return;
  const { name, values } = column;
  for (let i = 0; i < values.length; i++) {
    if (Math.abs(values[i]) !== Infinity) continue;
    const place = `Column ${quote(name)} has an infinite value in row ${(sourceRows?.[i] ?? i) + 1}`;
    throw new SummandError('invalid-data', `${place}. Replace it with a number, or mark it as missing.`);
  }
}

/** How many rows have each level. */
export function levelCounts({ codes, levels }: FactorColumn): Int32Array {
  const counts = new Int32Array(levels.length);
  for (let i = 0; i < codes.length; i++) if (codes[i] >= 0) counts[codes[i]]++;
  return counts;
}

/** The levels that some row has. */
export function usedLevels(column: FactorColumn): string[] {
  const counts = levelCounts(column);
  return column.levels.filter((_, code) => counts[code] > 0);
}

/** "1 row", "1,030 rows". */
export function counted(count: number, noun: string): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${count === 1 ? '' : 's'}`;
}

/** An option that is true or false. One that is not given is false. */
export function checkFlag(name: string, value: unknown = false): boolean {
  if (typeof value === 'boolean') return value;
  throw new SummandError('invalid-option', `${name} must be true or false.`);
}
