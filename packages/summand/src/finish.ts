// The final coefficients of a recipe, with their degrees of freedom and covariance.
import type { AdditiveFit, TermKind, TrainingData } from '@summand/additive';
import { addScaled, norm, scale, sum } from '@summand/numerics';
import { columnsOf, dependentBlocks, join } from '@summand/numerics/internal';
import { robustCovariance } from '@summand/solver/internal';
import type { Candidates } from './candidates.js';
import { blend, type Coefficients } from './design/coefficients.js';
import { bends, type Design, type Part } from './design/design.js';
import { gatherTerms, inSavedOrder, termKind, toAdditiveFit, type Term } from './design/terms.js';
import { pureSurfaces, type MainShape } from './lattice/surface.js';
import type { LocalModel } from './search/local-model.js';
import { keepDirections } from './search/monotone.js';
import type { Point } from './search/point.js';
import type { Found, Search } from './search/search.js';
import type { Recipe } from './recipes.js';

export interface Finished {
  readonly fit: AdditiveFit;
  /** In the order of the fit. `errors` are those of the nodes of a term's lattice. */
  readonly terms: readonly (Term & { readonly kind: TermKind; readonly errors?: Float64Array })[];
  readonly deviance: number;
  readonly dispersion: number;
  /** Of the intercept and the parts. */
  readonly covariance: Float64Array[];
  /** Whether it rests on the residuals. */
  readonly robust: boolean;
  /** What one more Newton step would add to the penalised log likelihood of the sparse model. */
  readonly gap: number;
  readonly converged: boolean;
}

/** A gap below this counts as converged. Lattices overlap, so they converge slowly, and are held to a hundredth of a unit. */
const TOLERANCE = { parts: 1e-6, lattices: 1e-2 };
/** The most functions that are saved for the sake of the bands alone. */
const MOST_DOUBTED = 250;

export async function finish(
  { search, sparse, lasso }: Pick<Candidates, 'search' | 'sparse'> & Partial<Candidates>,
  { stage, lassoShare, lassoStep }: Recipe,
): Promise<Finished> {
  const { design, evaluator } = search;
  const { found: free, gap, converged } = polish(search, sparse[stage]);
  const found = keepDirections(search, free);
  const shrunk = lassoShare > 0 ? (await lasso!(lassoStep + 1))[lassoStep] : undefined;
  const point = shrunk ? evaluator.at(blend(found.point, shrunk, lassoShare)) : found.point;
  // Near its solution the lasso acts as a ridge (Fan and Li, 2001), which gives its parts a variance too.
  const weight = sum(design.data.response.weights);
  const lassoVariance = (part: Part): number =>
    shrunk?.parts.has(part) ? norm(shrunk.parts.get(part)!) / (weight * shrunk.lambda) : 0;
  const variances = new Map(
    [...point.parts.keys()].map((part) => [
      part,
      (1 - lassoShare) * (found.variances.get(part) ?? 0) + lassoShare * lassoVariance(part),
    ]),
  );
  const doubts = doubtedParts(design, found, point);
  const local = search.localModel([...variances.keys(), ...doubts], { point, variances });
  const degreesOfFreedom = new Map([...variances.keys()].map((part) => [part, local.degreesOfFreedom(part)]));
  const used = [...degreesOfFreedom.values(), ...[...point.lattices.keys()].map((lattice) => lattice.degreesOfFreedom)];
  const dispersion = evaluator.dispersion(point, sum(Float64Array.from(used)));
  widen(local);

  const { surfaces, shifts } = pureSurfaces(point, search.rows, dispersion, mainShapes(point));
  const inUnits = (values: Float64Array): Float64Array => evaluator.likelihood.inUnits(values.slice(), 1);
  const parts = new Map([
    ...point.parts,
    ...doubts.map((part) => [part, new Float64Array(part.size * point.intercept.length)] as const),
  ]);
  const coefficients = evaluator.inUnits({ ...point, parts }, 1);
  addScaled(coefficients.intercept, 1, inUnits(shifts));
  const terms = gatherTerms(
    parts.keys(),
    surfaces.map((surface) => ({ ...surface, values: inUnits(surface.values), errors: inUnits(surface.errors) })),
  );
  const inOrder = terms.flatMap((term) => term.parts);
  const covariances = covariance(search, inOrder, point, local, dispersion);
  if (shrunk) addDisagreement(covariances, inOrder, evaluator.inUnits(found.point, 1), evaluator.inUnits(point, 1));
  return {
    fit: toAdditiveFit(design, coefficients, terms, degreesOfFreedom),
    terms: terms.map((term) => ({
      ...term,
      kind: termKind({ ...term, parts: term.parts.filter((part) => point.parts.has(part)) }),
      errors: term.surface && join(inSavedOrder(term.surface, term.surface.errors!)),
    })),
    deviance: 2 * point.loss,
    dispersion,
    gap,
    converged,
    covariance: covariances,
    robust: isRobust(design.data),
  };
}

function mainShapes({ parts }: Point): MainShape {
  return (variable) => {
    const own = [...parts.keys()].filter((part) => part.variable === variable);
    if (own.some((part) => bends(part) || part.role === 'levels')) return 'free';
    return own.length > 0 ? 'line' : 'absent';
  };
}

/** The shapes that the selected columns were not given. The bands allow for them, at a coefficient of zero. */
function doubtedParts(design: Design, sparse: Found, point: Point): Part[] {
  const isDrawn = (part: Part): boolean => part.role !== 'gap' && point.parts.has(part);
  const columns = new Set([...sparse.variances.keys()].filter(isDrawn).map(({ variable }) => variable));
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

/** The posterior covariance of the intercept and these parts, given the lattices. */
function covariance(
  { design, evaluator }: Search,
  parts: readonly Part[],
  point: Point,
  local: LocalModel,
  dispersion: number,
): Float64Array[] {
  function* batches(k: number): Parameters<typeof robustCovariance>[1] {
    for (const { design: rows, gradient, curvature } of point.batches())
      yield {
        matrix: rows.matrix(parts),
        gradient: gradient[k],
        curvature: curvature[k],
        response: rows.data.response,
      };
  }
  const { response } = design.data;
  return local.inverseHessians(parts).map((inverse, k) => {
    const matrix = isRobust(design.data)
      ? robustCovariance({ inverse, ridges: local.ridges(parts), dispersion, response }, batches(k))
      : inverse.map((value) => dispersion * value);
    scale(matrix, evaluator.likelihood.units[k] ** 2);
    return matrix;
  });
}

/** The lasso's bias is unknown, so its distance from the sparse model counts as one more source of error. */
function addDisagreement(covariances: Float64Array[], parts: readonly Part[], a: Coefficients, b: Coefficients): void {
  covariances.forEach((matrix, k) => {
    const [first, second] = [a, b].map(({ intercept, parts: betas }) =>
      join([
        intercept.subarray(k, k + 1),
        ...parts.map(
          (part) => betas.get(part)?.subarray(k * part.size, (k + 1) * part.size) ?? new Float64Array(part.size),
        ),
      ]),
    );
    addScaled(first, -1, second);
    columnsOf(matrix, first.length).forEach((column, j) => addScaled(column, first[j], first));
  });
}

/** The variance of independent classes and events follows from their means. That of anything else is not taken on trust. */
function isRobust({ response, loss }: TrainingData): boolean {
  return (
    dependentBlocks(response) !== undefined || response.weightsAre === 'sampling' || !(response.classes ?? loss.coupled)
  );
}

function polish(search: Search, start: Found): { found: Found; gap: number; converged: boolean } {
  const tolerance = start.point.lattices.size > 0 ? TOLERANCE.lattices : TOLERANCE.parts;
  let found = start;
  let gap = Infinity;
  for (let count = 0; count < 10 && gap > tolerance; count++) {
    const next = search.moved(search.localModel([...found.variances.keys()], found, 0.05), found, tolerance / 2, 25);
    [found, gap] = [next, next.decrement];
  }
  return { found, gap, converged: gap <= tolerance };
}
