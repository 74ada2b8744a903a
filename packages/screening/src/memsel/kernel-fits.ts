// Kernel regression (MEKRO; White, Stefanski and Wu, 2017) and kernel classification (SKDA; Stefanski, Wu and White,
// 2014) whose inverse bandwidths λ share a total of τ. A column with λ = 0 is out of the model.
import { prepareData, type DataOptions, type PreparedData } from '@summand/additive';
import { takeResponse } from '@summand/additive/internal';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  inlineExecutor,
  runOptionKeys,
  SummandError,
  takeValues,
  type RunOptions,
  type Table,
  type TableInput,
  type Task,
} from '@summand/kernel';
import { createRandom, shuffle } from '@summand/numerics';
import { lowest } from '@summand/numerics/internal';
import { dealFolds } from '@summand/standard/internal';
import { standardised } from '../screen/columns.js';
import { encode, learnCoding } from './coding.js';
import { aicc } from './criteria.js';
import { kernelObjective, kernelPredict, readKernelModel, type KernelData } from './kernel.js';
import { saveSelection, type PathFit, type SelectionModel } from './model.js';
import { checkTaus, descend, evenShares, rescaled, supportOf } from './simplex.js';

/** What every MEMSEL fit takes. */
export interface SelectionOptions extends Pick<DataOptions, 'target' | 'columns' | 'ignore'>, RunOptions {
  /** The sum of the λ: one value, or a list to choose from. The default is a grid. */
  readonly tau?: number | readonly number[];
}

export interface MekroOptions extends SelectionOptions {
  /** With more rows than this, λ is found on a random sample of them. The default is 1,000. */
  readonly searchRows?: number;
}

export interface SkdaOptions extends MekroOptions, Pick<DataOptions, 'positive'> {
  /** The default is `proportional`, the classes' shares of the rows. */
  readonly priors?: 'proportional' | 'equal';
  /** The default is 10. */
  readonly folds?: number;
}

interface Problem {
  readonly table: Table;
  readonly y: Float64Array;
  readonly classCount?: number;
  readonly equalPriors?: boolean;
}

interface PathRequest {
  readonly taus: readonly number[];
  readonly rows: Int32Array;
  readonly testRows?: Int32Array;
  /** Another λ to start from. */
  readonly hint?: Float64Array;
}

export const selectionKeys: readonly string[] = ['target', 'columns', 'ignore', 'tau'];
/** Each stretch of τ is tried only if the best so far is at the end of the one before. */
const STRETCHES = [
  [0.5, 1, 2, 3, 4, 5.5],
  [7, 9, 12],
  [16, 22, 30],
  [45, 70, 100],
];
const TOLERANCE = 1e-4;

/** Nadaraya-Watson regression that selects its columns, numeric or labelled, with τ chosen by AICc. */
export async function mekro(data: TableInput, options: MekroOptions): Promise<SelectionModel> {
  checkKeys('mekro', options, [...selectionKeys, ...runOptionKeys, 'searchRows']);
  const prepared = prepareSelection(data, options, 'gaussian');
  const problem = { table: prepared.table.select(prepared.predictors), y: standardised(prepared.response.values) };
  const rows = searchRowsOf(problem, options);
  const fitAt = async (taus: readonly number[], hint?: Float64Array): Promise<PathFit[]> =>
    kernelPath.run(problem, { taus, rows, hint }, options.signal);
  let path = await walk(fitAt, options);
  if (options.tau === undefined) {
    const k = lowest(path.map(({ score }) => score));
    const between = [path[k - 1], path[k + 1]].flatMap((next) =>
      next ? [1, 2].map((third) => path[k].tau + ((next.tau - path[k].tau) * third) / 3) : [],
    );
    path = [emptyFit(problem, aicc(1, 1, rows.length)), ...path, ...(await fitAt(between, path[k].lambda))].sort(
      (a, b) => a.tau - b.tau,
    );
  }
  const chosen = path[lowest(path.map(({ score }) => score))];
  const labels = { method: 'mekro', title: 'Sparse kernel regression', criterion: 'AICc' };
  return kernelModel(prepared, { ...problem, y: prepared.response.values }, path, chosen, rows, labels);
}

/** A kernel density classifier, for two classes or more, that selects its columns, with τ chosen by cross-validation. */
export async function skda(data: TableInput, options: SkdaOptions): Promise<SelectionModel> {
  checkKeys('skda', options, [...selectionKeys, ...runOptionKeys, 'searchRows', 'positive', 'priors', 'folds']);
  const { signal, executor = inlineExecutor } = options;
  const equalPriors = checkChoice('priors', options.priors ?? 'proportional', ['proportional', 'equal']) === 'equal';
  const prepared = prepareSelection(data, options, 'multinomial');
  const { values: y, classes } = prepared.response;
  const problem = { table: prepared.table.select(prepared.predictors), y, classCount: classes!.length, equalPriors };
  const rows = searchRowsOf(problem, options);
  const folds = Math.min(rows.length, checkNumber('folds', options.folds ?? 10, { integer: true, min: 2 }));
  const splits = dealFolds(takeResponse(prepared.response, rows), folds, createRandom(options.seed)).map((split) => ({
    rows: split.rows.map((k) => rows[k]),
    testRows: split.testRows.map((k) => rows[k]),
  }));
  const isFixed = checkTaus(options.tau)?.length === 1;
  const fitAt = async (taus: readonly number[]): Promise<PathFit[]> => {
    const requests = [{ rows }, ...(isFixed ? [] : splits)].map((split) => ({ ...split, taus }));
    const [whole, ...parts] = await executor.map(kernelPath, problem, requests, { signal });
    return whole.map((fit, k) =>
      isFixed ? fit : { ...fit, score: parts.reduce((total, part) => total + part[k].score, 0) / rows.length },
    );
  };
  const path = await walk(fitAt, options, [0]);
  const labels = {
    method: 'skda',
    title: 'Sparse kernel discriminant analysis',
    criterion: `${folds}-fold cross-validation`,
  };
  return kernelModel(prepared, problem, path, path[lowest(path.map(({ score }) => score))], rows, labels);
}

/**
 * Fits each τ from even shares and from the fit at the next larger τ, and keeps the better, since a λ at zero stays
 * there. The score is the summed loss of the test rows if there are any, and otherwise AICc. Its degrees of freedom are
 * the smoother's trace, as in the thesis, and also the free λ, which were fitted to the same rows.
 */
export const kernelPath: Task<Problem, PathRequest, PathFit[]> = {
  name: 'kernel-selection-path',
  async run(problem, { taus, rows, testRows, hint }, signal) {
    const data = kernelData(problem, rows);
    const { evaluate, trace } = kernelObjective(data);
    const test = testRows && problem.table.take(testRows).columns.map((column, j) => encode(data.codings[j], column));
    const path: PathFit[] = [];
    for (const tau of taus.toSorted((a, b) => b - a)) {
      let best = await descend(evaluate, evenShares(data.x.length, tau), TOLERANCE, signal);
      const other = hint ?? path[0]?.lambda;
      if (other && tau > 0) {
        const second = await descend(evaluate, rescaled(other, tau), TOLERANCE, signal);
        if (second.value < best.value) best = second;
      }
      const { lambda, value, converged } = best;
      const chances = test && kernelPredict(data, lambda, test, testRows.length);
      const score = chances
        ? [...testRows!].reduce((total, row, i) => total - Math.log(Math.max(1e-12, chances[problem.y[row]][i])), 0)
        : data.masses
          ? value
          : aicc(value, trace(lambda) + supportOf(lambda).length - 1, rows.length);
      path.unshift({ tau, lambda, score, converged });
    }
    return path;
  },
};

export function prepareSelection(
  data: TableInput,
  options: SelectionOptions & Pick<DataOptions, 'positive'>,
  family: 'gaussian' | 'multinomial',
): PreparedData {
  const { target, columns, ignore, tau, positive } = options;
  checkTaus(tau);
  const prepared = prepareData(data, { target, columns, ignore, family, positive });
  const count = prepared.predictors.length;
  if (count <= 1000) return prepared;
  throw new SummandError(
    'limit-exceeded',
    `This method takes at most 1000 columns, and there are ${count}. Put a screener in front of it.`,
  );
}

export function emptyFit({ table }: { readonly table: Table }, score: number): PathFit {
  return { tau: 0, lambda: new Float64Array(table.columns.length), score, converged: true };
}

async function walk(
  fitAt: (taus: readonly number[]) => Promise<PathFit[]>,
  options: SelectionOptions,
  first: number[] = [],
): Promise<PathFit[]> {
  const given = checkTaus(options.tau);
  if (given) return fitAt(given);
  const path: PathFit[] = [];
  for (const [k, taus] of STRETCHES.entries()) {
    options.onProgress?.({ stage: 'fitting', fraction: k / STRETCHES.length });
    path.push(...(await fitAt(k === 0 ? [...first, ...taus] : taus)));
    if (lowest(path.map(({ score }) => score)) < path.length - 1) break;
  }
  return path;
}

function searchRowsOf({ y }: Problem, { searchRows = 1000, seed }: MekroOptions): Int32Array {
  checkNumber('searchRows', searchRows, { integer: true, min: 10, max: 10_000 });
  return shuffle(Int32Array.from(y.keys()), createRandom(seed)).slice(0, searchRows);
}

function kernelData({ table, y: all, classCount, equalPriors }: Problem, rows: Int32Array): KernelData {
  const { columns } = table.take(rows);
  const codings = columns.map((column) => learnCoding(column, 1));
  const y = takeValues(all, rows);
  const sizeOf = (k: number): number => y.filter((own) => own === k).length || 1;
  const masses =
    classCount === undefined
      ? undefined
      : Array.from({ length: classCount }, (_, k) => (equalPriors ? 1 / sizeOf(k) : 1));
  return { codings, x: columns.map((column, j) => encode(codings[j], column)), y, masses };
}

function kernelModel(
  data: PreparedData,
  problem: Problem,
  path: readonly PathFit[],
  chosen: PathFit,
  searched: Int32Array,
  labels: { method: string; title: string; criterion: string },
): SelectionModel {
  const table = problem.table.select(supportOf(chosen.lambda).map((j) => data.predictors[j]));
  const { codings, x, y, masses } = kernelData({ ...problem, table }, Int32Array.from(problem.y.keys()));
  return readKernelModel(
    saveSelection(data, path, chosen, {
      ...labels,
      kind: 'kernel-selection',
      inputs: codings,
      state: { x: x.map((values) => [...values]), y: [...y], masses },
      warnings:
        searched.length < y.length
          ? [`λ was found on ${searched.length} of the ${y.length} rows. Raise searchRows to use more.`]
          : [],
    }),
  );
}
