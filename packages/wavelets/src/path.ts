import {
  fitTuned,
  pathMethod,
  type AdditiveModel,
  type PathFit,
  type PathJob,
  type PathMethod,
} from '@summand/additive';
import { checkTuner } from '@summand/additive/internal';
import { quote, SummandError, type PathPoint, type RunOptions, type Tuner } from '@summand/kernel';
import { interceptDeviance, openDescent, type Settings } from './problem.js';
import { toLeastNorm } from './solver/least-norm.js';
import { collectTerms } from './terms.js';
import { DEFAULT_ALPHA } from './thresholds/tuners.js';
import { withTrends } from './trends.js';

/** With more coefficients for each row, a fit follows the noise, and only squared error goes on at a bearable cost. */
const SATURATED = 0.8;

/**
 * The fit that a tuner picks from AMlet's path. A square-root fit at λ is AMlet's at λ times the length of its residual,
 * so it has the same path, and only the λ that it reports differ.
 */
export async function fitOnPath(job: PathJob<Settings>, tuner: Tuner, run: RunOptions): Promise<AdditiveModel> {
  checkTuner(tuner, job.data.loss);
  if (job.settings.robust) {
    const problem = `The tuner ${quote(tuner.name)} needs a path, which a robust fit lacks`;
    throw new SummandError('incompatible', `${problem}. Use qut(), or a Huber loss as the family in place of robust.`);
  }
  let points: readonly PathPoint[] = [];
  const watched: Tuner = {
    name: tuner.name,
    choose(context) {
      points = context.points;
      return tuner.choose(context);
    },
  };
  const model = await fitTuned({ ...job, settings: { ...job.settings, squareRoot: false } }, watched, run);
  if (!job.settings.squareRoot) return model;
  const { statistics, warnings } = model;
  const rootLambda = ({ lambda = 0, deviance }: { lambda?: number; deviance: number }): number =>
    lambda && lambda / Math.sqrt(deviance);
  const tuning = statistics.tuning && { ...statistics.tuning, lambdas: points.map(rootLambda) };
  const details = { wavelet: job.settings.wavelet, threshold: statistics.lambda };
  return model.revised({
    statistics: { ...statistics, lambda: rootLambda(statistics), tuning },
    details,
    notes: [],
    warnings,
  });
}

export const waveletPath: PathMethod<Settings> = /* @__PURE__ */ pathMethod(
  'wavelet-path',
  async (data, asked, signal) => {
    const settings = await withTrends(data, asked, DEFAULT_ALPHA);
    const stopping = { ...settings, signal };
    const descent = openDescent(data, settings);
    let saturated: PathFit | undefined;
    return {
      lambdaMax: await descent.solveNull(stopping),
      nullDeviance: await interceptDeviance(data, settings),
      candidateCount: settings.predictors.length,
      warnings: [],
      async fit(lambda) {
        if (saturated && lambda < saturated.lambda) return saturated;
        const { gap, converged } = await descent.solve(lambda, stopping);
        const isLeast = !settings.leastNorm || (await toLeastNorm(descent, stopping));
        const fit = collectTerms(data, descent, settings.linear);
        const point = { ...fit, lambda, gap, converged: converged && isLeast, termCount: fit.terms.length };
        if (!data.loss.quadratic && fit.degreesOfFreedom > SATURATED * data.table.rowCount) saturated = point;
        return point;
      },
    };
  },
);
