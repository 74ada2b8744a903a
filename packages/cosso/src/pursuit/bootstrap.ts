// The sequential Monte Carlo bootstrap test of Zhang and others (2004, section 4.2).
import type { TrainingData } from '@summand/additive';
import { likelihoodOf, offsetOf } from '@summand/additive/internal';
import { inlineExecutor, type RunOptions, type Task } from '@summand/kernel';
import { addScaled, createRandom } from '@summand/numerics';
import { Likelihood } from '@summand/solver/internal';
import { solveLasso, type Support } from '../common/lasso.js';
import { PursuitProblem, type PursuitSettings } from './problem.js';
import type { Tuned } from './tuning.js';

interface NullModel {
  readonly data: TrainingData;
  readonly settings: PursuitSettings;
  readonly lambdas: readonly number[];
  readonly kept: readonly number[];
  readonly eta: Float64Array;
  readonly dispersion: number;
  readonly start: Support<number>;
}

const CHUNK = 13;
const ACCEPTS = { method: 'basis pursuit' };

/** For each seed, the largest importance outside the null model in a refit to a response drawn from that model. */
export const bootstrapTask: Task<NullModel, readonly number[], number[]> = {
  name: 'pursuit-bootstrap',
  async run({ data, settings, lambdas, kept, eta, dispersion, start }, seeds, signal) {
    const problem = new PursuitProblem(data, settings);
    const largest = [];
    for (const seed of seeds) {
      const values = data.loss.simulate!(eta, data.response, dispersion, createRandom(seed));
      const likelihood = likelihoodOf({ ...data, response: { ...data.response, values } }, ACCEPTS);
      const fit = await solveLasso(likelihood, problem.dictionary(lambdas), start, signal);
      const scores = problem.importance(problem.terms(fit));
      largest.push(scores.reduce((most, score, v) => (kept.includes(v) ? most : Math.max(most, score)), 0));
    }
    return largest;
  },
};

/** The p-value of each component in the order of `ranking`, up to and including the first that is not below the level. */
export async function testInTurn(
  problem: PursuitProblem,
  { fit, lambdas }: Tuned,
  ranking: readonly number[],
  options: RunOptions & { readonly replicates: number; readonly level: number },
): Promise<number[]> {
  const { replicates, level, signal, onProgress, executor = inlineExecutor } = options;
  const { data, settings } = problem;
  const terms = problem.terms(fit);
  const scores = problem.importance(terms);
  const dispersion = data.loss.dispersion ?? (2 * fit.loss) / Math.max(1, data.table.rowCount - fit.beta.length);
  const random = createRandom(options.seed).fork(2);
  const offset = offsetOf(data)?.slice() ?? new Float64Array(data.table.rowCount);
  const pValues: number[] = [];
  for (const [count, tested] of ranking.entries()) {
    if (scores[tested] === 0) return [...pValues, 1];
    onProgress?.({ stage: 'bootstrap', fraction: count / ranking.length });
    const kept = ranking.slice(0, count);
    const held = new Likelihood({ ...data, offset }, ACCEPTS);
    const { intercept } = held.nullFit;
    const eta = held.predictor(held.constant(intercept));
    const own = [...fit.keys.keys()].filter((j) => kept.includes(problem.atoms[fit.keys[j]].component));
    const start = {
      keys: own.map((j) => fit.keys[j]),
      beta: Float64Array.of(intercept[0], ...own.map((j) => fit.beta[j + 1])),
    };
    const seeds = Array.from({ length: replicates }, () => random.integer(2 ** 31));
    const chunks = Array.from({ length: Math.ceil(replicates / CHUNK) }, (_, k) =>
      seeds.slice(k * CHUNK, (k + 1) * CHUNK),
    );
    const draws = await executor.map(bootstrapTask, { data, settings, lambdas, kept, eta, dispersion, start }, chunks, {
      signal,
    });
    pValues.push((1 + draws.flat().filter((draw) => draw >= scores[tested]).length) / (replicates + 1));
    if (pValues[count] >= level) break;
    addScaled(offset, 1, terms[tested].values);
  }
  return pValues;
}
