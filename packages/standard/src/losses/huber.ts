// Huber's (1964) loss: r²/2 for a residual within c = k·scale of zero, and c(|r| − c/2) beyond.
import { checkKeys, checkNumber, type Loss, type PilotFit } from '@summand/kernel';
import { quantiles } from '@summand/numerics';
import { halfDeviance } from './families.js';

export type HuberOptions = {
  /** Where the loss turns straight, in units of `scale`. The default, 1.345, is 95% efficient for normal noise. */
  readonly k?: number;
  /** The standard deviation of the well-behaved noise. The default is to estimate it from the median absolute residual. */
  readonly scale?: number;
  /** The mean square of the clipped residuals over the share that are not clipped. It is estimated with `scale`. */
  readonly dispersion?: number;
};

const USUAL_K = 1.345;
/** The median of |Z| for a standard normal Z. */
const NORMAL_MEDIAN = 0.6745;

/** Least squares that wild values of the target cannot pull far. */
export function huber(options: HuberOptions = {}): Loss {
  const { k = USUAL_K } = options;
  const reader = huberReader(options);
  if (options.scale !== undefined) return reader;
  return {
    ...reader,
    bind(response) {
      const [middle] = quantiles(response.values, [0.5]);
      return huberReader({ k, scale: robustScale(response.values.map((y) => y - middle)) }).bind(response);
    },
    learn: (fit) => huber(learnScale(fit, k)),
  };
}

/** What a saved model needs of it. */
export function huberReader(options: HuberOptions = {}): Loss {
  checkKeys('huber', options, ['k', 'scale', 'dispersion']);
  for (const [key, value] of Object.entries(options)) checkNumber(key, value ?? 1, { above: 0 });
  const { k = USUAL_K, scale = 1, dispersion } = options;
  const corner = k * scale;
  return {
    name: 'huber',
    options,
    dispersion,
    measure: halfDeviance('Huber loss'),
    bind: ({ values, weights }) => ({
      evaluate(eta, gradient, curvature) {
        let total = 0;
        for (let i = 0; i < values.length; i++) {
          const miss = eta[i] - values[i];
          const clipped = Math.max(-corner, Math.min(corner, miss));
          total += weights[i] * clipped * (miss - clipped / 2);
          if (gradient) gradient[i] = weights[i] * clipped;
          if (curvature) curvature[i] = clipped === miss ? weights[i] : 0;
        }
        return total;
      },
    }),
  };
}

/** The dispersion is learned too, since one taken from the deviance would grow with the wild values and flatten every curve. */
function learnScale({ response: { values, weights }, eta, degreesOfFreedom }: PilotFit, k: number): HuberOptions {
  const inflation = 1 / Math.sqrt(1 - Math.min(0.5, degreesOfFreedom / values.length));
  const residuals = values.map((y, i) => inflation * (y - eta[i]));
  const scale = robustScale(residuals);
  const squares = residuals.reduce((total, r, i) => total + (weights[i] * Math.min(Math.abs(r), k * scale)) ** 2, 0);
  const inside = residuals.reduce((total, r, i) => total + (Math.abs(r) <= k * scale ? weights[i] : 0), 0);
  return { k, scale, dispersion: squares > 0 && inside > 0 ? squares / inside : scale ** 2 };
}

/** Where most residuals are tied at zero their median says nothing, and a share of their mean size stands in. */
function robustScale(residuals: Float64Array): number {
  const sizes = residuals.map(Math.abs);
  const mean = sizes.reduce((total, size) => total + size, 0) / sizes.length;
  const [median] = quantiles(sizes, [0.5]);
  return (median > 1e-9 * mean ? median / NORMAL_MEDIAN : mean) || 1;
}
