// The final coefficients of a recipe, with their degrees of freedom and covariance.
import type { TrainingData } from '@summand/additive';
import { norm, scale, sum } from '@summand/numerics';
import { dependentBlocks } from '@summand/numerics/internal';
import { robustCovariance } from '@summand/solver/internal';
import type { Candidates } from './candidates.js';
import type { Design, Part } from './design/design.js';
import { blend, gatherTerms, partMeans, type Coefficients } from './design/terms.js';
import type { LocalModel } from './search/local-model.js';
import type { Point } from './search/point.js';
import type { Found, Search } from './search/search.js';
import type { Recipe } from './validation.js';

export interface Finished {
  readonly coefficients: Coefficients;
  readonly deviance: number;
  readonly dispersion: number;
  /** Of the parts that are in the model. The coefficients may list more, at zero. */
  readonly degreesOfFreedom: ReadonlyMap<Part, number>;
  readonly covariance: Float64Array[];
  /** Whether it rests on the residuals. */
  readonly robust: boolean;
  /** What one more Newton step would add to the penalised log likelihood of the sparse model. */
  readonly gap: number;
}

/** A gap below this counts as converged. */
export const TOLERANCE = 1e-6;
/** The most functions that are saved for the sake of the bands alone. */
const MOST_DOUBTED = 250;

export async function finish(
  { search, sparse, lasso }: Pick<Candidates, 'search' | 'sparse'> & Partial<Candidates>,
  { stage, lassoShare, lassoStep }: Recipe,
): Promise<Finished> {
  const { found, gap } = polish(search, sparse[stage]);
  const shrunk = lassoShare > 0 ? (await lasso!(lassoStep + 1))[lassoStep] : undefined;
  const point = shrunk ? search.evaluator.at(blend(found.point, shrunk, lassoShare)) : found.point;
  // Near its solution the lasso acts as a ridge (Fan and Li, 2001), which gives its parts a variance too.
  const weight = sum(search.design.data.response.weights);
  const lassoVariance = (part: Part): number =>
    shrunk?.parts.has(part) ? norm(shrunk.parts.get(part)!) / (weight * shrunk.lambda) : 0;
  const variances = new Map(
    [...point.parts.keys()].map((part) => [
      part,
      (1 - lassoShare) * (found.variances.get(part) ?? 0) + lassoShare * lassoVariance(part),
    ]),
  );
  const doubts = doubtedParts(search.design, found, point);
  const local = search.localModel([...variances.keys(), ...doubts], { ...found, point, variances });
  const degreesOfFreedom = new Map([...variances.keys()].map((part) => [part, local.degreesOfFreedom(part)]));
  const dispersion = search.evaluator.dispersion(
    point,
    [...degreesOfFreedom.values()].reduce((a, b) => a + b, 0),
  );
  widen(local);
  const parts = new Map([
    ...point.parts,
    ...doubts.map((part) => [part, new Float64Array(part.size * point.intercept.length)] as const),
  ]);
  const coefficients = { intercept: point.intercept, parts };
  return {
    coefficients,
    degreesOfFreedom,
    deviance: 2 * point.loss,
    dispersion,
    gap,
    covariance: covariance(search, coefficients, point, local, dispersion),
    robust: isRobust(search.design.data),
  };
}

/** The shapes that the selected columns were not given. The bands allow for them, at a coefficient of zero. */
function doubtedParts(design: Design, sparse: Found, point: Coefficients): Part[] {
  const columns = new Set(
    [...sparse.variances.keys()].flatMap((part) =>
      part.role !== 'pair' && part.role !== 'gap' && point.parts.has(part) ? part.variables : [],
    ),
  );
  let room = MOST_DOUBTED;
  return [...columns]
    .flatMap((variable) => design.partsOf.get(variable)!)
    .filter((part) => !point.parts.has(part) && part.role !== 'ramp' && (room -= part.size) >= 0);
}

/** Allows for the error in the variances: each is raised by half, and by half of what the data could just detect. */
function widen(local: LocalModel): void {
  const floors = local.pool.map((part) => 0.5 / Math.max(...local.spectrum(part).information));
  local.pool.forEach((part, j) => {
    const variance = 1.5 * (local.variances.get(part) ?? 0) + (Number.isFinite(floors[j]) ? floors[j] : Number.EPSILON);
    local.setVariance(part, variance);
  });
}

/** The posterior covariance, in the order of the model's terms and with each of them centred. */
function covariance(
  { design, evaluator }: Search,
  coefficients: Coefficients,
  point: Point,
  local: LocalModel,
  dispersion: number,
): Float64Array[] {
  const parts = gatherTerms(coefficients.parts.keys()).flat();
  const shifts = [1, ...parts.flatMap((part) => [...partMeans(design, part)])];
  const size = shifts.length;
  const ridges = Float64Array.from([0, ...parts.flatMap((part) => new Array<number>(part.size).fill(1 / local.variances.get(part)!))]);
  function* batches(k: number): Parameters<typeof robustCovariance>[1] {
    for (const { design: rows, gradient, curvature } of point.batches())
      yield { matrix: rows.matrix(parts), gradient: gradient[k], curvature: curvature[k], response: rows.data.response };
  }
  const { response } = design.data;
  return local.inverseHessians(parts).map((inverse, k) => {
    const matrix = isRobust(design.data)
      ? robustCovariance({ inverse, ridges, dispersion, response }, batches(k))
      : inverse.map((value) => dispersion * value);
    const border = shifts.map((_, j) => shifts.reduce((total, shift, i) => total + shift * matrix[j * size + i], 0));
    border.forEach((value, j) => (matrix[j] = matrix[j * size] = value));
    matrix[0] = border.reduce((total, value, j) => total + value * shifts[j], 0);
    scale(matrix, evaluator.likelihood.units[k] ** 2);
    return matrix;
  });
}

/** The variance of independent classes and events follows from their means. That of anything else is not taken on trust. */
function isRobust({ response, loss }: TrainingData): boolean {
  return dependentBlocks(response) !== undefined || response.weightsAre === 'sampling' || !(response.classes ?? loss.coupled);
}

function polish(search: Search, start: Found): { found: Found; gap: number } {
  let [found, gap] = [start, Infinity];
  for (let count = 0; count < 10 && gap > TOLERANCE; count++) {
    const next = search.moved(search.localModel([...found.variances.keys()], found), found, TOLERANCE / 10, 25);
    [found, gap] = [next, next.decrement];
  }
  return { found, gap };
}
