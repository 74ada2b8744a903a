import type { JsonObject } from './json.js';
import type { Table } from './table.js';
import type { TableInput } from './to-table.js';

/** A column that a model reads, with the type that it had in training. */
export type ModelInput = {
  readonly name: string;
  readonly type: 'numeric' | 'factor';
  readonly time?: boolean;
  readonly levels?: readonly string[];
};

/** A value with what the user should know about it. `warnings` is not enumerable. */
export type WithWarnings<T> = T & { readonly warnings: readonly string[] };

/** Attaches warnings to an array or a table without changing how it iterates, prints or compares. */
export function withWarnings<T extends object>(value: T, warnings: readonly string[]): WithWarnings<T> {
  return Object.defineProperty(value, 'warnings', { value: warnings, configurable: true }) as WithWarnings<T>;
}

/** The version of the saved form that this release writes. It reads every version up to this one. */
export const MODEL_FORMAT_VERSION = 2;

/** The saved form of any model: an envelope, and the fields of its kind beside it. */
export type SavedModel = JsonObject & {
  readonly format: 'summand-model';
  readonly version: number;
  /** Which of the plugins' `models` reads the rest. */
  readonly kind: string;
};

/** A fitted result that predicts and saves. */
export interface Model {
  readonly method: string;
  /** The columns that prediction needs. Others are ignored. */
  readonly inputs: readonly ModelInput[];
  readonly warnings: readonly string[];
  /** One number for each row, on the scale of the response. */
  predict(data: TableInput): WithWarnings<Float64Array>;
  /** One row for each row of the data. The first column is `prediction`. */
  predictTable(data: TableInput): WithWarnings<Table>;
  /** A description for people, as plain text. It ends with the warnings. */
  summary(): string;
  toJSON(): SavedModel;
}
