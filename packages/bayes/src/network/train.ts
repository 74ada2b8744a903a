// Minimises −ELBO/n + λΣ‖weights from a variable into a subnetwork‖ on mini-batches (Zhou, 2019, section 5.3).
import { takeResponse } from '@summand/additive/internal';
import { checkpoint, type Response, type Task } from '@summand/kernel';
import { createRandom, shuffle } from '@summand/numerics';
import { join, range } from '@summand/numerics/internal';
import { ProximalAdam } from './adam.js';
import { lossAndGradient, type NetworkLoss } from './likelihood.js';
import { Network, type Architecture } from './network.js';
import { Posterior } from './posterior.js';

export interface Rows {
  readonly columns: readonly Float64Array[];
  readonly response: Response;
}

export interface TrainingJob {
  readonly architecture: Architecture;
  readonly likelihood: NetworkLoss;
  /** In random order. */
  readonly training: Rows;
  readonly validation: Rows;
  readonly steps: number;
  readonly batchSize: number;
  readonly learningRate: number;
  readonly seed: number;
}

export interface Trained {
  readonly parameters: Float64Array;
  readonly fixed: Float64Array;
  /** The mean deviance on the validation rows, over the dispersion of the likelihood. */
  readonly error: number;
  /** That error at even steps through the training. */
  readonly history: number[];
}

/** Each stage's share of the steps, and the share of the learning rate to which it decays. Pruning comes between them. */
const STAGES = [
  [0.4, 0.5],
  [0.15, 0.3],
  [0.15, 0.15],
  [0.3, 0.02],
];
const CHECKS = 60;
const MOST_PRUNING_ROWS = 4000;

export const trainNetwork: Task<TrainingJob, { lambda: number; index: number }, Trained> = {
  name: 'bann-training',
  async run(job, { lambda, index }, signal) {
    const { likelihood, training, batchSize } = job;
    const n = training.response.values.length;
    const random = createRandom(job.seed).fork(index);
    const network = new Network(job.architecture, batchSize);
    network.drawFeatures(random);
    const posterior = new Posterior(network);
    const [parameters, gradient] = [posterior.initial(random), new Float64Array(posterior.length)];
    const [adam, groups] = [new ProximalAdam(posterior.length), network.groups.flat()];
    const lambdas = new Float64Array(groups.length).fill(lambda);
    const order = Int32Array.from(range(n));
    const history: number[] = [];
    // The noise variance follows the validation error, which cannot collapse as the training error can.
    let [noise, error, first, rate] = [1, Infinity, n, job.learningRate];

    function step(): void {
      if (first + batchSize > n) {
        shuffle(order, random);
        first = 0;
      }
      network.load(training.columns, first, batchSize, order);
      const batch = takeResponse(training.response, order.subarray(first, first + batchSize));
      first += batchSize;
      posterior.draw(parameters, random, network.weights);
      network.rowNoise = random;
      network.forward();
      lossAndGradient(likelihood, network.output, network.rows, batch, noise);
      network.backward();
      network.rowNoise = undefined;
      posterior.gradient(parameters, 1 / n, gradient);
      adam.step(parameters, gradient, rate, groups, lambdas);
    }

    for (const [stage, [share, lastRate]] of STAGES.entries()) {
      if (stage > 0) for (const g of await idleGroups(job, network, parameters, noise, signal)) lambdas[g] = Infinity;
      const [checks, between] = [Math.round(share * CHECKS), Math.ceil(job.steps / CHECKS)];
      const decay = ((lastRate * job.learningRate) / rate) ** (1 / checks);
      const best = parameters.slice();
      error = Infinity;
      for (let check = 0; check < checks; check++, rate *= decay) {
        await checkpoint(signal);
        // At full strength from the start, the penalty would remove variables before their shapes are learned.
        if (stage === 0) lambdas.fill(lambda * Math.min(1, (2 * check) / checks));
        for (let count = 0; count < between; count++) step();
        const latest = validationError(job, network, parameters);
        history.push(latest);
        if (latest < error) {
          error = latest;
          best.set(parameters);
        }
        if (likelihood.loss.dispersion === undefined) noise = Math.max(error, 1e-4);
      }
      parameters.set(best);
    }
    return { parameters, fixed: network.fixed.slice(), error, history };
  },
};

function validationError(
  { likelihood, validation: { columns, response } }: TrainingJob,
  network: Network,
  parameters: Float64Array,
): number {
  const count = response.values.length;
  return 2 * lossAndGradient(likelihood, join(network.evaluate(columns, count, [parameters])), count, response, 1);
}

/**
 * Noisy steps leave groups near zero that belong at zero. From the smallest up, this empties each group whose loss costs
 * the log likelihood less than log n, and returns the positions of all that are then empty.
 */
async function idleGroups(
  { likelihood, training }: TrainingJob,
  network: Network,
  parameters: Float64Array,
  noise: number,
  signal?: AbortSignal,
): Promise<number[]> {
  const n = training.response.values.length;
  const count = Math.min(n, MOST_PRUNING_ROWS);
  const response = takeResponse(training.response, range(count));
  const outputOf = (only?: number): Float64Array => join(network.evaluate(training.columns, count, [parameters], only));
  const lossOf = (outputs: Float64Array): number =>
    n * lossAndGradient(likelihood, outputs.slice(), count, response, noise);
  const size = (group: readonly number[]): number => group.reduce((total, i) => total + parameters[i] ** 2, 0);
  let total = outputOf();
  let loss = lossOf(total);
  for (const [m, groups] of network.groups.entries()) {
    let own = outputOf(m);
    for (const group of groups.filter(size).sort((a, b) => size(a) - size(b))) {
      await checkpoint(signal);
      const kept = group.map((i) => parameters[i]);
      for (const i of group) parameters[i] = 0;
      const without = outputOf(m);
      const changed = total.map((value, i) => value - own[i] + without[i]);
      const next = lossOf(changed);
      if (next - loss < Math.log(n)) [total, own, loss] = [changed, without, next];
      else group.forEach((i, k) => (parameters[i] = kept[k]));
    }
  }
  return network.groups.flat().flatMap((group, g) => (size(group) === 0 ? [g] : []));
}
