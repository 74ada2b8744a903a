// Turns the numbers of a fit into a model, measuring on the training rows what a reader will want to know.
import {
  describeComponent,
  MODEL_FORMAT_VERSION,
  quote,
  SummandError,
  type Column,
  type JsonObject,
} from '@summand/kernel';
import { blockOf, distinctValues, sum } from '@summand/numerics';
import { columnQuantiles, observationCount } from '@summand/numerics/internal';
import { offsetOutputs } from '@summand/solver/internal';
import { calibrate } from '../calibration/calibrate.js';
import type { HeldOut } from '../calibration/held-out.js';
import { RECORD, recordOf, unseenRows } from '../calibration/unseen.js';
import type { PreparedData, TrainingData } from '../data/prepare.js';
import { hasMissing, measured, usedLevels } from '../data/values.js';
import { addTerm, termRows, type AdditiveFit, type FittedTerm, type TermKind, type TermRows } from '../fit.js';
import { isStraight, withLine } from '../lines.js';
import { againstShares, baselineOf } from './baseline.js';
import { doubtsAbout } from './doubts.js';
import { AdditiveModel } from './model.js';
import type { FitStatistics, InputProfile, SavedAdditive, SavedTerm, TermSummary } from './saved.js';
import { findVoids } from './find-voids.js';
import { suggestFamily } from './suggest-family.js';

/** What a model is called. */
export interface ModelLabels {
  /** The method's name on the command line, such as `spam`. */
  readonly method: string;
  /** The start of the summary, such as "Sparse additive model". */
  readonly title: string;
}

/** What a method knows about one term. */
export interface TermReport extends Partial<Pick<TermSummary, 'kind' | 'details' | 'periods'>> {
  /**
   * For each predictor, the standard errors of the term's last coefficients, if the covariance leaves those out. Their
   * functions must be positive, and the errors are interpolated by them.
   */
  readonly errors?: Float64Array;
}

/** What a method knows about its fit, beyond the coefficients. */
export interface ModelReport extends ModelLabels {
  readonly statistics: Omit<FitStatistics, 'rowCount' | 'droppedRowCount' | 'familyInferred' | 'degreesOfFreedom'>;
  /** These follow the warnings of the data. */
  readonly warnings?: readonly string[];
  /** For each term of the fit, a kind in place of the one that its basis suggests, and anything else to report. */
  readonly terms?: readonly TermReport[];
  /**
   * For each predictor, the full covariance matrix of its intercept and then each term's coefficients, with every basis
   * function centred on the training rows. It gives the model bands and intervals.
   */
  readonly covariance?: readonly Float64Array[];
  /** Predictions of rows that the whole method was run without. They calibrate its prediction intervals. */
  readonly heldOut?: readonly HeldOut[];
  readonly details?: JsonObject;
  /** Sentences for the end of the summary. */
  readonly notes?: readonly string[];
}

/** What each model was calibrated on, for a fit that joins several. */
export const heldOutOf = /* @__PURE__ */ new WeakMap<AdditiveModel, readonly HeldOut[]>();

/** The model of a fit. Its saved form holds no training rows. */
export function buildModel(data: PreparedData, fit: AdditiveFit, report: ModelReport): AdditiveModel {
  const { table, response, loss, offset } = data;
  const terms = fit.terms.map((fitted, j) =>
    saveTerm(fitted, data, report.terms?.[j], report.covariance !== undefined),
  );
  const statistics = statisticsOf(data, terms, report);
  const labelled = new Set(fit.terms.flatMap(({ term }) => (term.basis.categorical ? term.columns : [])));
  const used = new Set([...terms.flatMap(({ columns }) => columns), offset]);
  const outputs = response.classes ?? [response.name, ...(response.extra ?? []).map(({ name }) => name)];
  const shifted = offsetOutputs(loss, response, fit.intercept.length);
  const doubts = doubtsAbout(data, fit, statistics, report.covariance !== undefined);
  const repeats = (name: string): boolean =>
    terms.every(({ columns, periods }) => !columns.includes(name) || periods?.[columns.indexOf(name)]);
  const inputs = table.columns
    .filter(({ name }) => used.has(name))
    .map((column) => ({
      ...profile(column, labelled.has(column.name)),
      ...(column.name !== offset && repeats(column.name) && { cyclic: true }),
    }));
  const byImportance = new Set(terms.toSorted((a, b) => b.importance - a.importance).flatMap(({ columns }) => columns));
  const voids = findVoids(
    table,
    [...byImportance].map((name) => inputs.find((input) => input.name === name)!),
  );
  const saved: SavedAdditive = {
    format: 'summand-model',
    version: MODEL_FORMAT_VERSION,
    kind: 'additive',
    method: report.method,
    title: report.title,
    loss: describeComponent(loss),
    target: response.name,
    event: loss.coupled ? response.extra?.[0].name : undefined,
    ...baselineOf(data),
    classes: response.classes,
    outputs:
      fit.intercept.length === 1
        ? undefined
        : Array.from(fit.intercept, (_, k) => loss.predictors?.[k]?.name ?? outputs[k] ?? `${response.name} ${k + 1}`),
    offset,
    offsetOutputs: offset !== undefined && shifted.length < fit.intercept.length ? shifted : undefined,
    inputs,
    voids: voids.length > 0 ? voids : undefined,
    intercept: [...fit.intercept],
    terms,
    covariance: report.covariance?.map(lowerTriangle),
    ...calibrationOf(data, fit, report.heldOut),
    statistics,
    details: report.details,
    notes: [...(report.notes ?? []), ...suggestFamily(data, fit)],
    warnings: [...new Set([...data.warnings, ...(report.warnings ?? []), ...doubts])],
  };
  const bases = fit.terms.map(({ term }) => term.basis);
  const model = new AdditiveModel(saved, loss, bases);
  if (report.heldOut) heldOutOf.set(model, report.heldOut);
  return model;
}

/** The parts of a saved model that give it prediction intervals, or sets of labels, and the record that they rest on. */
export function calibrationOf(
  data: TrainingData & Pick<PreparedData, 'predictors' | 'setAside'>,
  fit: AdditiveFit,
  heldOut?: readonly HeldOut[],
): Pick<SavedAdditive, 'calibration' | 'spreadInputs' | typeof RECORD> {
  const unseen = unseenRows(data, fit, heldOut);
  const calibration = unseen && calibrate(data, fit, unseen);
  const used = new Set([...fit.terms.flatMap(({ term }) => term.columns), data.offset, undefined]);
  const others = calibration?.spread.map(({ column }) => column).filter((name) => !used.has(name)) ?? [];
  const spreadInputs = others.map((name) => profile(data.table.column(name!), false));
  return {
    calibration,
    spreadInputs: others.length > 0 ? spreadInputs : undefined,
    [RECORD]: recordOf(data, unseen),
  };
}

function statisticsOf(data: PreparedData, terms: readonly SavedTerm[], report: ModelReport): FitStatistics {
  const { loss, response, sourceRows, sourceRowCount } = data;
  const { weightsAre, groups } = response;
  const rowCount = weightsAre === 'counts' ? new Set(sourceRows).size : data.table.rowCount;
  const { testError } = report.statistics;
  const isProportion = loss.target === 'binary' && !response.classes;
  const least = isProportion ? (2 * (loss.bind(response).saturated ?? 0)) / sum(response.weights) : 0;
  return {
    rowCount,
    droppedRowCount: sourceRowCount - rowCount,
    familyInferred: data.familyInferred,
    degreesOfFreedom: terms.reduce((total, term) => total + term.degreesOfFreedom, 0),
    ...(weightsAre && {
      weightsAre,
      weightsInferred: data.weightsInferred,
      observationCount: observationCount(response),
    }),
    ...(groups && { groupCount: new Set(groups).size }),
    ...((loss.dispersion ?? 1) !== 1 && { dispersion: loss.dispersion }),
    ...againstShares(report.statistics, data, report.heldOut),
    ...(least > 0 && {
      leastDeviance: least,
      testError: testError && {
        ...testError,
        deviance: testError.deviance + least,
        nullDeviance: testError.nullDeviance + least,
      },
    }),
  };
}

/** The root mean square of a term's contribution, over the training rows and its predictors. */
export function measureImportance(
  fitted: FittedTerm,
  { table, response: { weights } }: TrainingData,
  rows: TermRows = termRows(fitted.term, table, blockOf),
): number {
  const values = new Float64Array(fitted.means.length * table.rowCount);
  addTerm(fitted, rows, values);
  let squares = 0;
  for (let start = 0; start < values.length; start += weights.length)
    for (let i = 0; i < weights.length; i++) squares += weights[i] * values[start + i] * values[start + i];
  return Math.sqrt(squares / sum(weights) / fitted.means.length);
}

function saveTerm(fitted: FittedTerm, data: TrainingData, extra: TermReport | undefined, centred: boolean): SavedTerm {
  const { name, columns, basis, state, takesMissing } = fitted.term;
  const rows = termRows(fitted.term, data.table, blockOf);
  const importance = measureImportance(fitted, data, rows);
  if (!Number.isFinite(importance))
    throw new SummandError('numerical-failure', `The term ${quote(name)} has values that are not finite.`);
  const kind = extra?.kind ?? kindOf(fitted, data);
  return {
    name,
    columns,
    kind,
    line: kind === 'linear' ? withLine(fitted, data.table).term.line : undefined,
    degreesOfFreedom: fitted.degreesOfFreedom,
    importance,
    details: extra?.details,
    periods: extra?.periods,
    basis: describeComponent(basis),
    state,
    takesMissing: takesMissing?.length ? takesMissing : undefined,
    coefficients: [...fitted.coefficients],
    means: [...fitted.means],
    center: centred
      ? centerOf(rows, data).slice(0, rows.block.size - (extra?.errors?.length ?? 0) / fitted.means.length)
      : undefined,
    errors: extra?.errors && Array.from(extra.errors, (error) => Number(error.toPrecision(4))),
  };
}

/** A numeric term is linear if its values lie on a line over the training range. */
function kindOf(fitted: FittedTerm, { table }: TrainingData): TermKind {
  const { columns, basis } = fitted.term;
  if (columns.length > 1) return 'interaction';
  const column = table.column(columns[0]);
  if (column.type === 'factor' || basis.categorical) return 'factor';
  return isStraight(fitted, column, 1e-6) ? 'linear' : 'nonlinear';
}

function centerOf({ block }: TermRows, { response: { weights } }: TrainingData): number[] {
  const totals = new Float64Array(block.size);
  block.transposeMultiply(weights, totals);
  const total = sum(weights);
  return Array.from(totals, (value) => value / total);
}

function profile(column: Column, labelled: boolean): InputProfile {
  const missing = hasMissing(column) || undefined;
  if (column.type === 'factor') return { name: column.name, type: 'factor', levels: usedLevels(column), missing };
  const seen = measured(labelled ? { ...column, special: undefined, values: column.values } : column);
  const levels = labelled ? Array.from(distinctValues(seen), String) : undefined;
  const points = columnQuantiles(
    seen,
    Array.from({ length: 21 }, (_, k) => k / 20),
  );
  return {
    name: column.name,
    type: 'numeric',
    time: column.time,
    quantiles: points,
    levels,
    missing,
    special: labelled ? undefined : column.special,
  };
}

function lowerTriangle(matrix: Float64Array): number[] {
  const size = Math.round(Math.sqrt(matrix.length));
  const packed: number[] = [];
  for (let i = 0; i < size; i++) for (let j = 0; j <= i; j++) packed.push(matrix[i * size + j]);
  return packed;
}
