// The targets of a test table, coded as a model's were in training. Unlike training, they may be few or all alike.
import { matchInputs } from '@summand/additive';
import {
  applyWeights,
  codeEvents,
  counted,
  isMissingAt,
  readDependence,
  readWeights,
  takeResponse,
} from '@summand/additive/internal';
import {
  checkChoice,
  quote,
  quoteAll,
  SummandError,
  takeColumn,
  takeValues,
  toTableFor,
  type Column,
  type Response,
  Table,
  type WeightMeaning,
} from '@summand/kernel';
import { checkSupport } from '@summand/standard/internal';
import type { Outcome } from './outcome.js';

/** What says how the rows count. */
export interface RowOptions {
  /** The name of a column of row weights, or the weights. */
  readonly weights?: string | ArrayLike<number>;
  /** Only `counts` changes anything but the location-scale loss: each row then stands for that many. */
  readonly weightsAre?: WeightMeaning;
  /** The column that labels rows which belong together, or that orders them in time, for the standard error. */
  readonly groups?: string;
  readonly time?: string;
}

export interface Truth {
  readonly response: Response;
  readonly sourceRows: Int32Array;
}

/** `target` has the value for each row of the table. Rows that lack it, or any of `needed`, are left out. */
export function readTruth(
  table: Table,
  target: Column,
  needed: readonly Column[],
  { classes, event, loss }: Outcome,
  options: RowOptions,
  warnings: string[],
): Truth {
  const { weightsAre = 'sampling' } = options;
  checkChoice('weightsAre', weightsAre, ['counts', 'precision', 'sampling']);
  if (options.weightsAre !== undefined && options.weights === undefined)
    throw new SummandError(
      'invalid-option',
      'weightsAre says what the weights mean, so it needs the option "weights".',
    );
  const weights =
    options.weights === undefined ? new Float64Array(table.rowCount).fill(1) : readWeights(table, options.weights);
  let rows = new Int32Array(table.rowCount).map((_, row) => row).filter((row) => weights[row] > 0);
  for (const column of [target, ...needed, ...(event === undefined ? [] : [table.column(event)])]) {
    const kept = rows.filter((row) => !isMissingAt(column, row));
    if (kept.length < rows.length)
      warnings.push(`Left out ${counted(rows.length - kept.length, 'row')} with no value of ${quote(column.name)}.`);
    rows = kept;
  }
  if (rows.length === 0)
    throw new SummandError('too-few-rows', `No row has a value of ${quote(target.name)} to score.`);
  const own = (name: string | undefined, time?: boolean): Column | undefined =>
    name === undefined
      ? name
      : takeColumn(toTableFor(table, time ? [{ name, type: 'numeric' }] : []).column(name), rows);
  const values = classes ? positionsOf(takeColumn(target, rows), classes) : takeValues(numbersOf(target), rows);
  if (loss.support && !classes) checkSupport(loss.name, loss.support, { name: target.name, values }, rows);
  const response: Response = {
    name: target.name,
    values,
    classes,
    weights: takeValues(weights, rows),
    ...(options.weights !== undefined && { weightsAre }),
    ...(event !== undefined && { extra: [{ name: event, values: codeEvents(own(event)!) }] }),
    ...readDependence(own(options.groups), own(options.time, true), rows),
  };
  if (weightsAre !== 'counts') return { response, sourceRows: rows };
  const { rows: copies, ...counts } = applyWeights(
    response.weights,
    'counts',
    typeof options.weights === 'string' ? options.weights : 'weights',
  );
  const repeated = takeResponse(response, copies!);
  return {
    response: { ...repeated, ...counts, blocks: repeated.blocks ?? counts.blocks },
    sourceRows: copies!.map((row) => rows[row]),
  };
}

export function numbersOf(column: Column): Float64Array {
  const { name } = column;
  return matchInputs(new Table([column]), [{ name, type: 'numeric', missing: true }]).table.numbers(name);
}

function positionsOf(column: Column, classes: readonly string[]): Float64Array {
  const labels =
    column.type === 'factor'
      ? Array.from(column.codes, (code) => column.levels[code])
      : Array.from(column.values, String);
  const positions = new Map(classes.map((label, k) => [label, k]));
  const strangers = [...new Set(labels)].filter((label) => !positions.has(label));
  if (strangers.length === 0) return Float64Array.from(labels, (label) => positions.get(label)!);
  const found = `The target ${quote(column.name)} has ${quoteAll(strangers)}, but the model knows only ${quoteAll(classes)}`;
  throw new SummandError('invalid-target', `${found}. Mend those rows, or mark them as missing (--na).`);
}
