import {
  inferenceWarnings,
  quote,
  SummandError,
  Table,
  takeColumn,
  takeValues,
  type Cell,
  type Column,
  type Loss,
  type NumericColumn,
  type Response,
  type TableInput,
  type WeightMeaning,
} from '@summand/kernel';
import { Likelihood, type Accepts } from '@summand/solver/internal';
import { readDependence, unnamedGroups } from './dependence.js';
import { usablePredictors, type SetAside } from './predictors.js';
import { specialValues } from './special-values.js';
import { checkClassSizes, codeEvents, codeTarget, type Family } from './target.js';
import { trainingTable } from './training-table.js';
import { checkFinite, counted, isMissingAt } from './values.js';
import { applyWeights, inferMeaning } from './weights.js';

/** Which columns of a table play which part. */
export interface DataOptions {
  /** The name of the column to predict, or its values. */
  readonly target: string | ArrayLike<Cell>;
  /** A family by name, or any Loss. The default is inferred from the target. */
  readonly family?: Family | Loss;
  /** Of two classes, the one whose probability is modelled. The default is the later in sort order. */
  readonly positive?: string | number | boolean;
  /** For survival data, the column that is 1 (or true) for an event and 0 for censoring. The target is then the time. */
  readonly event?: string;
  /** The name of a column of row weights, or the weights. Rows of weight zero are left out. */
  readonly weights?: string | ArrayLike<number>;
  /** What a weight means. The default is inferred, and the summary says which it is. */
  readonly weightsAre?: WeightMeaning;
  /** The name of a column that labels the rows that belong together, such as those of one subject. */
  readonly groups?: string;
  /** The name of a column of numbers or dates that orders the rows in time. It may be a predictor too. */
  readonly time?: string;
  /** The name of a column that is added to the predictor, such as a log exposure. Prediction needs it too. */
  readonly offset?: string;
  /** The columns that may enter the model. The default is all that play no other part. */
  readonly columns?: readonly string[];
  /** Columns to leave out of the model. */
  readonly ignore?: readonly string[];
}

/** The keys of {@link DataOptions}, for `checkKeys`. */
export const dataOptionKeys: readonly string[] = [
  'target',
  'family',
  'positive',
  'event',
  'weights',
  'weightsAre',
  'groups',
  'time',
  'offset',
  'columns',
  'ignore',
];

/** The keys without `groups` and `time`, for a method that can only take its rows as independent. */
export function independentKeys(keys: readonly string[]): string[] {
  return keys.filter((key) => key !== 'groups' && key !== 'time');
}

/** The rows that a fit learns from. */
export interface TrainingData {
  /** Every column that the user passed, on the rows that are used. */
  readonly table: Table;
  readonly response: Response;
  readonly loss: Loss;
  /** The name of the offset column. */
  readonly offset?: string;
}

/** Training data, and what was done to get it. */
export interface PreparedData extends TrainingData {
  /** The names of the columns that may enter the model. */
  readonly predictors: readonly string[];
  /** @internal The other columns, but for the target. */
  readonly setAside?: readonly SetAside[];
  /** For each row used, its position in the user's table. A row with a count is used several times. */
  readonly sourceRows: Int32Array;
  readonly sourceRowCount: number;
  readonly familyInferred: boolean;
  readonly weightsInferred?: boolean;
  readonly warnings: readonly string[];
}

/** What a method adds to the user's options. */
export interface PrepareSettings {
  /** Columns that something else reads, such as a tuner. They are not predictors. */
  readonly reserved?: readonly string[];
  /** Columns that the user asked for by name. They are kept even if they look like duplicates or identifiers. */
  readonly named?: readonly string[];
  /** Further numeric columns of the target, which become the response's `extra`. */
  readonly extraTargets?: readonly string[];
  /** Set by a method whose terms come from `planColumn`, which gives codes such as −999 a level of their own. */
  readonly levelsForCodes?: boolean;
}

type PreparedRows = Omit<PreparedData, 'predictors'>;

const FEWEST_ROWS = 5;

/** Checks a table, codes its target, drops the rows that cannot be used and picks the predictors, with a warning for each loss. */
export function prepareData(data: TableInput, options: DataOptions, settings: PrepareSettings = {}): PreparedData {
  const source = trainingTable(data, options);
  const rows = prepareRows(source, options, settings.extraTargets);
  const { target, weights, offset, groups, time } = options;
  const extras = rows.response.extra?.map(({ name }) => name) ?? [];
  const isAsked = [...(settings.named ?? []), ...(options.columns ?? [])].includes(groups!);
  const roles = [target, weights, offset, isAsked ? undefined : groups, ...extras, ...(settings.reserved ?? [])];
  const reserved = roles.filter((role) => typeof role === 'string');
  const warnings = [...rows.warnings];
  const candidates = candidateNames(source, options, reserved);
  const { predictors, setAside } = usablePredictors(
    rows.table,
    candidates,
    settings.named ?? [],
    rows.sourceRows,
    warnings,
  );
  warnings.push(...inferenceWarnings(source.select([...new Set([...reserved, ...predictors])]).columns));
  checkBins(rows.table, time === undefined ? reserved : [...reserved, time], predictors, warnings);
  const isIndependent = (groups ?? time) === undefined && rows.response.weightsAre !== 'counts';
  const grouped = isIndependent && unnamedGroups(rows.table, predictors);
  if (grouped) warnings.push(grouped);
  const table = markCodes(rows.table, predictors, settings.levelsForCodes ?? false, warnings);
  return { ...rows, table, predictors, setAside: [...notOffered(source, options, candidates), ...setAside], warnings };
}

/** The columns that the options give another part, or leave out. */
function notOffered({ names }: Table, options: DataOptions, candidates: readonly string[]): SetAside[] {
  const parts = [
    [options.event, 'It marks the events.'],
    [options.weights, 'It gives the weights of the rows.'],
    [options.offset, 'It is the offset, which is added to each prediction as it is.'],
    [options.groups, 'It names the groups of rows that belong together.'],
    [options.time, 'It orders the rows in time.'],
  ] as const;
  const offered = new Set([...candidates, options.target]);
  const others = names.filter((name) => !offered.has(name));
  return [
    ...parts.map(([part, reason]) => ({ columns: others.filter((name) => name === part), reason })),
    { columns: others.filter((name) => parts.every(([part]) => name !== part)), reason: 'Left out on request.' },
  ];
}

/** The part of {@link prepareData} that concerns the target and the rows. */
export function prepareRows(source: Table, options: DataOptions, extraTargets: readonly string[] = []): PreparedRows {
  const { event, offset } = options;
  if (options.target === undefined)
    throw new SummandError('invalid-option', 'Name the column to predict in the option "target".');
  const target = columnOf(source, 'target', options.target, options);
  const weights = options.weights === undefined ? undefined : readWeights(source, options.weights);
  const extras = [...(event === undefined ? [] : [event]), ...extraTargets].map((name) => source.column(name));
  for (const column of [target, ...extras]) checkFinite(column);
  if (offset !== undefined)
    checkComplete({ type: 'numeric', name: offset, values: source.numbers(offset) }, 'an offset');

  const warnings = typeof options.target === 'string' ? [] : inferenceWarnings([target]);
  const sourceRows = usableRows(source.rowCount, [target, ...extras], weights, warnings);
  const keep = (table: Table): Table => (sourceRows.length === source.rowCount ? table : table.take(sourceRows));
  const table = keep(source);
  const family = options.family ?? (event === undefined ? undefined : 'cox');
  const { loss, ...coded } = codeTarget(keep(new Table([target])).columns[0], family, sourceRows, options.positive);
  const extra = extras.map(({ name }) => ({
    name,
    values: name === event ? codeEvents(table.column(name)) : table.numbers(name),
  }));
  if (event !== undefined && typeof family === 'string' && !loss.coupled) {
    throw new SummandError('invalid-option', `The option "event" is for the cox family, not ${family}.`);
  }
  const [groups, time] = [options.groups, options.time].map((name) => (name === undefined ? name : table.column(name)));
  const response: Response = {
    ...coded,
    weights: weights ? takeValues(weights, sourceRows) : new Float64Array(table.rowCount).fill(1),
    ...(extra.length > 0 && { extra }),
    ...readDependence(groups, time, sourceRows),
  };
  const sourceRowCount = source.rowCount;
  const rows = {
    table,
    response,
    loss,
    offset,
    sourceRows,
    sourceRowCount,
    familyInferred: family === undefined,
    warnings,
  };
  if (!weights && options.weightsAre !== undefined)
    throw new SummandError(
      'invalid-option',
      'weightsAre says what the weights mean, so it needs the option "weights".',
    );
  const prepared = weights ? withWeights(rows, options, warnings) : rows;
  checkClassSizes(prepared.response, warnings);
  return prepared;
}

function withWeights(data: PreparedRows, options: DataOptions, warnings: string[]): PreparedRows {
  const { table, response, loss, sourceRows } = data;
  const name = typeof options.weights === 'string' ? options.weights : 'weights';
  const apart = [options.target, options.weights, ...(options.ignore ?? [])];
  const others = table.columns.filter((column) => !apart.includes(column.name));
  const meaning = options.weightsAre ?? inferMeaning(response, loss, others, (message) => warnings.push(message));
  const { rows, ...weighted } = applyWeights(response.weights, meaning, name);
  checkRowCount(weighted.weights.length, data.sourceRowCount, true);
  const weightsInferred = options.weightsAre === undefined;
  if (!rows) return { ...data, response: { ...response, ...weighted }, weightsInferred };
  const repeated = takeResponse(response, rows);
  const { weights } = weighted;
  const columns = table.columns.map((column): Column =>
    column.name === options.weights ? { type: 'numeric', name, values: weights } : takeColumn(column, rows),
  );
  return {
    ...data,
    table: new Table(columns, rows.length),
    response: { ...repeated, ...weighted, blocks: repeated.blocks ?? weighted.blocks },
    sourceRows: rows.map((row) => sourceRows[row]),
    weightsInferred,
  };
}

/** Warns of codes among the numbers, and notes them on their columns if they are to get levels. */
function markCodes(table: Table, predictors: readonly string[], getLevels: boolean, warnings: string[]): Table {
  const isPredictor = new Set(predictors);
  const columns = table.columns.map((column) => {
    if (column.type !== 'numeric' || column.bins || !isPredictor.has(column.name)) return column;
    const special = specialValues(column.values);
    if (special.length === 0) return column;
    const count = counted(column.values.filter((value) => special.includes(value)).length, 'row');
    const found = `Column ${quote(column.name)} has ${special.join(' or ')} in ${count}, far from its other values`;
    const outcome = getLevels
      ? `${special.length > 1 ? 'Each' : 'It'} gets a level of its own, apart from the curve`
      : 'If that is a code and no measurement, mark it as missing (--na)';
    warnings.push(`${found}. ${outcome}.`);
    return getLevels ? { ...column, special } : column;
  });
  return new Table(columns, table.rowCount);
}

/** The same data on some of its rows. `columns` limits which are copied. */
export function takeRows(
  data: TrainingData,
  rows: ArrayLike<number>,
  columns: readonly string[] = data.table.names,
): TrainingData {
  const { table, response, loss, offset } = data;
  const names = [...new Set(offset === undefined ? columns : [...columns, offset])];
  return { table: table.select(names).take(rows), response: takeResponse(response, rows), loss, offset };
}

export function takeResponse(response: Response, rows: ArrayLike<number>): Response {
  const extra = response.extra?.map(({ name, values }) => ({ name, values: takeValues(values, rows) }));
  const { groups, blocks, time, noise } = response;
  const takeLabels = (labels: Int32Array): Int32Array => Int32Array.from(rows, (row) => labels[row]);
  return {
    ...response,
    ...(groups && { groups: takeLabels(groups) }),
    ...(blocks && { blocks: takeLabels(blocks) }),
    ...(time && { time: takeValues(time, rows) }),
    ...(noise && { noise: takeValues(noise, rows) }),
    values: takeValues(response.values, rows),
    weights: takeValues(response.weights, rows),
    ...(extra && { extra }),
  };
}

/** The values of the offset, if there is one. */
export function offsetOf({ table, offset }: TrainingData): Float64Array | undefined {
  return offset === undefined ? undefined : table.numbers(offset);
}

/** The loss on these rows. It refuses one that the method cannot take. */
export function likelihoodOf(data: TrainingData, accepts: Accepts, units?: Float64Array): Likelihood {
  return new Likelihood({ ...data, offset: offsetOf(data) }, accepts, units);
}

function columnOf(table: Table, role: string, given: string | ArrayLike<Cell>, options?: DataOptions): Column {
  if (typeof given === 'string') return table.column(given);
  if (typeof given?.length !== 'number')
    throw new SummandError('invalid-option', `${role} must be the name of a column, or an array.`);
  if (given.length === table.rowCount)
    return trainingTable({ [role]: Array.from(given) }, { family: options?.family, [role]: role }).columns[0];
  throw new SummandError(
    'invalid-data',
    `${role} has ${given.length} values, but the table has ${table.rowCount} rows.`,
  );
}

function checkBins(table: Table, reserved: readonly string[], predictors: readonly string[], warnings: string[]): void {
  const isLossy = (name: string): boolean | undefined =>
    (table.column(name) as NumericColumn).bins?.varieties.some((count) => count > 1);
  const spoiled = reserved.find(isLossy);
  if (spoiled !== undefined)
    throw new SummandError(
      'invalid-data',
      `Column ${quote(spoiled)} was read in bins, but is no predictor. List it in the reader's option "exact".`,
    );
  const count = predictors.filter(isLossy).length;
  if (count > 0)
    warnings.push(
      `Fitted on bins: in ${counted(count, 'column')}, each value was replaced by the mean of its bin. Use --no-bins for exact values.`,
    );
}

function checkComplete(column: Column & { type: 'numeric' }, role: string): void {
  checkFinite(column);
  const gap = column.values.findIndex(Number.isNaN);
  if (gap >= 0)
    throw new SummandError(
      'invalid-data',
      `Column ${quote(column.name)} has no value in row ${gap + 1}, and ${role} needs one.`,
    );
}

/** Weights by name or as values, checked. */
export function readWeights(table: Table, given: string | ArrayLike<number>): Float64Array {
  const column = columnOf(table, 'weights', given);
  const values = new Table([column]).numbers(column.name);
  checkComplete({ type: 'numeric', name: column.name, values }, 'a weight');
  const negative = values.findIndex((value) => value < 0);
  if (negative < 0) return values;
  throw new SummandError(
    'invalid-data',
    `Weights cannot be negative, but ${quote(column.name)} has ${values[negative]} in row ${negative + 1}.`,
  );
}

function usableRows(
  rowCount: number,
  targets: readonly Column[],
  weights: Float64Array | undefined,
  warnings: string[],
): Int32Array {
  const rows = new Int32Array(rowCount);
  const lacking = targets.map(() => 0);
  let count = 0;
  for (let row = 0; row < rowCount; row++) {
    let gap = 0;
    while (gap < targets.length && !isMissingAt(targets[gap], row)) gap++;
    if (gap < targets.length) lacking[gap]++;
    else if (!weights || weights[row] > 0) rows[count++] = row;
  }
  targets.forEach(({ name }, k) => {
    if (rowCount > 0 && lacking[k] === rowCount)
      throw new SummandError('invalid-target', `The target ${quote(name)} has no values.`);
    if (lacking[k] > 0) warnings.push(`Left out ${counted(lacking[k], 'row')} with no value of ${quote(name)}.`);
  });
  // Weights may turn out to be counts, as those of a two-by-two table are, and stand for enough rows.
  if (!weights || count < 2) checkRowCount(count, rowCount, weights !== undefined);
  return rows.subarray(0, count);
}

function checkRowCount(count: number, rowCount: number, isWeighted: boolean): void {
  if (count >= FEWEST_ROWS) return;
  const usable = count < rowCount ? ` with a target${isWeighted ? ' and a positive weight' : ''}` : '';
  throw new SummandError(
    'too-few-rows',
    `A fit needs at least ${FEWEST_ROWS} rows, and the table has ${count}${usable}.`,
  );
}

function candidateNames(table: Table, { columns, ignore = [] }: DataOptions, roles: readonly string[]): string[] {
  for (const [option, names] of Object.entries({ columns: columns ?? [], ignore })) {
    if (!Array.isArray(names)) throw new SummandError('invalid-option', `${option} must be an array of column names.`);
  }
  for (const name of [...roles, ...ignore, ...(columns ?? [])]) table.column(name);
  const clash = columns?.find((name) => name === roles[0] && !ignore.includes(name));
  const barred = new Set([...roles, ...ignore]);
  if (clash !== undefined)
    throw new SummandError('invalid-option', `Column ${quote(clash)} cannot also be a predictor.`);
  return [...new Set(columns ?? table.names)].filter((name) => !barred.has(name));
}
