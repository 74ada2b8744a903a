// Paths of backfitting, whose fits are laid out as those of the path solver are.
import { pathMethod, type FittedTerm, type PathMethod, type TermOptions, type TermPlan } from '@summand/additive';
import { likelihoodOf } from '@summand/additive/internal';
import { checkNumber, quote, SummandError, takeColumn, takeValues, type Penalty, type Smoother } from '@summand/kernel';
import { sum } from '@summand/numerics';
import { diagonalMatrix, range } from '@summand/numerics/internal';
import { byTaskReader, rowsByTask } from '../joint/by-task.js';
import { Backfitter, type Curve, type Part } from './backfitter.js';
import { columnOperator, learnColumn, type ColumnOperator, type ColumnState } from './column-smoother.js';
import { smoothedCurve, smoothedCurves, type CurveState } from './curve.js';

export interface SmootherSettings {
  readonly smoother: Smoother;
  readonly tolerance: number;
  readonly maxIterations: number;
}

interface Settings extends SmootherSettings {
  readonly terms: readonly Pick<TermPlan, 'name' | 'weight'>[];
  /** Set for the sup-norm, whose loss is squared error or the logistic loss of two or more classes. */
  readonly joint?: boolean;
  /** The column that splits the rows into tasks. Without it, each output of the loss is a part on all rows. */
  readonly task?: string;
}

type Describe = (
  name: string,
  columns: readonly ColumnState[],
  curves: readonly Curve[],
) => Omit<FittedTerm, 'degreesOfFreedom'>;

export const backfittingMethod: PathMethod<Settings> = /* @__PURE__ */ pathMethod(
  'sparse-backfitting',
  async (data, { smoother, terms, joint, task, tolerance, maxIterations }, signal) => {
    const { table, response, loss } = data;
    const likelihood = likelihoodOf(data, { method: 'backfitting', severalPredictors: joint, smoothedKink: false });
    const { outputs } = likelihood;
    const tasks = task === undefined ? undefined : rowsByTask(table.column(task));
    const designs = [...(tasks?.values() ?? [range(table.rowCount)])].map((rows) => ({
      rows,
      weights: takeValues(response.weights, rows),
    }));
    const parts = designs.flatMap(({ rows, weights }) =>
      range(outputs).map((k): Part => ({
        positions: Int32Array.from(rows, (row) => k * table.rowCount + row),
        weights,
        mass: sum(weights) / likelihood.totalWeight,
      })),
    );
    const warnings = new Set<string>();
    const context = { smootherCount: terms.length * designs.length, warn: (text: string) => void warnings.add(text) };
    const components = terms.map(({ name, weight = 1 }) => {
      const columns = designs.map(({ rows, weights }) =>
        learnColumn(smoother, takeColumn(table.column(name), rows), { ...context, weights }),
      );
      const operators = columns.flatMap((column) =>
        Array<ColumnOperator>(outputs).fill(columnOperator(smoother, column)),
      );
      return { name, weight, columns, operators };
    });
    // The paper's ¼ bounds the logistic Hessian for two classes only.
    const jointBound = loss.quadratic ? 1 : outputs === 1 ? 1 / 4 : 1 / 2;
    const bound = joint ? jointBound : undefined;
    const backfitter = new Backfitter({ likelihood, parts, components, bound, tolerance, maxIterations }, signal);
    const describe = tasks ? termByTask(smoother, task!, [...tasks.keys()]) : termByOutput(smoother);
    return {
      lambdaMax: await backfitter.lambdaMax(),
      nullDeviance: 2 * likelihood.nullFit.value,
      candidateCount: terms.length,
      warnings: [...warnings],
      async fit(lambda) {
        const gap = await backfitter.fit(lambda);
        const fitted = components
          .filter((component) => backfitter.curves.has(component))
          .map((component) => ({
            ...describe(component.name, component.columns, backfitter.curves.get(component)!),
            degreesOfFreedom: component.operators.reduce((total, { trace }) => total + trace, 0),
          }));
        return {
          lambda,
          deviance: backfitter.deviance,
          degreesOfFreedom: fitted.reduce((total, term) => total + term.degreesOfFreedom, 0),
          termCount: fitted.length,
          intercept: backfitter.intercept.slice(),
          terms: fitted,
          gap,
          converged: gap <= tolerance,
        };
      },
    };
  },
);

/** Checks that the smoother is one, and that no other option needs a basis. */
export function smootherSettings(
  options: TermOptions & Partial<SmootherSettings> & { readonly penalty?: Penalty },
): SmootherSettings {
  const { smoother, interactions = 'none' } = options;
  if (typeof smoother?.learn !== 'function' || typeof smoother.operator !== 'function') {
    throw new SummandError(
      'incompatible',
      'The smoother must be an object with learn and operator methods, such as kernelSmoother().',
    );
  }
  if (
    interactions !== 'none' ||
    [options, ...Object.values(options.terms ?? {})].some(({ basis, penalty }) => basis ?? penalty)
  ) {
    throw new SummandError(
      'incompatible',
      `The smoother ${quote(smoother.name)} takes the place of a basis and a penalty, and fits no interactions.`,
    );
  }
  return {
    smoother,
    tolerance: checkNumber('tolerance', options.tolerance ?? 1e-4, { above: 0, below: 1 }),
    maxIterations: checkNumber('maxIterations', options.maxIterations ?? 500, { integer: true, min: 1 }),
  };
}

/** The basis has one function for each task, which is its curve. */
function termByTask(smoother: Smoother, task: string, levels: readonly string[]): Describe {
  const basis = byTaskReader(smoothedCurve(smoother));
  return (name, columns, curves) => {
    const tasks = levels.map((level, k) => ({
      level,
      inner: stateOf(columns[k], curves[k]),
      center: [0],
      directions: [[1]],
    }));
    return {
      term: { name, columns: [name, task], basis, state: { tasks }, takesMissing: [name] },
      coefficients: new Float64Array(curves.length).fill(1),
      means: new Float64Array(1),
    };
  };
}

/** The basis has one function for each output, and each output takes its own. */
function termByOutput(smoother: Smoother): Describe {
  const [one, several] = [smoothedCurve(smoother), smoothedCurves(smoother)];
  return (name, [column], curves) => {
    const basis = curves.length === 1 ? one : several;
    const state =
      basis === one
        ? stateOf(column, curves[0])
        : { column, curves: curves.map(({ numerator, mean }) => ({ numerator: [...numerator], mean })) };
    return {
      term: { name, columns: [name], basis, state, takesMissing: [name] },
      coefficients: diagonalMatrix(new Float64Array(curves.length).fill(1)),
      means: new Float64Array(curves.length),
    };
  };
}

function stateOf(column: ColumnState, { numerator, curvature, ridge = 0, mean }: Curve): CurveState {
  return { column, numerator: [...numerator], curvature: curvature ? [...curvature] : 1, ridge, mean };
}
