// The second selection: the columns that predict the one under test. The search may have missed one that matters.
import type { Column } from '@summand/kernel';
import { addScaled, chiSquared, createRandom, dot, norm, residualFrom, scale } from '@summand/numerics';
import { stepFrom } from '@summand/numerics/internal';
import { functionsOf } from './functions.js';
import { beyond, type Rows, type Span } from './rows.js';

/** A column, or with no name, a principal component. `leading` are its first functions: weighted, centred and of length 1. */
interface Candidate {
  readonly name?: string;
  readonly column: Column;
  readonly leading: Span;
}

/** How many functions of a column the search looks at first. A factor's levels have no order, so it needs more. */
const LEADING = { numeric: 2, factor: 6 };
/** The best few by that look are then measured beside the span. */
const SHORTLIST = 4;
const MOST_NEIGHBOURS = 8;
/** How many neighbours that are no such thing may be expected at each step. Each costs only some degrees of freedom. */
const FALSE_NEIGHBOURS = 0.5;
/** Only a neighbour that is as sure as this is named. */
const SURE = 0.001;
/** Fewer columns can be allowed for one by one, and a curve in their sum could hide a class that they reveal only together. */
const COMPONENTS = { count: 2, steps: 12, fewestColumns: 12 };

export class Neighbours {
  readonly #candidates: ReadonlyMap<string, Candidate>;
  /** The leading principal components of the ranks. They stand for a cause that many columns share, each a little. */
  readonly #components: Float64Array[] = [];
  /** Each as a sum over the columns, from which one column can be taken out. */
  readonly #images: Float64Array[] = [];

  constructor(
    private readonly rows: Rows,
    private readonly intercept: Span,
    columns: readonly Column[],
  ) {
    this.#candidates = new Map(columns.map((column) => [column.name, this.#candidate(column, column.name)]));
    if (columns.length < COMPONENTS.fewestColumns) return;
    const random = createRandom(1);
    while (this.#components.length < COMPONENTS.count) {
      let direction: Float64Array = new Float64Array(rows.count).map(() => random.normal());
      for (let step = 0; step < COMPONENTS.steps; step++) {
        direction = residualFrom(this.#components, this.#image(direction));
        scale(direction, 1 / (norm(direction) || 1));
      }
      this.#components.push(direction);
      this.#images.push(this.#image(direction));
    }
  }

  /** The span with a column's neighbours added one by one. `suspects` are columns that the search chose but the span lacks. */
  extend(start: Span, name: string, suspects: readonly string[]): { span: Span; names: string[] } {
    const { rows } = this;
    const own = this.#candidates.get(name)!;
    const others = new Set([...this.#candidates.values()].filter((other) => other !== own));
    const likely = new Set([
      ...suspects.filter((other) => other !== name).map((other) => this.#candidates.get(other)!),
      ...this.#componentsWithout(own),
    ]);
    const names: string[] = [];
    let span = start;
    for (let count = 0; count < MOST_NEIGHBOURS; count++) {
      const targets = beyond(span, own.leading);
      if (targets.length === 0) break;
      const tried = [...new Set([...shortlist(others, targets), ...shortlist(likely, targets)])].map((candidate) => {
        const rivals = likely.has(candidate) ? 2 * Math.max(2, likely.size) : others.size;
        return { candidate, doubt: rivals * this.#chance(targets, beyond(span, candidate.leading), span.length) };
      });
      const [best] = tried.sort((a, b) => a.doubt - b.doubt);
      if (!(best?.doubt < FALSE_NEIGHBOURS)) break;
      const wider = rows.extend(span, functionsOf(best.candidate.column, rows).vectors);
      if (wider.length <= rows.count / 2) span = wider;
      others.delete(best.candidate);
      likely.delete(best.candidate);
      if (best.candidate.name !== undefined && best.doubt < SURE) names.push(best.candidate.name);
    }
    return { span, names };
  }

  /** That of so close a relation between unrelated columns: of their first functions, or of all of them. */
  #chance(targets: Span, added: Span, spent: number): number {
    if (added.length === 0) return 1;
    const freedom = this.rows.independentCount(targets[0]) * (1 - spent / this.rows.count);
    const [first, all] = [dot(targets[0], added[0]) ** 2, overlap(targets, added)];
    return (
      2 *
      Math.min(
        chiSquared(1).upperTail(freedom * first),
        chiSquared(targets.length * added.length).upperTail(freedom * all),
      )
    );
  }

  #candidate(column: Column, name?: string): Candidate {
    const { vectors } = functionsOf(column, this.rows, LEADING.numeric);
    return { name, column, leading: this.rows.extend(this.intercept, vectors.slice(0, LEADING[column.type])).slice(1) };
  }

  #componentsWithout({ leading: [own] }: Candidate): Candidate[] {
    return this.#images.map((image, k) => {
      const rest = own ? stepFrom(image, -dot(own, this.#components[k]), own) : image;
      const values = rest.map((value, i) => value / this.intercept[0][i]);
      return this.#candidate({ type: 'numeric', name: '', values });
    });
  }

  /** XXᵀv, where X holds the first function of each column. */
  #image(vector: Float64Array): Float64Array {
    const image = new Float64Array(vector.length);
    for (const { leading } of this.#candidates.values())
      if (leading[0]) addScaled(image, dot(leading[0], vector), leading[0]);
    return image;
  }
}

function shortlist(candidates: ReadonlySet<Candidate>, targets: Span): Candidate[] {
  return [...candidates]
    .map((candidate) => ({ candidate, size: overlap(targets, candidate.leading) }))
    .sort((a, b) => b.size - a.size)
    .slice(0, SHORTLIST)
    .map(({ candidate }) => candidate);
}

/** The sum of the squared canonical correlations of two spans. */
function overlap(a: Span, b: Span): number {
  let total = 0;
  for (const left of a) for (const right of b) total += dot(left, right) ** 2;
  return total;
}
