// Fits the unlike predictors of a loss in turn, so that each selects its own columns and its own smoothness (Smyth, 1989).
import { describeComponent, quoteAll, takeValues, type JsonObject } from '@summand/kernel';
import { meanAndVariance, sum } from '@summand/numerics';
import { columnsOf, dependentBlocks, join } from '@summand/numerics/internal';
import type { HeldOut } from '../calibration/held-out.js';
import type { PreparedData } from '../data/prepare.js';
import type { AdditiveFit } from '../fit.js';
import { predictorFor, predictorOn } from '../predictor.js';
import { calibrationOf, heldOutOf } from './build.js';
import { baselineOf } from './baseline.js';
import { formatNumber } from './format.js';
import { AdditiveModel } from './model.js';
import type { SavedAdditive, SavedTerm } from './saved.js';

/** Rounds end once the loss of a row moves by less than this, on average. */
const SETTLED = 1e-4;

/** The model of one predictor, whose own predictor times `multiplier` is that one. */
interface Stage {
  readonly name: string;
  readonly saved: SavedAdditive;
  readonly fit: AdditiveFit;
  readonly multiplier: number;
  readonly heldOut: readonly HeldOut[] | undefined;
}

/**
 * Runs a method once, or for each predictor in turn if the loss can `separate` them. The first round fits a mean with
 * even weights. In large samples the second is as efficient as any later one (Carroll and Ruppert, 1982).
 */
export async function fitSeparately(
  data: PreparedData,
  method: (data: PreparedData) => Promise<AdditiveModel>,
  rounds: number = 2,
): Promise<AdditiveModel> {
  const { loss, response } = data;
  if (!loss.separate || !loss.start || !loss.predictors) return method(data);
  const { rowCount } = data.table;
  const start = loss.start(response);
  const eta = new Float64Array(start.length * rowCount).map((_, at) => start[Math.floor(at / rowCount)]);
  const stages: Stage[] = [];
  const objective = loss.bind(response);
  let first: AdditiveModel | undefined;
  let misfit = Infinity;
  for (let round = 0; round < rounds; round++) {
    for (const [k, { name = `predictor ${k + 1}` }] of loss.predictors.entries()) {
      const others = stages.filter((_, j) => j !== k);
      const degreesOfFreedom = others.reduce((total, { saved }) => total + saved.statistics.degreesOfFreedom + 1, 0);
      const { multiplier, ...problem } = loss.separate(k, { response, eta, degreesOfFreedom });
      const own = { ...data, ...problem, offset: k === 0 ? data.offset : undefined };
      const model = await method(own);
      stages[k] = {
        name,
        saved: model.toJSON() as SavedAdditive,
        fit: model.fitted,
        multiplier,
        heldOut: heldOutOf.get(model),
      };
      first ??= model;
      eta.set(
        predictorFor(own)(model.fitted).map((value) => multiplier * value),
        k * rowCount,
      );
    }
    const before = misfit;
    misfit = objective.evaluate(eta);
    const isEven = stages.slice(1).every(({ fit }) => fit.terms.length === 0);
    if (isEven || Math.abs(misfit - before) < SETTLED * sum(response.weights)) break;
  }
  const bases = stages.flatMap(({ fit }) => fit.terms.map(({ term }) => term.basis));
  const joined = new AdditiveModel(joinStages(data, stages, first!, misfit), loss, bases);
  return joined.revised(calibrationOf(data, joined.fitted, joinHeldOut(stages, eta)));
}

/** The held-out rows of the first stage. A later stage that did not hold a row out gives its fitted value. */
function joinHeldOut(stages: readonly Stage[], fitted: Float64Array): HeldOut[] | undefined {
  const runs = columnsOf(fitted.slice(), fitted.length / stages.length);
  stages.forEach(({ heldOut = [], multiplier }, k) => {
    for (const { rows, eta } of heldOut) rows.forEach((row, i) => (runs[k][row] = multiplier * eta[i]));
  });
  return stages[0].heldOut?.map(({ rows }) => ({ rows, eta: join(runs.map((run) => takeValues(run, rows))) }));
}

/** The deviances are those of the first predictor's last fit, which keep their meaning in any units. */
function joinStages(data: PreparedData, stages: Stage[], first: AdditiveModel, misfit: number): SavedAdditive {
  const [{ saved: main }] = stages;
  const all = stages.map(({ saved }) => saved);
  const terms = stages.flatMap((stage, k) => stage.saved.terms.map((_, j) => placeTerm(data, stages, k, j)));
  const total = (key: 'degreesOfFreedom' | 'candidateCount'): number =>
    all.reduce((count, { statistics }) => count + statistics[key], 0);
  const namesOf = ({ saved }: Stage): string[] => [...new Set(saved.terms.flatMap(({ columns }) => columns))];
  const byName = (read: (stage: Stage) => JsonObject | string[]): JsonObject =>
    Object.fromEntries(stages.map((stage) => [stage.name, read(stage)]));
  const aic = 2 * (misfit + total('degreesOfFreedom') + stages.length);
  const isLikelihood = !dependentBlocks(data.response) && data.response.weightsAre !== 'sampling';
  const hasAic = isLikelihood && main.details?.aic !== undefined;
  return {
    ...main,
    ...baselineOf(data),
    loss: describeComponent(data.loss),
    outputs: stages.map(({ name }) => name),
    offsetOutputs: main.offset === undefined ? undefined : [0],
    inputs: [...new Map(all.flatMap(({ inputs }) => inputs).map((input) => [input.name, input])).values()],
    intercept: stages.map(({ saved, multiplier }) => multiplier * saved.intercept[0]),
    terms,
    covariance: main.covariance && stages.map((stage, k) => placeCovariance(stage, terms, k)),
    statistics: {
      ...main.statistics,
      ...{ gap: undefined, lambda: undefined, dispersion: undefined, tuning: undefined, testError: undefined },
      candidateCount: total('candidateCount'),
      degreesOfFreedom: total('degreesOfFreedom'),
      converged: all.every(({ statistics }) => statistics.converged),
    },
    details: {
      ...main.details,
      ...(hasAic && { aic, logLikelihood: -misfit }),
      moves: byName(namesOf),
      stages: byName(({ saved }) => saved.details ?? {}),
    },
    notes: [
      ...stages.map((stage) => `Terms of the ${stage.name}: ${quoteAll(namesOf(stage), 20) || 'none'}.`),
      ...(hasAic ? [`AIC: ${aic.toFixed(1)}`] : []),
      ...firstError(first, stages[0].name),
      ...stages.flatMap(({ name, saved: { notes }, multiplier }) => {
        const scale =
          multiplier === 1 ? '' : `, whose estimates are ${formatNumber(1 / multiplier)} times the effects above`;
        return notes.length > 0 ? ['', `The fit of the ${name}${scale}:`, ...notes] : [];
      }),
    ],
    warnings: [...new Set(all.flatMap(({ warnings }) => warnings))],
  };
}

/** Later fits are scored on weights or residuals that the held-out rows helped to make, so only the first is honest. */
function firstError({ statistics: { testError }, loss: { measure } }: AdditiveModel, name: string): string[] {
  if (!testError || !measure) return [];
  const error = `${measure.name} ${formatNumber(measure.fromDeviance(testError.deviance))}`;
  return [`New rows: ${error}, for the ${name} as first fitted, with even weights.`];
}

/** A term of one stage as a term of the whole model, with zeros for the other predictors. */
function placeTerm({ table, response }: PreparedData, stages: readonly Stage[], output: number, j: number): SavedTerm {
  const { name, multiplier, saved, fit } = stages[output];
  const term = saved.terms[j];
  // Importance is over the user's weights, and not those of the stage.
  const contribution = predictorOn(table)({ intercept: fit.intercept, terms: [fit.terms[j]] });
  const [, variance] = meanAndVariance(contribution, response.weights);
  const spread = (values: readonly number[]): number[] =>
    stages.flatMap((_, k) => values.map((value) => (k === output ? multiplier * value : 0)));
  const scaled = Object.entries(term.details ?? {}).map(([key, value]) =>
    key === 'slope' || key === 'standardError' ? [key, multiplier * Number(value)] : [key, value],
  );
  return {
    ...term,
    name: output === 0 ? term.name : `${name}(${term.name})`,
    output,
    importance: multiplier * Math.sqrt(variance),
    details: term.details && Object.fromEntries(scaled),
    coefficients: spread(term.coefficients),
    means: spread(term.means),
    errors: term.errors && spread(term.errors).map(Math.abs),
  };
}

/** The packed covariance of one stage, with zeros in the places of the other stages' terms. */
function placeCovariance({ saved, multiplier }: Stage, terms: readonly SavedTerm[], output: number): number[] {
  let next = 1;
  const places = [0, ...terms.flatMap((term) => term.center!.map(() => (term.output === output ? next++ : -1)))];
  const [packed] = saved.covariance!;
  return places.flatMap((i, row) =>
    places.slice(0, row + 1).map((j) => (i < 0 || j < 0 ? 0 : multiplier ** 2 * packed[(i * (i + 1)) / 2 + j])),
  );
}
