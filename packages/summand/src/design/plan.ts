// From the columns, and what the user knows of them, to the variables that the search weighs.
import { cyclesOf } from '@summand/additive/internal';
import type { Basis, Table } from '@summand/kernel';

/** The columns to draw on, and what the user said of some of them. */
export interface DesignSettings {
  readonly columns: readonly string[];
  /** For every numeric column. */
  readonly basis?: Basis;
  /** For single columns. */
  readonly bases?: readonly (readonly [string, Basis])[];
  readonly force?: readonly string[];
  /** 1 for a column that is increasing, and −1 for one that is decreasing. */
  readonly directions?: readonly (readonly [string, number])[];
  readonly periods?: readonly (readonly [string, number])[];
}

export interface VariablePlan {
  /** That of its term. */
  readonly name: string;
  readonly column: string;
  /** The user's. */
  readonly basis?: Basis;
  readonly period?: number;
  readonly direction?: number;
  readonly isForced?: boolean;
}

/** A variable for each column, and after a column of dates one for each of its cycles. */
export function planVariables(table: Table, settings: DesignSettings): VariablePlan[] {
  const bases = new Map(settings.bases);
  const directions = new Map(settings.directions);
  const periods = new Map(settings.periods);
  return settings.columns.flatMap((name) => {
    const column = table.column(name);
    const [period, direction] = [periods.get(name), directions.get(name)];
    const takesCommon = column.type === 'numeric' && (period ?? direction) === undefined;
    const basis = bases.get(name) ?? (takesCommon ? settings.basis : undefined);
    const cycles = takesCommon && column.time && !bases.has(name) ? cyclesOf(column) : [];
    return [
      { name, column: name, basis, period, direction, isForced: settings.force?.includes(name) },
      ...cycles.map((cycle) => ({ name: `${name} (${cycle.name})`, column: name, period: cycle.period })),
    ];
  });
}
