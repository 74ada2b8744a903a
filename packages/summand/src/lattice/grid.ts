// The nodes of a lattice over one, two or three columns, numbered so that its matrices are narrow bands.
import type { Column } from '@summand/kernel';
import { range } from '@summand/numerics/internal';
import { cornersOf, placeOn, type Axis, type Corners, type Placement } from '@summand/standard/internal';
import type { Variable } from '../design/variable.js';
import type { Scale } from './ruler.js';

/** One axis, as the band sees it. */
export interface Side extends Scale {
  /** The place of each node along the axis. A cycle is folded, so that its ends stay neighbours. */
  readonly ranks: readonly number[];
  readonly stride: number;
  /** How many places apart two nodes can be that a row or the prior ties together. */
  readonly reach: number;
  /** Whether the prior holds the mean along this axis at zero. That widens the band, so only short axes have it. */
  readonly centred: boolean;
}

/** The longest axis that is centred, in a lattice of one, two and three columns. */
const MOST_CENTRED = [0, 9, 5];
/** A block of this many nodes is cheap to treat as dense. */
const DENSE_NODES = 100;

export class Grid {
  readonly sides: readonly Side[];
  readonly axes: readonly Axis[];
  readonly size: number;
  readonly reach: number;
  #places: Int32Array | undefined;

  constructor(
    readonly variables: readonly Variable[],
    readonly depths: readonly number[],
  ) {
    this.sides = layOut(variables.map((variable, k) => variable.ruler().at(depths[k])));
    this.axes = this.sides.map(({ axis }) => axis);
    this.size = this.sides.reduce((size, { shares }) => size * shares.length, 1);
    this.reach = this.sides.reduce((total, { reach, stride }) => total + reach * stride, 0);
  }

  /** The multiplications in one Cholesky factorisation. */
  get work(): number {
    return (this.size * (this.reach + 2) ** 2) / 2;
  }

  /** For each node in the order of the saved basis, its place in the band. */
  get places(): Int32Array {
    return (this.#places ??= this.sides.reduce(
      (outer, { ranks, stride }) => {
        const places = new Int32Array(outer.length * ranks.length);
        for (let a = 0, at = 0; a < outer.length; a++)
          for (let b = 0; b < ranks.length; b++) places[at++] = outer[a] + ranks[b] * stride;
        return places;
      },
      Int32Array.of(0) as Int32Array,
    ));
  }

  /** The corners of some rows, numbered by their places in the band. */
  corners(placements: readonly Placement[]): Corners {
    const corners = cornersOf(this.axes, placements);
    const { nodes } = corners;
    const { places } = this;
    for (let at = 0; at < nodes.length; at++) nodes[at] = places[nodes[at]];
    return corners;
  }

  /** The corners on this grid of each node of another, which has these columns and perhaps more. */
  cornersAtNodes(other: Grid): Corners {
    return this.corners(
      this.variables.map((variable, k) => {
        const { ranks, stride, axis } = other.sides[other.variables.indexOf(variable)];
        const own = placeOn(this.axes[k], nodeColumn(axis));
        const nodeAt = new Int32Array(ranks.length);
        ranks.forEach((rank, node) => (nodeAt[rank] = node));
        const nodes = new Int32Array(other.size).map((_, place) => nodeAt[Math.floor(place / stride) % ranks.length]);
        const { shares } = own;
        return {
          nodes: nodes.map((node) => own.nodes[node]),
          shares: shares && Float64Array.from(nodes, (node) => shares[node]),
        };
      }),
    );
  }
}

/** The axes whose nodes are unrelated go outermost, and then the longest. */
function layOut(scales: readonly Scale[]): Side[] {
  const isShort = ({ shares }: Scale): boolean => shares.length <= MOST_CENTRED[scales.length - 1];
  const outerness = (scale: Scale): number => (scale.axis.levels && !isShort(scale) ? Infinity : scale.shares.length);
  const innermostFirst = scales.toSorted((a, b) => outerness(a) - outerness(b) || 0);
  const sides = new Map<Scale, Side>();
  let stride = 1;
  innermostFirst.forEach((scale, k) => {
    const { length } = scale.shares;
    const { levels, period } = scale.axis;
    const isInner = innermostFirst.slice(k + 1).some((outer) => outerness(outer) < Infinity);
    const centred = isShort(scale) && (isInner || length * stride <= DENSE_NODES);
    const knotCount = scale.positions.length;
    const fold = (node: number): number => (2 * node < knotCount ? 2 * node : 2 * (knotCount - node) - 1);
    const ranks = range(length).map((node) => (period && node < knotCount ? fold(node) : node));
    const reach = Math.min(length - 1, centred ? length : levels ? 0 : period ? 2 : 1);
    sides.set(scale, { ...scale, ranks, stride, reach, centred });
    stride *= length;
  });
  return scales.map((scale) => sides.get(scale)!);
}

/** A column with a row for each node of an axis. */
function nodeColumn({ levels, knots = [], codes = [], missing }: Axis): Column {
  if (levels) return { type: 'factor', name: '', levels, codes: Int32Array.from(levels.keys()) };
  return { type: 'numeric', name: '', values: Float64Array.from([...knots, ...codes, ...(missing ? [NaN] : [])]) };
}
