// Newton's method on the penalised conditional likelihood, with the smoothing fixed or chosen on the way.
import { checkpoint, type RunOptions } from '@summand/kernel';
import { choleskySolve, dot } from '@summand/numerics';
import { factorise, range, stepFrom } from '@summand/numerics/internal';
import { dampedStep, newtonAsync, type NewtonStep } from '@summand/solver/internal';
import type { Block } from './layout.js';
import { onEnoughNodes, type Likelihood } from './likelihood.js';
import { ALPHA, Smoothing } from './smoothing.js';

export type Tuning = number | 'cross-validation' | 'performance';

interface Iterate {
  readonly beta: Float64Array;
  readonly curves: readonly Float64Array[];
  readonly loss: number;
  readonly masses: Float64Array;
}

/** With the penalised loss at the smoothing of the moment. */
type Valued = Iterate & { readonly value: number };

export interface Solution extends Iterate, ReturnType<Smoothing['assess']> {
  /** The cross-validation score. */
  readonly score: number;
  /** The Newton decrement: about twice the distance of the objective from its minimum. */
  readonly gap: number;
  readonly smoothing: Smoothing;
}

export const TOLERANCE = 1e-10;
const MOST_STEPS = 80;

export function fitConditional(
  likelihood: Likelihood,
  blocks: readonly Block[],
  tuning: Tuning,
  run: RunOptions,
  mayBackOff: boolean = typeof tuning !== 'number',
): Promise<Solution & { backedOff: boolean }> {
  return onEnoughNodes(
    likelihood,
    async (floor) => {
      const fixed = typeof tuning === 'number' ? Math.max(tuning, Math.exp(floor ?? -Infinity)) : undefined;
      const smoothing = new Smoothing(likelihood, blocks, fixed, floor);
      const start = await converge(smoothing, at(likelihood, new Float64Array(likelihood.size)), run, 1e-3);
      if (typeof tuning === 'number') return converge(smoothing, start, run);
      const usual = await tune(smoothing, start, tuning, run);
      const n = likelihood.rowCount;
      if (tuning === 'performance' || usual.trace * n < 1.5 * usual.df) return usual;
      // Where covariates explain most of the response, Gu's trace is far too large and blurs the fit. The trace
      // without their share is less stable, so its fit is taken only if the BIC clearly prefers it.
      const sharp = await tune(Object.assign(smoothing.restarted(), { conditional: true }), usual, tuning, run);
      const bic = ({ loss, df }: Solution): number => 2 * n * loss + df * Math.log(Math.max(n, 100));
      return bic(sharp) < bic(usual) - 10 ? sharp : usual;
    },
    mayBackOff,
  );
}

/** The performance-oriented iteration. With the weight of cross-validation it ends near that score's minimum. */
async function tune(smoothing: Smoothing, fit: Iterate, tuning: Tuning, run: RunOptions): Promise<Solution> {
  let settled = false;
  for (let count = 0; !settled && count < MOST_STEPS; count++) {
    await checkpoint(run.signal);
    run.onProgress?.({ stage: 'smoothing', fraction: count / MOST_STEPS });
    const step = newtonStep(smoothing, fit);
    fit = dampedStep(valued(smoothing, fit).value, step, { slack: 1e-12, shortest: 1e-9 }) ?? fit;
    settled = smoothing.improve(step.factor, fit.beta, tuning === 'performance' ? 1 : ALPHA, step.information);
  }
  const solution = await converge(smoothing, fit, run);
  return settled && (tuning === 'performance' || smoothing.conditional) ? solution : searchDirectly(solution, run);
}

function at(likelihood: Likelihood, beta: Float64Array): Iterate {
  const curves = likelihood.curves(beta);
  return { beta, curves, ...likelihood.evaluate(curves) };
}

function valued(smoothing: Smoothing, fit: Iterate): Valued {
  return { ...fit, value: fit.loss + smoothing.penalty(fit.beta) };
}

function newtonStep(
  smoothing: Smoothing,
  { beta, masses }: Iterate,
): NewtonStep<Valued> & Record<'factor' | 'information', Float64Array> {
  const { likelihood } = smoothing;
  const ridge = smoothing.ridge();
  const information = likelihood.information(masses);
  const factor = factorise(information, likelihood.size, ridge);
  const downhill = likelihood.score(masses).map((value, p) => value - ridge[p] * beta[p]);
  const step = choleskySolve(factor, downhill);
  const along = (length: number): Valued => valued(smoothing, at(likelihood, stepFrom(beta, length, step)));
  return { gain: dot(step, downhill), at: along, factor, information };
}

async function converge(
  smoothing: Smoothing,
  from: Iterate,
  { signal }: RunOptions,
  tolerance = TOLERANCE,
): Promise<Solution> {
  await checkpoint(signal);
  let last!: ReturnType<typeof newtonStep>;
  const propose = (fit: Iterate): NewtonStep<Valued> => (last = newtonStep(smoothing, fit));
  const { point, gain } = await newtonAsync(valued(smoothing, from), propose, {
    tolerance,
    maxSteps: MOST_STEPS,
    signal,
  });
  const assessed = smoothing.assess(last.information);
  return { ...point, ...assessed, score: point.loss + ALPHA * assessed.trace, gap: gain, smoothing };
}

/** A compass search on the cross-validation score of converged fits, over the terms that are in the model. */
async function searchDirectly(start: Solution, run: RunOptions): Promise<Solution> {
  const { smoothing, terms } = start;
  const live = range(terms.length).filter((b) => terms[b].degreesOfFreedom > 0.05);
  const directions = live.length > 1 && live.length <= 6 ? [live, ...live.map((b) => [b])] : [live];
  let best = start;
  for (const blocks of directions) {
    for (const change of [0.5, -0.5]) {
      const before = best;
      for (let count = 0; count < 20; count++) {
        const kept = [...smoothing.logLambdas];
        for (const b of blocks) smoothing.shift(b, change);
        const tried = await converge(smoothing, best, run, 1e-7);
        if (tried.score < best.score - 0.01 / smoothing.likelihood.rowCount) best = tried;
        else [smoothing.logLambdas, count] = [kept, Infinity];
      }
      if (best !== before) break;
    }
  }
  return best === start ? start : converge(smoothing, best, run);
}
