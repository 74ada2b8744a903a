// The few models that cross-validation chooses among, fitted on one set of rows.
import type { TrainingData } from '@summand/additive';
import { Design } from './design/design.js';
import type { DesignSettings } from './design/plan.js';
import { allRows } from './design/rows.js';
import { lassoPath, lassoPool, type LassoFit } from './lasso.js';
import { distinctSets, type PairChoice } from './lattice/offers.js';
import { Search, type Found } from './search/search.js';

/** What the user asked of the search, as plain data. */
export interface Settings extends DesignSettings {
  readonly pairs: 'none' | 'search' | readonly (readonly string[])[];
}

export interface Candidates {
  readonly search: Search;
  /** The sparse model without pairs, and then with them if they were tried. */
  readonly sparse: readonly Found[];
  lasso(count: number): Promise<LassoFit[]>;
  /** How many columns the lasso would draw on. */
  readonly lassoWidth: number;
}

export async function fitCandidates(data: TrainingData, settings: Settings, signal?: AbortSignal): Promise<Candidates> {
  const { pairs } = settings;
  const design = await Design.learn(data, settings, signal);
  const search = new Search(design, allRows(design), signal);
  const sparse = [await search.mainEffects()];
  if (pairs !== 'none') {
    const withPairs = await search.amongLattices(sparse[0], pairChoice(design, pairs));
    sparse.push([...withPairs.point.lattices.keys()].some(({ depths }) => depths.length > 1) ? withPairs : sparse[0]);
  }
  // The lasso can neither keep a column nor hold a direction.
  const pool = settings.force?.length || settings.directions?.length ? [] : lassoPool(search, sparse[0]);
  return {
    search,
    sparse,
    lassoWidth: new Set(pool.map(({ variable }) => variable)).size,
    lasso: (count) => lassoPath(search, pool, count, signal),
  };
}

export function pairChoice(design: Design, pairs: Settings['pairs']): PairChoice {
  if (typeof pairs === 'string') return pairs;
  const byName = new Map(design.variables.map((variable) => [variable.term.name, variable]));
  const known = pairs.filter((names) => names.every((name) => byName.has(name)));
  return distinctSets(
    design,
    known.map((names) => names.map((name) => byName.get(name)!)),
  );
}
