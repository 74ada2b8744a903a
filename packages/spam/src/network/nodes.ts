// The regressions of a network, one for each series. They all read the same blocks, which are built once.
import { learnTerm, predictorOn, type LearnedTerm, type PathFit, type TrainingData } from '@summand/additive';
import { likelihoodOf } from '@summand/additive/internal';
import { checkpoint, type Basis, type Refit, type RefitRequest, type Task } from '@summand/kernel';
import { addScaled, blockOf, extent, norm } from '@summand/numerics';
import { BlockCache, createPathSolver, type SolverTerm } from '@summand/solver';
import { doublePenalty, groupLasso } from '@summand/standard';
import { kernelEigenvalues, smoothnessRate } from './rates.js';
import { isPersistent, lagName, type Transitions } from './series.js';

export interface NodeSettings {
  readonly basis: Basis;
  readonly smoothness: number | 'auto';
  readonly standardize: boolean;
  /** Whether a persistent series is fitted by its changes. */
  readonly differences: boolean;
  readonly tolerance?: number;
  readonly maxIterations?: number;
}

/** One series' regression. Its λ is the network's. */
export interface NodeFitter {
  readonly data: TrainingData;
  readonly lambdaMax: number;
  readonly nullDeviance: number;
  /** What the deviances of this series are divided by, before they are averaged with the others'. */
  readonly unit: number;
  fit(lambda: number): PathFit;
}

export interface SharedDesign {
  /** The ratio of the two penalties. */
  readonly smoothness: number;
  readonly warnings: readonly string[];
  /** Nothing, if the series is constant on these rows. */
  open(series: string): Promise<NodeFitter | undefined>;
}

/** Learns each lagged column's basis from these transitions. */
export function shareDesign(
  { past, next, loss }: Transitions,
  settings: NodeSettings,
  signal?: AbortSignal,
): SharedDesign {
  const { basis, tolerance, maxIterations } = settings;
  const weights = new Float64Array(past.rowCount).fill(1);
  const dataOf = (name: string): TrainingData => ({
    table: past,
    loss,
    response: { name, values: next.numbers(name), weights },
  });
  const warnings: string[] = [];
  const learned: LearnedTerm[] = past.names.map((name) =>
    learnTerm({ name, columns: [name], basis }, dataOf(next.names[0]), (message) => warnings.push(message)),
  );
  const terms: SolverTerm[] = learned.map(({ name, state }) => ({ basis, state, columns: [past.column(name)] }));
  const smoothness =
    settings.smoothness === 'auto' ? defaultSmoothness(terms, past.rowCount, next.names.length) : settings.smoothness;
  const penalty = smoothness > 0 ? doublePenalty({ ratio: smoothness }) : groupLasso();
  const cache = new BlockCache();
  return {
    smoothness,
    warnings,
    async open(series) {
      const plain = dataOf(series);
      const { response } = plain;
      const [least, greatest] = extent(response.values);
      if (least === greatest) return undefined;
      const last = lagName(series, 1);
      const offset =
        settings.differences && isPersistent(past.numbers(last), response.values) ? past.numbers(last) : undefined;
      const data = offset ? { ...plain, offset: last } : plain;
      const likelihood = likelihoodOf(data, { method: 'a network' });
      const empty = likelihood.at(likelihood.constant(likelihood.nullFit.intercept));
      // Under a canonical link, the gradient's root mean square is the standard deviation of the series.
      const scale = settings.standardize ? norm(empty.gradient) / Math.sqrt(past.rowCount) : 1;
      const unit = settings.standardize && !loss.dispersion ? (2 * empty.loss) / past.rowCount : 1;
      const solver = await createPathSolver(
        { terms, response, offset, loss, penalty, tolerance, maxIterations },
        { signal, cache },
      );
      const fit = (lambda: number): PathFit => {
        const solution = solver.solve(lambda * scale);
        return {
          ...solution,
          terms: solution.terms.map(({ index, ...numbers }) => ({ term: learned[index], ...numbers })),
        };
      };
      return { data, unit, fit, lambdaMax: solver.lambdaMax / scale, nullDeviance: solver.nullDeviance };
    },
  };
}

export interface WindowShared extends Transitions {
  readonly settings: NodeSettings;
  /** Score by Pearson's (x − μ)²/μ, in place of the deviance. */
  readonly pearson?: boolean;
}

/** Fits some series, or all, and averages their points and scores. Knots and scales come from the training rows. */
export const networkWindow: Task<WindowShared, RefitRequest & { readonly series?: readonly string[] }, Refit> = {
  name: 'network-window',
  async run({ past, next, loss, settings, pearson }, request, signal) {
    const { rows, testRows = new Int32Array(0), lambdas = [], series = next.names, keepPredictors } = request;
    const training = rows ? { past: past.take(rows), next: next.take(rows), loss } : { past, next, loss };
    const design = shareDesign(training, settings, signal);
    const held = past.take(testRows);
    const predict = predictorOn(held);
    const observed = next.select(series).take(testRows);
    const weights = new Float64Array(testRows.length).fill(1);
    const points = lambdas.map((lambda) => ({ lambda, deviance: 0, degreesOfFreedom: 0, termCount: 0 }));
    const scores = lambdas.map(() => ({
      deviance: 0,
      predictor: keepPredictors ? new Float64Array(series.length * testRows.length) : undefined,
    }));
    let lambdaMax = 0;
    for (const [j, name] of series.entries()) {
      const node = await design.open(name);
      if (!node) continue;
      lambdaMax = Math.max(lambdaMax, node.lambdaMax);
      const values = observed.numbers(name);
      for (const [k, point] of points.entries()) {
        await checkpoint(signal);
        const fit = node.fit(point.lambda);
        point.deviance += fit.deviance / node.unit / series.length;
        point.degreesOfFreedom += fit.degreesOfFreedom / series.length;
        point.termCount += fit.termCount / series.length;
        if (testRows.length === 0) continue;
        const eta = predict(fit);
        if (node.data.offset) addScaled(eta, 1, held.numbers(node.data.offset));
        const total = pearson
          ? loss.mean!(eta, 1).reduce((soFar, mean, i) => soFar + (values[i] - mean) ** 2 / mean, 0)
          : (2 * loss.bind({ name, values, weights }).evaluate(eta)) / node.unit;
        scores[k].deviance += total / testRows.length / series.length;
        scores[k].predictor?.set(eta, j * testRows.length);
      }
    }
    return { lambdaMax, points, scores: testRows.length > 0 ? scores : [] };
  },
};

function defaultSmoothness(terms: readonly SolverTerm[], transitions: number, series: number): number {
  return terms.reduce((most, { basis, state, columns }) => {
    const eigenvalues = kernelEigenvalues(blockOf(basis, state, columns), basis.roughness!(state), transitions);
    return Math.max(most, smoothnessRate(eigenvalues, transitions, series));
  }, 0);
}
