// The rival to the sparse search: a lasso over every column that shows any sign of mattering. With few rows and many
// correlated columns, no short list predicts as well as many shrunken terms.
import { offsetOf } from '@summand/additive/internal';
import { checkpoint, type Basis } from '@summand/kernel';
import { denseBlock } from '@summand/numerics';
import { createPathSolver } from '@summand/solver';
import { elasticNet } from '@summand/standard';
import type { Coefficients } from './design/coefficients.js';
import { bends, type Part } from './design/design.js';
import { bestVariance, gainThreshold } from './search/evidence.js';
import { screenColumns } from './search/screen-columns.js';
import type { Found, Search } from './search/search.js';

/** The values of λ, as shares of the largest. */
export const LASSO_STEPS: readonly number[] = Array.from({ length: 14 }, (_, k) => 0.7 ** (k + 1));

/** The significance level at which a column's line joins the pool. */
const POOL_LEVEL = 0.05;
/** A ramp mostly repeats its column's line. It joins the pool only with this much more evidence than a line needs, and than that line has. */
const RAMP_PRICE = 1;
const RAMP_LEAD = 2;
/** The rest of the penalty is a ridge, which shares an effect among correlated columns. */
const LASSO_SHARE = 0.7;
const MOST_PARTS = 600;

export interface LassoFit extends Coefficients {
  readonly lambda: number;
}

/** The parts of the sparse model, and those with evidence on their own. There are none if no column stands out. */
export function lassoPool(search: Search, sparse: Found): Part[] {
  const { design, start } = search;
  const scored = screenColumns(design, start.point).map(({ part, spectrum }) => ({
    part,
    gain: bestVariance(spectrum, start.dispersion, 0).gain,
  }));
  scored.sort((a, b) => b.gain - a.gain);
  const standsOut = scored
    .slice(0, 50)
    .some(({ gain }, rank) => gain > gainThreshold((0.02 * (rank + 1)) / scored.length));
  if (sparse.variances.size === 0 && !standsOut) return [];
  const [straight, curved] = [POOL_LEVEL, POOL_LEVEL / 25].map(gainThreshold);
  const lineGains = new Map(scored.flatMap(({ part, gain }) => (part.role === 'line' ? [[part.variable, gain]] : [])));
  const passing = scored.filter(({ part, gain }) =>
    part.role === 'ramp'
      ? gain > straight + RAMP_PRICE && gain > (lineGains.get(part.variable) ?? 0) + RAMP_LEAD
      : gain > (bends(part) ? curved : straight),
  );
  return [...new Set([...sparse.variances.keys(), ...passing.slice(0, MOST_PARTS).map(({ part }) => part)])];
}

/** A fit for each of the first `count` steps. Once the fit has all but run out of deviance, it stands for the rest. */
export async function lassoPath(
  { design, start, evaluator }: Search,
  pool: readonly Part[],
  count: number,
  signal?: AbortSignal,
): Promise<LassoFit[]> {
  if (pool.length === 0) return LASSO_STEPS.slice(0, count).map(() => ({ ...start.point, lambda: 0 }));
  const { response, loss } = design.data;
  const terms = pool.map((part) => {
    const basis: Basis = { name: part.role, learn: () => null, block: () => denseBlock(design.values(part)) };
    return { basis, state: null, columns: [] };
  });
  const penalty = { ...elasticNet({ alpha: LASSO_SHARE, group: true }), scaling: 'none' as const };
  const problem = {
    terms,
    response,
    loss,
    penalty,
    offset: offsetOf(design.data),
    tolerance: 0.02,
    maxIterations: 200,
  };
  const solver = await createPathSolver(problem, { signal });
  const fits: LassoFit[] = [];
  for (let spent = false; fits.length < count;) {
    await checkpoint(signal);
    if (spent) {
      fits.push(fits[fits.length - 1]);
      continue;
    }
    const { lambda, intercept, terms: solved, deviance } = solver.solve(LASSO_STEPS[fits.length] * solver.lambdaMax);
    const centred = intercept.map((value, k) => solved.reduce((total, { means }) => total - means[k], value));
    const parts = new Map(solved.map(({ index, coefficients }) => [pool[index], coefficients]));
    fits.push({ lambda, ...evaluator.inUnits({ intercept: centred, parts, lattices: new Map() }, -1) });
    const left = deviance / solver.nullDeviance;
    spent = deviance >= 0 && left >= 0 && left < (response.classes ? 0.05 : 0.002);
  }
  return fits;
}
