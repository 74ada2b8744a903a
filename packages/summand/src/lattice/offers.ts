// Which sets of columns the search considers for a lattice.
import type { Design } from '../design/design.js';
import type { Variable } from '../design/variable.js';
import type { Lattice } from './lattice.js';
import type { Residuals } from './residuals.js';
import { screenProducts } from './screen.js';

/** Which pairs to try: none, those that look promising, or the listed ones. */
export type PairChoice = 'none' | 'search' | readonly (readonly Variable[])[];

/** The most columns in the model whose pairs are screened in every round. */
const MOST_PARENTS = 24;
/** A triple extends one of this many pairs, by one of this many columns. */
const TRIPLES = { pairs: 8, columns: 10 };
/** The rows to read, over all pairs, in the one screening of columns that are not in the model. A histogram costs as much as `overhead` rows. */
const STRAYS = { histograms: 4e6, overhead: 3000, products: 5e7, least: 20 };
/** A curve with fewer distinct values than 2 to this power has no room for detail. */
const LEAST_DETAIL = 4;

/** `strongest` are the columns in the model, the strongest first. */
export function offersFor(
  design: Design,
  strongest: readonly Variable[],
  lattices: readonly Lattice[],
  pairs: PairChoice,
): (readonly Variable[])[] {
  const hasRoom = (variable: Variable): boolean => variable.isFree && variable.ruler().finest >= LEAST_DETAIL;
  const singles = [...design.variables.filter(({ isWide }) => isWide), ...strongest.filter(hasRoom)].map((variable) => [
    variable,
  ]);
  if (pairs === 'none') return singles;
  if (pairs !== 'search') return [...singles, ...pairs];
  const parents = strongest.filter(mayInteract);
  const triples = lattices
    .filter(({ grid }) => grid.variables.length === 2)
    .slice(0, TRIPLES.pairs)
    .flatMap(({ grid }) => parents.slice(0, TRIPLES.columns).map((third) => [...grid.variables, third]));
  return [...singles, ...distinctSets(design, [...pairsAmong(parents.slice(0, MOST_PARENTS)), ...triples])];
}

/** Pairs among as many of the `ranked` columns as there is time for, whether or not they matter alone. */
export function strayPairs(ranked: readonly Variable[], residuals: Residuals): (readonly Variable[])[] {
  const { design, gradient } = residuals;
  const columns = ranked.filter(mayInteract);
  const first = (work: number): Variable[] =>
    columns.slice(0, Math.max(STRAYS.least, Math.sqrt(work / gradient.length)));
  const few = first((2 * STRAYS.histograms) / (design.rowCount + STRAYS.overhead));
  const many = first(STRAYS.products / design.rowCount);
  return distinctSets(design, [
    ...pairsAmong(few),
    ...(many.length > few.length ? screenProducts(many, residuals, 2) : []),
  ]);
}

/** Each set once, in the order of the table, and none that reads a column twice. */
export function distinctSets(design: Design, sets: readonly (readonly Variable[])[]): (readonly Variable[])[] {
  const kept = new Map<string, readonly Variable[]>();
  for (const set of sets) {
    const ordered = set.toSorted((a, b) => design.positionOf(a) - design.positionOf(b));
    const isRepeat = ordered.some(({ term }, k) => k > 0 && term.columns[0] === ordered[k - 1].term.columns[0]);
    if (!isRepeat) kept.set(String(ordered.map((variable) => design.positionOf(variable))), ordered);
  }
  return [...kept.values()];
}

/** A monotone column stays out of pairs, so that it is monotone in the whole prediction. */
function mayInteract({ direction }: Variable): boolean {
  return direction === undefined;
}

function pairsAmong(variables: readonly Variable[]): Variable[][] {
  return variables.flatMap((a, k) => variables.slice(k + 1).map((b) => [a, b]));
}
