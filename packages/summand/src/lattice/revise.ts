// One round of the search among lattices: it tunes or drops those that are in, and then adds the best of the others.
import { nameOf, type Variable } from '../design/variable.js';
import type { Prices } from '../search/prices.js';
import type { Lattice, Lattices, Shape } from './lattice.js';
import type { Residuals } from './residuals.js';
import { screenLattice, type Promising } from './screen.js';
import { isAffordable, tune, type Noise } from './tune.js';

export interface LatticeRules extends Noise {
  prices(lattices: Iterable<Lattice>): Prices;
  /** The sets of columns that may enter, each in the order of the table. */
  offers(lattices: Iterable<Lattice>): readonly (readonly Variable[])[];
  /** By name, the screening gain at which a lattice was last tried and did not pay. It is updated. */
  readonly refused: Map<string, number>;
}

/** A lattice is tuned only if its screening gain is this share of its price. */
const WORTH_TRYING = 0.35;
const SHORT_LIST = 24;
const MOST_ADDED = 8;
/** A round ends after so many lattices in a row have not paid. */
const MOST_FAILURES = 3;
const MOST_LATTICES = 60;
/** A lattice stays until it is this far short of its price, so that it does not go in and out by turns. */
const SLACK = 0.5;

/** The weakest come last, and are weighed first. */
export function reviseLattices(
  from: Lattices,
  residuals: Residuals,
  rules: LatticeRules,
): { lattices: Lattices; moves: number } {
  const lattices = new Map(from);
  let moves = 0;
  for (const [old, values] of [...from].reverse()) {
    const { variables } = old.grid;
    residuals.add(old.grid, values, -1);
    lattices.delete(old);
    const tuned = tune(variables, old, residuals, rules, rules.prices(lattices.keys()).ofLattice(variables) - SLACK);
    if (tuned) {
      lattices.set(tuned.lattice, tuned.values);
      residuals.add(tuned.lattice.grid, tuned.values, 1);
    } else moves++;
  }
  return { lattices: new Map([...lattices].reverse()), moves };
}

export function addLattices(
  from: Lattices,
  residuals: Residuals,
  rules: LatticeRules,
): { lattices: Lattices; moves: number } {
  const lattices = new Map(from);
  const isIn = new Set([...from.keys()].map(({ grid }) => nameOf(grid.variables)));
  let prices = rules.prices(lattices.keys());
  const shortList = (sets: readonly (readonly Variable[])[]): Promising[] =>
    sets
      .map((variables) => screenLattice(variables, residuals, rules.dispersion))
      .map((entry) => ({ ...entry, price: prices.ofLattice(entry.variables) }))
      .filter(
        ({ variables, gain, price }) =>
          gain > WORTH_TRYING * price && gain > 1.5 * (rules.refused.get(nameOf(variables)) ?? -1),
      )
      .sort((a, b) => b.gain - b.price - (a.gain - a.price) || 0)
      .slice(0, SHORT_LIST);
  let queue = shortList(rules.offers(from.keys()).filter((variables) => !isIn.has(nameOf(variables))));
  const most = Math.min(MOST_LATTICES, from.size + MOST_ADDED);
  for (let failures = 0; queue.length > 0 && failures < MOST_FAILURES && lattices.size < most;) {
    const { variables, shape, gain } = queue.shift()!;
    const start = affordable(variables, shape, residuals);
    const tuned = start && tune(variables, start, residuals, rules, prices.ofLattice(variables));
    if (tuned) {
      lattices.set(tuned.lattice, tuned.values);
      residuals.add(tuned.lattice.grid, tuned.values, 1);
      prices = rules.prices(lattices.keys());
      queue = shortList(queue.map((entry) => entry.variables));
      failures = 0;
    } else {
      rules.refused.set(nameOf(variables), gain);
      failures++;
    }
  }
  return { lattices, moves: lattices.size - from.size };
}

/** The shape, made coarser if need be. */
function affordable(variables: readonly Variable[], shape: Shape, { design }: Residuals): Shape | undefined {
  for (let { depths } = shape; ;) {
    if (isAffordable(design.grid(variables, depths), design.rowCount)) return { ...shape, depths };
    const coarser = depths.map((depth, k) => Math.max(depth - 1, variables[k].ruler().coarsest));
    if (String(coarser) === String(depths)) return undefined;
    depths = coarser;
  }
}
