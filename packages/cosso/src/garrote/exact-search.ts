// Validation along the exact path (Yuan, 2007, sections 3 and 5). Between two knots the factors are linear in λ, so the
// held-out squared error is quadratic there. Its sum over folds is too, between the knots of all folds together.
import { takeRows, type PathMethod, type PreparedData } from '@summand/additive';
import { checkTuner, Scorer, toPoint } from '@summand/additive/internal';
import { checkpoint, SummandError, type Refit, type Tuner } from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import { lowest } from '@summand/numerics/internal';
import { garroteMethod, type GarroteFitter, type GarroteSettings } from './method.js';

/** A fold's held-out error at each knot, and midway to the next. Above the first knot it is constant. */
interface ErrorCurve {
  readonly knots: readonly number[];
  readonly errors: readonly number[];
  readonly midway: readonly number[];
  /** Of the held-out rows. */
  readonly weight: number;
}

type ExactRefit = Refit & { readonly curve: ErrorCurve };

/** The garrote, with refits that also return their whole curve of held-out error. */
export const exactGarroteMethod: PathMethod<GarroteSettings> = {
  name: 'garrote-exact-search',
  open: (data, settings, signal) => garroteMethod.open(data, settings, signal),
  async run({ data, settings }, request, signal): Promise<ExactRefit> {
    const { rows, lambdas = [] } = request;
    const fitter = (await garroteMethod.open(takeRows(data, rows!), settings, signal)) as GarroteFitter;
    const scorer = new Scorer(data, { ...request, testRows: request.testRows! });
    const errorOf = (eta: Float64Array): number => scorer.score(eta).deviance;
    const curve = { knots: fitter.knots, errors: [] as number[], midway: [] as number[], weight: scorer.weight };
    let previous: Float64Array | undefined;
    for (const knot of fitter.knots) {
      await checkpoint(signal);
      const eta = scorer.predict(await fitter.fit(knot));
      curve.errors.push(errorOf(eta));
      if (previous) curve.midway.push(errorOf(previous.map((value, i) => (value + eta[i]) / 2)));
      previous = eta;
    }
    const points = [];
    for (const lambda of lambdas) points.push(toPoint(await fitter.fit(lambda)));
    const scores = lambdas.map((lambda) => ({ deviance: errorAt(curve, lambda) }));
    return { lambdaMax: fitter.lambdaMax, points, scores, curve };
  },
};

/** Takes the splits of a validating tuner, and chooses the λ ≥ 0 of least error. Its scores on the grid remain, to be shown. */
export async function exactSearch(tuner: Tuner, data: PreparedData): Promise<Tuner> {
  checkTuner(tuner, data.loss);
  if (!(await picksLeastError(tuner, data)))
    throw new SummandError(
      'incompatible',
      'The exact search finds the least held-out error, so it needs holdOut(), or kFold() with the rule "min".',
    );
  return {
    ...tuner,
    async choose(context) {
      let curves: ErrorCurve[] = [];
      const choice = await tuner.choose({
        ...context,
        async refit(requests) {
          const refits = (await context.refit(requests)) as ExactRefit[];
          curves = refits.map(({ curve }) => curve);
          return refits;
        },
      });
      const lambda = leastError(curves, context.points[0].lambda);
      return { ...choice, lambda, criterion: `${choice.criterion}, along the exact path` };
    },
  };
}

/** Tries the tuner on made-up errors, of which the least is well within a standard error of a sparser fit's. */
async function picksLeastError(tuner: Tuner, data: PreparedData): Promise<boolean> {
  const points = [3, 2, 1].map((lambda) => ({ lambda, deviance: lambda, degreesOfFreedom: 1, termCount: 1 }));
  const scoresOf = (fold: number): Refit['scores'] => [1.001, 1, 2].map((error) => ({ deviance: error + fold }));
  const { index, heldOut } = await tuner.choose({
    ...data,
    points,
    candidateCount: 1,
    random: createRandom(1),
    predictor: () => data.response.values,
    refit: async (requests) => requests.map((_, fold) => ({ lambdaMax: 3, points, scores: scoresOf(fold) })),
  });
  return heldOut === 'deviance' && index === 1;
}

/** The candidates are the knots, and the vertex of each parabola between them. Ties go to the larger λ. */
function leastError(curves: readonly ErrorCurve[], lambdaMax: number): number {
  const total = (lambda: number): number =>
    curves.reduce((all, curve) => all + curve.weight * errorAt(curve, lambda), 0);
  const knots = [...new Set([lambdaMax, ...curves.flatMap((curve) => curve.knots)])].sort((a, b) => b - a);
  const candidates = knots.flatMap((upper, k) => {
    if (k === knots.length - 1) return [upper];
    const lower = knots[k + 1];
    const [start, middle, end] = [upper, (upper + lower) / 2, lower].map(total);
    const share = (3 * start - 4 * middle + end) / (4 * (start - 2 * middle + end));
    return share > 0 && share < 1 ? [upper, upper + share * (lower - upper)] : [upper];
  });
  return candidates[lowest(candidates.map(total))];
}

function errorAt({ knots, errors, midway }: ErrorCurve, lambda: number): number {
  const k = knots.findIndex((knot) => knot <= lambda);
  if (k === 0) return errors[0];
  const t = (knots[k - 1] - lambda) / (knots[k - 1] - knots[k]);
  return errors[k - 1] * (1 - t) * (1 - 2 * t) + 4 * midway[k - 1] * t * (1 - t) + errors[k] * t * (2 * t - 1);
}
