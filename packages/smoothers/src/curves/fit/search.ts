// Scans a smoothing parameter from smooth to rough, then refines the best value. Criteria have kinks and local minima.
import { checkpoint, type RunOptions } from '@summand/kernel';
import { minimizeScalar } from '@summand/numerics';

export interface SearchPoint {
  readonly parameter: number;
  readonly df: number;
  readonly score: number;
}

export interface SearchSpace {
  readonly candidates: readonly number[];
  readonly continuous: boolean;
  readonly rowCount: number;
  /** The degrees of freedom of interpolation. */
  readonly fullDf: number;
  readonly maxDf: number;
  /** Scores that differ by less are rounding, and the smoother fit wins. */
  readonly resolution: number;
}

export interface SearchResult {
  readonly best?: SearchPoint;
  readonly path: SearchPoint[];
  /** Set when the roughest fit that was tried won, and rougher ones exist. */
  readonly atLimit: boolean;
}

/** After this many values in a row that give no fit, rougher ones are not tried. */
const MOST_FAILURES = 5;
/** A fit with this share of the degrees of freedom of interpolation is close to it. */
export const NEARLY_FULL = 0.75;

export async function search(
  space: SearchSpace,
  assess: (parameter: number) => SearchPoint | undefined,
  { signal, onProgress }: RunOptions,
): Promise<SearchResult> {
  const path: SearchPoint[] = [];
  let beyond: number | undefined;
  let failures = 0;
  for (const [k, parameter] of space.candidates.entries()) {
    await checkpoint(signal);
    onProgress?.({ stage: 'tuning', fraction: k / space.candidates.length });
    const point = assess(parameter);
    failures = point ? 0 : failures + 1;
    if (failures === MOST_FAILURES && path.length > 0) break;
    if (!point) continue;
    if (point.df > space.maxDf + 1e-6) beyond = parameter;
    else if (Number.isFinite(point.score)) path.push(point);
    if (beyond !== undefined || point.df > space.fullDf - 1e-3) break;
  }
  onProgress?.({ stage: 'tuning', fraction: 1 });
  if (path.length === 0) return { path, atLimit: false };
  const at = bestPosition(path, space);
  const atLimit = at > 0 && at === path.length - 1 && path[at].df < space.fullDf - 0.5;
  const [upper, lower] = [path[at - 1]?.parameter, path[at + 1]?.parameter ?? beyond ?? path[at].parameter];
  if (!space.continuous || at === 0) return { best: path[at], path, atLimit };
  let best = path[at];
  const scoreAt = (u: number): number => {
    const point = assess(Math.exp(u));
    if (!point || point.df > space.maxDf || !Number.isFinite(point.score)) return Number.MAX_VALUE;
    if (point.score < best.score) best = point;
    return point.score;
  };
  minimizeScalar(scoreAt, Math.log(lower), Math.log(upper), space.rowCount > 1e5 ? 1e-2 : 1e-5);
  return { best, path, atLimit: atLimit && (beyond === undefined || best.df > 0.99 * space.maxDf) };
}

/**
 * Near interpolation of the distinct values of x, a criterion can dip by chance. A minimum there has to halve the score of
 * the best smoother one or, if there are many tied rows, to gain as much again as it was charged for its degrees of freedom.
 */
function bestPosition(path: readonly SearchPoint[], { rowCount, fullDf, resolution }: SearchSpace): number {
  const least = (end: number): number => {
    const score = Math.min(...path.slice(0, end).map((point) => point.score));
    return path.findIndex((point) => point.score <= score + resolution);
  };
  const best = least(path.length);
  const { df, score } = path[best];
  const isRough = df > NEARLY_FULL * fullDf || (best === path.length - 1 && df > rowCount / 2);
  if (!isRough) return best;
  let peak = best;
  while (peak > 0 && path[peak - 1].score >= path[peak].score) peak--;
  if (peak === 0) return best;
  const smoother = path[least(peak)];
  const needed = Math.min(2, Math.exp((2 * (df - smoother.df)) / rowCount));
  return score * needed > smoother.score ? least(peak) : best;
}
