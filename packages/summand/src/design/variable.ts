// One column as the search sees it: a basis, and a few groups of functions within it.
import { learnTerm, planColumn, type LearnedTerm, type TrainingData } from '@summand/additive';
import { hasMissing } from '@summand/additive/internal';
import type { Basis, Block, Column } from '@summand/kernel';
import { addScaled, blockOf } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { bspline, factor, fourier } from '@summand/standard';
import { rulerOf, type Ruler } from '../lattice/ruler.js';
import { Moments, normalised, rescaled, type Feature } from './features.js';
import { givenShapes } from './given-shapes.js';
import type { VariablePlan } from './plan.js';
import { curveShapes, type CurveShapes, type SplineState } from './shapes.js';

/** `gap` marks the rows where a number is missing, or is a code. A `spike` marks a value that many rows share. */
export type Role = 'line' | 'ramp' | 'waves' | 'gap' | 'levels' | 'step' | 'spike';

export interface Variable extends Pick<VariablePlan, 'period' | 'direction' | 'isForced'> {
  readonly term: LearnedTerm;
  /** The variances of a group's features sum to 1. */
  readonly groups: ReadonlyMap<Role, readonly Feature[]>;
  /** How many functions of the basis draw the curve. The rest mark codes and missing values. */
  readonly curveSize: number;
  /** A factor with so many levels that it enters as a lattice, and has no groups. */
  readonly isWide: boolean;
  /** Whether its curve may take any shape: the user gave it neither a basis nor a direction. */
  readonly isFree: boolean;
  /** What the user should know if the column is selected. */
  readonly warnings: readonly string[];
  ruler(): Ruler;
}

type Groups = Variable['groups'];

/** A column is skewed if its correlation with its ramp is below this. */
const STRAIGHT = 0.98;
const MOST_LEVELS = 32;

/** `shares` are row weights that sum to 1. */
export function learnVariable(
  data: TrainingData,
  plan: VariablePlan,
  shares: Float64Array,
): Variable & { block: Block } {
  const { name, period, direction, isForced, basis: given } = plan;
  const column = data.table.column(plan.column);
  const warnings: string[] = [];
  const waveCount = Math.min(20, Math.round(2.4 * data.table.rowCount ** 0.2));
  const basis = given ?? ownBasis(column, waveCount, period);
  const term = learnTerm({ ...planColumn(data, plan.column, basis), name }, data, (message) => warnings.push(message));
  const block = blockOf(term.basis, term.state, [column]);
  const isLabels = column.type === 'factor' || basis.categorical === true;
  // The last functions mark the codes, and then the missing values.
  const marks = term.basis === basis || isLabels ? 0 : 1 + (column.special?.length ?? 0);
  const curveSize = block.size - marks;
  const isWide = isLabels && !given && block.size > MOST_LEVELS;

  function learnGroups(): Groups {
    const moments = Moments.of(block, shares);
    const singles = (from: number, to: number): Feature[] => range(to - from).map((j) => moments.single(from + j));
    if (column.type === 'factor' || isLabels) return nonEmpty([['levels', normalised(singles(0, block.size))]]);
    const gap = normalised(singles(curveSize, block.size));
    if (given)
      return curveGroups(givenShapes({ ...term, column, block, size: curveSize }, moments, shares), gap, moments);
    if (period) return cycleGroups(singles(0, curveSize), name === plan.column ? gap : []);
    const state = marks > 0 ? (term.state as { inner: unknown }).inner : term.state;
    return curveGroups(curveShapes(state as SplineState, waveCount, block.size), gap, moments);
  }
  return {
    ...{ term, block, warnings, period, direction, isForced, curveSize, isWide },
    groups: isWide ? new Map() : learnGroups(),
    isFree: !isLabels && !given && direction === undefined,
    ruler: lazyRuler(column, isLabels, period),
  };
}

/** A closure made beside the block would keep that alive, and it is as long as the table. */
function lazyRuler(column: Column, isLabels: boolean, period?: number): () => Ruler {
  let ruler: Ruler | undefined;
  return () => (ruler ??= rulerOf(column, isLabels, hasMissing(column), period));
}

function ownBasis(column: Column, waveCount: number, period?: number): Basis {
  if (column.type === 'factor') return factor();
  return period
    ? fourier({ period, df: 2 * Math.ceil(waveCount / 2) })
    : bspline({ df: waveCount + 5, outliers: 'clamp' });
}

/** The heights of the harmonics fall as a periodic cubic spline expects. */
function cycleGroups(harmonics: readonly Feature[], gap: Feature[]): Groups {
  const waves = harmonics.map((feature, j) => rescaled(feature, 1 / (1 + Math.floor(j / 2)) ** 2));
  return nonEmpty([
    ['waves', normalised(waves)],
    ['gap', gap],
  ]);
}

function curveGroups(shapes: CurveShapes | undefined, gap: Feature[], moments: Moments): Groups {
  const [line, ramp] = [shapes?.line, shapes?.ramp].map((weights) =>
    normalised(weights ? [moments.feature(weights)] : []),
  );
  if (!shapes || ramp.length === 0) return nonEmpty([['gap', gap]]);
  const isSkewed = line.length === 0 || moments.covariance(line[0].weights, ramp[0].weights) < STRAIGHT;
  const [trend] = isSkewed ? ramp : line;
  const waves = normalised(
    shapes.waves.map((weights) => {
      addScaled(weights, -moments.covariance(weights, trend.weights), trend.weights);
      return moments.feature(weights);
    }),
  );
  return nonEmpty([
    ['line', line],
    ['ramp', isSkewed ? ramp : []],
    ['waves', waves],
    ['gap', gap],
  ]);
}

function nonEmpty(groups: [Role, Feature[]][]): Groups {
  return new Map(groups.filter(([, features]) => features.length > 0));
}

/** That of a term. */
export function nameOf(variables: readonly Variable[]): string {
  return variables.map(({ term }) => term.name).join(':');
}
