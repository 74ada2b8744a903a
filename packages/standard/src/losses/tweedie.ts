// Tweedie's compound Poisson family with the log link: the variance is φμᵖ, for a power p between 1 and 2 (Jørgensen, 1987).
import { checkKeys, checkNumber, type Loss, type PilotFit, type Response } from '@summand/kernel';
import { logGamma, minimizeScalar, randomGamma, randomPoisson } from '@summand/numerics';
import { checkSupport, NOT_NEGATIVE } from './support.js';

export type TweedieOptions = {
  /** The power of the mean in the variance, above 1 and below 2. The default is to estimate it. */
  readonly power?: number;
};

const FIRST_POWER = 1.5;
/** The power is estimated on about this many rows at most, which fixes it to about 0.01. */
const MOST_ROWS = 4000;
/** Terms of the density's series below e⁻²⁰ of the largest are left out. */
const NEGLIGIBLE = -20;

/** For amounts that are often exactly zero and otherwise positive, such as insurance claims and rainfall. */
export function tweedie(options: TweedieOptions = {}): Loss {
  const { power = FIRST_POWER } = options;
  return {
    ...tweedieReader(options),
    learn: options.power === undefined ? (fit) => ({ ...tweedie({ power: learnPower(fit) }), learned: 1 }) : undefined,
    saturated: saturatedAt(power),
    simulate: (eta, { weights }, dispersion, random) =>
      eta.map((value, i) => {
        const own = dispersion / weights[i];
        const count = randomPoisson(Math.exp((2 - power) * value) / (own * (2 - power)), random);
        const scale = own * (power - 1) * Math.exp((power - 1) * value);
        return count === 0 ? 0 : scale * randomGamma((count * (2 - power)) / (power - 1), random);
      }),
  };
}

/** What a saved model needs of it. */
export function tweedieReader(options: TweedieOptions = {}): Loss {
  checkKeys('tweedie', options, ['power']);
  const power = checkNumber('power', options.power ?? FIRST_POWER, { above: 1, below: 2 });
  return {
    name: 'tweedie',
    options,
    support: NOT_NEGATIVE,
    predictors: [{ scale: 'log mean' }],
    bind(response) {
      checkSupport('tweedie', NOT_NEGATIVE, response);
      const { values, weights } = response;
      const least = values.map((y) => y ** (2 - power) / ((power - 1) * (2 - power)));
      return {
        evaluate(eta, gradient, curvature) {
          let total = 0;
          for (let i = 0; i < values.length; i++) {
            const rising = Math.exp((2 - power) * eta[i]);
            const falling = values[i] && values[i] * Math.exp((1 - power) * eta[i]);
            total += weights[i] * (rising / (2 - power) + falling / (power - 1) - least[i]);
            if (gradient) gradient[i] = weights[i] * (rising - falling);
            if (curvature) curvature[i] = weights[i] * ((2 - power) * rising + (power - 1) * falling);
          }
          return total;
        },
      };
    },
    mean: (eta) => eta.map(Math.exp),
    link: (mean) => mean.map(Math.log),
    variance: (mean) => mean.map((value) => value ** power),
  };
}

/** Maximises the likelihood over the power and the dispersion, less the share of it that fitting the means used up. */
function learnPower({ response: all, eta: allEta, degreesOfFreedom }: PilotFit): number {
  // Multiples of the golden ratio spread the rows evenly, and in step with no period of the table.
  const isKept = (_: number, i: number): boolean => (i * 0.6180339887) % 1 < MOST_ROWS / allEta.length;
  const [values, weights, eta] = [all.values, all.weights, allEta].map((column) => column.filter(isKept));
  const response = { name: all.name, values, weights };
  const used = Math.min(0.5, degreesOfFreedom / allEta.length);
  const etaTotal = eta.reduce((total, value) => total + value, 0);
  const profile = (power: number): number => {
    const loss = tweedieReader({ power }).bind(response).evaluate(eta);
    const saturated = saturatedAt(power);
    const misfit = (logDispersion: number): number => {
      const logInformation = (2 - power) * etaTotal - eta.length * logDispersion;
      return (
        loss / Math.exp(logDispersion) - saturated(response, Math.exp(logDispersion)) + (used * logInformation) / 2
      );
    };
    const guess = Math.log(Math.max(1e-300, (2 * loss) / eta.length));
    return minimizeScalar(misfit, guess - 2, guess + 6, 1e-3).value;
  };
  return minimizeScalar(profile, 1.01, 1.99, 1e-3).x;
}

/** The log likelihood where each mean is its y, from the series over the number of gamma summands (Dunn and Smyth, 2005). */
function saturatedAt(power: number): (response: Response, dispersion: number) => number {
  const shape = (2 - power) / (power - 1);
  const known = new Float64Array(2000).fill(NaN);
  const logDivisor = (count: number): number =>
    known[count] >= -Infinity ? known[count] : (known[count] = logGamma(count + 1) + logGamma(count * shape));
  const logDensity = (y: number, dispersion: number): number => {
    const expected = y ** (2 - power) / (dispersion * (2 - power));
    // With this many summands the saddlepoint form is exact to six digits, and the series would lose more.
    if (expected > 1e6) return -Math.log(2 * Math.PI * dispersion * y ** power) / 2;
    const rate = Math.log(expected) + shape * Math.log(shape * expected);
    const mode = Math.max(1, Math.round(expected));
    const top = mode * rate - logDivisor(mode);
    // The terms form a bell, whose sum a stride of one standard deviation gives to eight digits.
    const stride = Math.max(1, Math.floor(Math.sqrt(expected * (power - 1))));
    let total = 1;
    for (const step of [stride, -stride]) {
      for (let count = mode + step, term = 0; count >= 1 && term > NEGLIGIBLE; count += step) {
        term = count * rate - logDivisor(count) - top;
        total += Math.exp(term);
      }
    }
    return top + Math.log((stride * total) / y) - expected * (1 + shape);
  };
  return ({ values, weights }, dispersion) =>
    values.reduce((total, y, i) => (y > 0 ? total + logDensity(y, dispersion / weights[i]) : total), 0);
}
