// What a fit with standard errors learns from pilot fits: the loss's own parameters, and where the noise is large.
import type { PilotFit } from '@summand/kernel';
import { meanAndVariance, quantiles, sum } from '@summand/numerics';
import { difference } from '@summand/numerics/internal';
import { learnLoss } from '@summand/solver/internal';
import { gaussian } from '@summand/standard';
import type { TrainingData } from './data/prepare.js';

/** Fits some data, and gives the predictors of all its rows. */
export type Pilot = (data: TrainingData) => Promise<Omit<PilotFit, 'response'>>;

/** Added to each residual before its logarithm is taken, as a share of the usual one. It bounds the weight of any row. */
const LEAST_MISS = 0.05;
/** Noise counts as uneven if a model of its size gains this much χ², and twice its degrees of freedom more. */
const LEAST_GAIN = 12;

/**
 * A loss that smooths a kink is as informative as its residuals are dense there. Where the noise fans out, each residual
 * is measured in its own row's noise, which makes the fit efficient and its errors right (Koenker, 2005, section 5.3).
 */
export async function learnFromPilots<Data extends TrainingData>(data: Data, pilot: Pilot): Promise<Data> {
  const { loss, response } = data;
  if (!loss.learn) return data;
  if (!loss.smoothedKink)
    return {
      ...data,
      loss: await learnLoss(loss, async (own) => ({ ...(await pilot({ ...data, loss: own })), response })),
    };
  const { eta, degreesOfFreedom } = await pilot(data);
  const residuals = difference(response.values, eta);
  const noise = await learnNoise(data, residuals, pilot);
  const even = noise ? response.values.map((y, i) => y - residuals[i] / noise[i]) : eta;
  return { ...data, loss: loss.learn({ response, eta: even, degreesOfFreedom }), response: { ...response, noise } };
}

/** Each row's noise over the average, from a regression of the residuals' logarithms. */
async function learnNoise(
  data: TrainingData,
  residuals: Float64Array,
  pilot: Pilot,
): Promise<Float64Array | undefined> {
  const sizes = residuals.map(Math.abs);
  const [usual] = quantiles(sizes, [0.5]);
  if (!(usual > 0)) return undefined;
  const logs = sizes.map((size) => Math.log(size / usual + LEAST_MISS));
  const response = { ...data.response, values: logs };
  const { eta, degreesOfFreedom } = await pilot({ table: data.table, response, loss: gaussian() });
  const [before, after] = [logs, difference(logs, eta)].map((values) => meanAndVariance(values, response.weights)[1]);
  if (!(logs.length * (1 - after / before) > LEAST_GAIN + 2 * degreesOfFreedom)) return undefined;
  const noise = eta.map(Math.exp);
  const average = sum(noise) / noise.length;
  return noise.map((size) => size / average);
}
