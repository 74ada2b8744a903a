// The threshold rules as Tuners for any method. The wavelet fits read their options, and go to the threshold with no path.
import {
  checkChoice,
  checkKeys,
  checkNumber,
  quote,
  SummandError,
  type Loss,
  type Tuner,
  type TuningContext,
} from '@summand/kernel';
import { sum } from '@summand/numerics';
import { lowest } from '@summand/numerics/internal';
import { isSquaredError } from '@summand/solver/internal';
import { classicThreshold, upperQuantile } from './rules.js';

export type NoiseOptions = {
  /** The standard deviation of Gaussian noise, if it is known. The default is to estimate it. */
  readonly sigma?: number;
};

export type UniversalOptions = NoiseOptions & {
  /** For counts, each level's threshold follows the `variance` of its scores (the default), or the `published` formula. */
  readonly levels?: 'variance' | 'published';
};

export type QutOptions = NoiseOptions & {
  /** The chance that pure noise selects anything. The default is 0.05. */
  readonly alpha?: number;
  /** How many null responses to simulate. The default is 200, but wavelet fits use a formula where there is one. */
  readonly draws?: number;
};

/** One of the four tuners of this file, and its options. */
export type Rule = UniversalOptions & QutOptions & { readonly kind: keyof typeof RULE_NAMES };

export const RULE_NAMES = {
  qut: 'the quantile universal threshold',
  universal: 'the universal threshold',
  minimax: 'the minimax threshold',
  sure: "Stein's unbiased risk estimate",
} as const;
export const DEFAULT_ALPHA = 0.05;

/** By the function that chooses, so a copy under another name is the same rule, and a namesake is not. */
const rules = /* @__PURE__ */ new WeakMap<Tuner['choose'], Rule>();

/** The λ that a response with no signal exceeds with probability α (Giacobino, Sardy, Diaz-Rodriguez and Hengartner, 2017). */
export function qut(options: QutOptions = {}): Tuner {
  const { sigma } = checkNoise('qut', options, ['alpha', 'draws']);
  const alpha = checkNumber('alpha', options.alpha ?? DEFAULT_ALPHA, { min: 1e-9, below: 1 });
  const fewest = Math.ceil(1 / alpha) - 1;
  const draws = checkNumber('draws', options.draws ?? Math.max(200, fewest), { integer: true, min: fewest });
  return ruleTuner('qut', options, {
    check(loss) {
      if (!loss.simulate)
        throw new SummandError(
          'incompatible',
          `The tuner "qut" simulates, which the loss ${quote(loss.name)} cannot. Use kFold().`,
        );
    },
    async choose(context) {
      const { loss, response, random, points } = context;
      const eta = context.predictor(0);
      const known = loss.dispersion ?? (sigma && sigma ** 2);
      const isPivotal = known === undefined;
      const variance = known ?? points[0].deviance / response.values.length;
      const lambdas = isPivotal ? [1e3 * points[0].lambda] : [];
      const entries: number[] = [];
      for (let done = 0; done < draws; done += 50) {
        const requests = Array.from({ length: Math.min(50, draws - done) }, (_, k) => ({
          response: loss.simulate!(eta, response, variance, random.fork(done + k)),
          lambdas,
        }));
        for (const refit of await context.refit(requests))
          entries.push(refit.lambdaMax / (isPivotal ? Math.sqrt(refit.points[0].deviance) : 1));
      }
      const quantile = upperQuantile(entries, alpha);
      if (!Number.isFinite(quantile))
        throw new SummandError('incompatible', 'The tuner "qut" needs a penalty that drops every term at some λ.');
      return { index: 0, criterion: RULE_NAMES.qut, lambda: isPivotal ? selfScaled(context, quantile) : quantile };
    },
  });
}

/** The threshold σ√(2 log n), for clean pictures. Outside this package it suits the lasso on a Gaussian target. */
export function universal(options: UniversalOptions = {}): Tuner {
  checkNoise('universal', options, ['levels']);
  checkChoice('levels', options.levels ?? 'variance', ['variance', 'published']);
  return classic('universal', options);
}

/** The threshold of least worst-case risk, which predicts better than `universal` with a few columns. */
export function minimax(options: NoiseOptions = {}): Tuner {
  return classic('minimax', checkNoise('minimax', options));
}

/** The λ of least RSS + 2σ²·df, for a Gaussian target. */
export function sure(options: NoiseOptions = {}): Tuner {
  const { sigma } = checkNoise('sure', options);
  return ruleTuner('sure', options, {
    check: (loss) => requireGaussian('sure', loss),
    choose(context) {
      const variance = sigma === undefined ? pilotVariance(context) : sigma ** 2;
      const scores = context.points.map((point) => point.deviance + 2 * variance * point.degreesOfFreedom);
      return { index: lowest(scores), criterion: RULE_NAMES.sure, scores };
    },
  });
}

/** The rule that a tuner stands for, if it is one of these. */
export function ruleOf(tuner: Tuner): Rule | undefined {
  return rules.get(tuner?.choose);
}

function ruleTuner(kind: Rule['kind'], options: Omit<Rule, 'kind'>, methods: Pick<Tuner, 'check' | 'choose'>): Tuner {
  rules.set(methods.choose, { ...options, kind });
  return { name: kind, options: { ...options }, ...methods };
}

function classic(kind: 'universal' | 'minimax', options: UniversalOptions): Tuner {
  return ruleTuner(kind, options, {
    check: (loss) => requireGaussian(kind, loss),
    choose(context) {
      const { length } = context.response.values;
      const perSigma = classicThreshold(kind, length) / Math.sqrt(sum(context.response.weights));
      const lambda = options.sigma ? options.sigma * perSigma : selfScaled(context, perSigma / Math.sqrt(length));
      return { index: 0, criterion: RULE_NAMES[kind], lambda };
    },
  });
}

/** The largest λ that equals `factor` times the length of its own residual: the square-root fit, read off the path. */
function selfScaled({ points }: TuningContext, factor: number): number {
  const wanted = points.map(({ deviance }) => factor * Math.sqrt(deviance));
  const k = points.findIndex(({ lambda }, at) => lambda <= wanted[at]);
  if (k <= 0) return wanted.at(k)!;
  const [above, below] = [points[k - 1].lambda - wanted[k - 1], wanted[k] - points[k].lambda];
  return (points[k - 1].lambda * below + points[k].lambda * above) / (above + below);
}

/** The residual variance at the point that generalised cross-validation picks, among those with df below n/2. */
function pilotVariance({ points, response }: TuningContext): number {
  const left = points.map(({ degreesOfFreedom }) => response.values.length - 1 - degreesOfFreedom);
  const scores = points.map(({ deviance }, k) => (2 * left[k] > left[0] ? deviance / left[k] ** 2 : Infinity));
  const best = lowest(scores);
  return points[best].deviance / left[best];
}

function checkNoise<T extends NoiseOptions>(name: string, options: T, more: readonly string[] = []): T {
  checkKeys(name, options, ['sigma', ...more]);
  if (options.sigma !== undefined) checkNumber('sigma', options.sigma, { above: 0 });
  return options;
}

export function requireGaussian(name: string, loss: Loss): void {
  if (isSquaredError(loss)) return;
  throw new SummandError('incompatible', `${quote(name)} needs the gaussian family, not ${quote(loss.name)}.`);
}
