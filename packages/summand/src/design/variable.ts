// One column as the search sees it: a basis, and a few groups of functions within it.
import { learnTerm, planColumn, type LearnedTerm, type TrainingData } from '@summand/additive';
import { quote, type Basis, type Block } from '@summand/kernel';
import { addScaled, blockOf, gramOf } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { bspline, factor } from '@summand/standard';
import { Moments, normalised, rescaled, type Feature } from './features.js';
import { givenShapes } from './given-shapes.js';
import { curveShapes, type CurveShapes, type SplineState } from './shapes.js';

/** `gap` marks the rows where a number is missing, or is a code. */
export type Role = 'line' | 'ramp' | 'waves' | 'gap' | 'levels';

export interface Variable {
  readonly term: LearnedTerm;
  /** The variances of a group's features sum to 1. */
  readonly groups: ReadonlyMap<Role, readonly Feature[]>;
  /** The features that it brings to a pair, the plainest first. */
  readonly margin: readonly Feature[];
  /** What the user should know if the column is selected. */
  readonly warnings: readonly string[];
}

type Features = Pick<Variable, 'groups' | 'margin'>;

/** A column is skewed if its correlation with its ramp is below this. */
const STRAIGHT = 0.98;
/** A pair gets this many waves from each side, each at half the height of the one before. */
const MARGIN_WAVES = 2;
/** The rarer levels of a factor with more than this many share one effect. */
const MOST_LEVELS = 60;
const MOST_MARGIN_LEVELS = 8;

/** `shares` are row weights that sum to 1. `given` is the user's basis for the column. */
export function learnVariable(
  data: TrainingData,
  name: string,
  shares: Float64Array,
  given?: Basis,
): Variable & { block: Block } {
  const column = data.table.column(name);
  const warnings: string[] = [];
  const waveCount = Math.min(20, Math.round(2.4 * data.table.rowCount ** 0.2));
  const basis = given ?? (column.type === 'factor' ? factor() : bspline({ df: waveCount + 5, outliers: 'clamp' }));
  const term = learnTerm(planColumn(data, name, basis), data, (message) => warnings.push(message));
  const block = blockOf(term.basis, term.state, [column]);
  const means = new Float64Array(block.size);
  block.transposeMultiply(shares, means);
  if (column.type === 'factor' && !given) {
    if (block.size > MOST_LEVELS)
      warnings.push(
        `Column ${quote(name)} has ${block.size} levels. All but the ${MOST_LEVELS} most common share one effect.`,
      );
    return { term, block, warnings, ...levelFeatures(commonLevels(means)) };
  }
  const moments = new Moments(gramOf(block, shares), means);
  if (column.type === 'factor' || basis.categorical)
    return { term, block, warnings, ...levelFeatures(range(block.size).map((j) => moments.single(j))) };

  // The last functions mark the codes, and then the missing values.
  const marks = term.basis === basis ? 0 : 1 + (column.special?.length ?? 0);
  const hasGaps = marks > 0;
  const shapes = given
    ? givenShapes({ ...term, column, block, size: block.size - marks }, moments, shares)
    : curveShapes(
        (hasGaps ? (term.state as { inner: unknown }).inner : term.state) as SplineState,
        waveCount,
        block.size,
      );
  const gap = normalised(range(marks).map((k) => moments.single(block.size - 1 - k)));
  return { term, block, warnings, ...curveFeatures(shapes, gap, moments) };
}

function commonLevels(shares: Float64Array): Feature[] {
  const common = [...shares.keys()].sort((a, b) => shares[b] - shares[a]).slice(0, MOST_LEVELS);
  return common.map((level) => ({
    weights: shares.map((_, k) => Number(k === level)),
    mean: shares[level],
    variance: shares[level] * (1 - shares[level]),
  }));
}

function levelFeatures(features: readonly Feature[]): Features {
  const levels = normalised(features);
  return { groups: nonEmpty([['levels', levels]]), margin: normalised(levels.slice(0, MOST_MARGIN_LEVELS)) };
}

function curveFeatures(shapes: CurveShapes | undefined, gap: Feature[], moments: Moments): Features {
  const [line, ramp] = [shapes?.line, shapes?.ramp].map((weights) =>
    normalised(weights ? [moments.feature(weights)] : []),
  );
  if (!shapes || ramp.length === 0) return { groups: nonEmpty([['gap', gap]]), margin: gap };
  const isSkewed = line.length === 0 || moments.covariance(line[0].weights, ramp[0].weights) < STRAIGHT;
  const [trend] = isSkewed ? ramp : line;
  const waves = normalised(
    shapes.waves.map((weights) => {
      addScaled(weights, -moments.covariance(weights, trend.weights), trend.weights);
      return moments.feature(weights);
    }),
  );
  const margin = normalised([
    ramp[0],
    ...waves.slice(0, MARGIN_WAVES).map((wave, m) => rescaled(wave, 0.5 ** (m + 1) / Math.sqrt(wave.variance))),
  ]);
  return {
    groups: nonEmpty([
      ['line', line],
      ['ramp', isSkewed ? ramp : []],
      ['waves', waves],
      ['gap', gap],
    ]),
    margin,
  };
}

function nonEmpty(groups: [Role, Feature[]][]): Map<Role, Feature[]> {
  return new Map(groups.filter(([, features]) => features.length > 0));
}
