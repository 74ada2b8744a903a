// From coefficients on parts and lattices to the terms of an additive model.
import { learnTerm, type AdditiveFit, type FittedTerm, type TermKind } from '@summand/additive';
import { dot } from '@summand/numerics';
import { columnsOf, join } from '@summand/numerics/internal';
import { recombined } from '@summand/standard';
import { joined, lattice } from '@summand/standard/internal';
import type { Surface } from '../lattice/lattice.js';
import type { Coefficients } from './coefficients.js';
import { bends, type Design, type Part } from './design.js';
import { nameOf, type Variable } from './variable.js';

/** A lattice's values, with their errors if the model is finished. */
type Drawn = Pick<Surface, 'grid' | 'values'> & Partial<Surface>;

/** Everything in the model that reads the same variables. */
export interface Term {
  readonly name: string;
  readonly variables: readonly Variable[];
  readonly parts: Part[];
  surface?: Drawn;
}

export function gatherTerms(parts: Iterable<Part>, surfaces: readonly Drawn[]): Term[] {
  const terms = new Map<string, Term>();
  const termOf = (variables: readonly Variable[]): Term => {
    const name = nameOf(variables);
    return terms.get(name) ?? terms.set(name, { name, variables, parts: [] }).get(name)!;
  };
  const all = [...parts];
  for (const { variable } of all) termOf([variable]);
  // The parts that share a basis stay together.
  for (const isOwn of [true, false])
    for (const part of all)
      if ((part.source === part.variable.term) === isOwn) termOf([part.variable]).parts.push(part);
  for (const surface of surfaces) termOf(surface.grid.variables).surface = surface;
  return [...terms.values()];
}

export function termsOf({ parts, lattices }: Coefficients): Term[] {
  return gatherTerms(
    parts.keys(),
    [...lattices].map(([{ grid }, values]) => ({ grid, values })),
  );
}

export function termKind({ variables, parts, surface }: Term): TermKind {
  if (variables.length > 1) return 'interaction';
  const roles = parts.map(({ role }) => role);
  const knotCount = surface?.grid.axes[0].knots?.length ?? 0;
  if (knotCount > 2 || parts.some(bends)) return 'nonlinear';
  return knotCount === 2 || roles.includes('line') ? 'linear' : 'factor';
}

/** A term's functions are those of its parts, and then the nodes of its lattice. */
export function toAdditiveFit(
  design: Design,
  { intercept, parts: betas }: Coefficients,
  terms: readonly Term[],
  degreesOfFreedom?: ReadonlyMap<Part, number>,
): AdditiveFit {
  const fitted = terms.map(({ name, variables, parts, surface }): FittedTerm => {
    const bases = [...new Set(parts.map(({ source }) => source))].map((source) => {
      const features = parts.flatMap((part) => (part.source === source ? part.features : []));
      return recombined(
        source.basis,
        source.state,
        features.map(({ weights }) => weights),
      );
    });
    const plan = {
      name,
      columns: variables.map(({ term }) => term.columns[0]),
      basis: joined([...bases, ...(surface ? [lattice(surface.grid.axes)] : [])]),
      takesMissing: variables.flatMap(({ term }) => term.takesMissing ?? []),
    };
    const means = Float64Array.from(parts.flatMap(({ features }) => features.map(({ mean }) => mean)));
    const nodes = surface ? inSavedOrder(surface, surface.values) : [];
    const runs = Array.from(intercept, (_, k) =>
      join([
        ...parts.map((part) => betas.get(part)!.subarray(k * part.size, (k + 1) * part.size)),
        ...nodes.slice(k, k + 1),
      ]),
    );
    return {
      term: learnTerm(plan, design.data, () => {}),
      coefficients: join(runs),
      means: Float64Array.from(runs, (run) => dot(means, run)),
      degreesOfFreedom: parts.reduce(
        (total, part) => total + (degreesOfFreedom?.get(part) ?? 0),
        surface?.degreesOfFreedom ?? 0,
      ),
    };
  });
  return { intercept: design.data.loss.shiftInvariant ? intercept.map(() => 0) : intercept, terms: fitted };
}

/** Each predictor's run of a lattice, from the order of its band to that of its basis. */
export function inSavedOrder({ grid }: Drawn, values: Float64Array): Float64Array[] {
  return columnsOf(values, grid.size).map((run) => Float64Array.from(grid.places, (place) => run[place]));
}
