// The lattices of a finished model: with standard errors, and with each holding nothing that a term of fewer of its
// columns could hold (Hooker, 2007; Lengerich et al., 2020). Moving that part changes no prediction.
import { addScaled, dot, sum } from '@summand/numerics';
import { Band, BandFactor, columnsOf, join, lowest } from '@summand/numerics/internal';
import { cornerBlock, type Corners } from '@summand/standard/internal';
import type { Rows } from '../design/rows.js';
import { nameOf, type Variable } from '../design/variable.js';
import { posteriorFactors } from '../search/mode.js';
import type { Point } from '../search/point.js';
import { Grid } from './grid.js';
import type { Surface } from './lattice.js';
import { tallyRows } from './tally.js';

/** What a column's main effect already is: nothing, a line, or anything more. */
export type MainShape = (variable: Variable) => 'absent' | 'line' | 'free';

/** A lattice is redrawn on at least this depth, where its size and the rows allow. */
const FINE = { depth: 4, rowsForAKnot: 30, mostNodes: 2500 };
const SWEEPS = 40;
/** Shares of a surface's sum of squares: what the last sweep takes, and what is left of a surface that is gone. */
const SETTLED = 1e-9;
const EMPTY = 1e-6;
/** A main effect takes on a bend only if the bend's mean square is this many times what chance would put in the pair. */
const BEYOND_CHANCE = 3;
/** In rows. It keeps a node that has hardly any rows from taking a wild value. */
const RIDGE = [1e-6, 3];

/** The surfaces, each with a mean of zero, and what that adds to the intercept. */
export function pureSurfaces(
  point: Point,
  rows: Rows,
  dispersion: number,
  mainShape: MainShape,
): { surfaces: Surface[]; shifts: Float64Array } {
  const surfaces = new Map(
    withErrors(point, rows, dispersion).map((surface) => [nameOf(surface.grid.variables), surface]),
  );
  const shifts = new Float64Array(point.intercept.length);
  for (const sides of [3, 2, 1]) {
    for (const surface of [...surfaces.values()].filter(({ grid }) => grid.variables.length === sides)) {
      const whole = new Purifier(surface, rows);
      const shapeOf: MainShape = (variable) =>
        surfaces.get(nameOf([variable]))?.grid.depths[0] ? 'free' : mainShape(variable);
      const pairs = sides < 3 ? [] : whole.pairs().filter(({ variables }) => surfaces.has(nameOf(variables)));
      const isNew = ({ variables }: Grid): boolean =>
        !surfaces.has(nameOf(variables)) && mainShape(variables[0]) === 'absent';
      for (const moved of whole.takeOut([...(sides > 1 ? whole.mains(shapeOf) : []), ...pairs], isNew))
        surfaces.set(nameOf(moved.grid.variables), added(surfaces.get(nameOf(moved.grid.variables)), moved));
      addScaled(shifts, 1, whole.takeOutMeans());
      if (whole.isEmptied) surfaces.delete(nameOf(surface.grid.variables));
    }
  }
  return { surfaces: [...surfaces.values()], shifts };
}

/** Errors are those given the rest of the model. They are exact at the nodes of a finer grid, and interpolated between. */
function withErrors(point: Point, rows: Rows, dispersion: number): Surface[] {
  const factors = posteriorFactors(point);
  return [...point.lattices].map(([lattice, values]) => {
    const grid = refined(lattice.grid, rows.rowCount);
    const corners = lattice.grid.cornersAtNodes(grid);
    const errors = factors.get(lattice)!.map((factor) => variancesAt(corners, factor.inverse()));
    return {
      grid,
      values: redrawn(values, lattice.grid, grid),
      errors: join(errors).map((variance) => Math.sqrt(Math.max(0, variance) * dispersion * lattice.inflation)),
      degreesOfFreedom: lattice.degreesOfFreedom,
      inherited: 0,
    };
  });
}

function refined(grid: Grid, rowCount: number): Grid {
  const { variables, depths } = grid;
  for (
    let depth = Math.min(FINE.depth, Math.max(2, Math.floor(Math.log2(rowCount / FINE.rowsForAKnot))));
    depth > 0;
    depth--
  ) {
    const finer = new Grid(
      variables,
      depths.map((own, k) => Math.max(own, Math.min(depth, variables[k].ruler().finest))),
    );
    if (finer.size <= FINE.mostNodes) return finer;
  }
  return grid;
}

function variancesAt({ count, nodes, weights }: Corners, covariance: Band): Float64Array {
  return new Float64Array(nodes.length / count).map((_, i) => {
    let total = 0;
    for (let a = i * count; a < (i + 1) * count; a++)
      for (let b = i * count; b < (i + 1) * count; b++)
        total += weights[a] * weights[b] * covariance.at(nodes[a], nodes[b]);
    return total;
  });
}

/** The same function on a grid that holds all the knots. */
function redrawn(values: Float64Array, from: Grid, to: Grid): Float64Array {
  const block = cornerBlock(from.cornersAtNodes(to), from.size);
  return join(
    columnsOf(values, from.size).map((run) => {
      const out = new Float64Array(to.size);
      block.multiply(run, out);
      return out;
    }),
  );
}

function added(target: Surface | undefined, moved: Surface): Surface {
  if (!target) return moved;
  const grid = new Grid(
    target.grid.variables,
    target.grid.depths.map((depth, k) => Math.max(depth, moved.grid.depths[k])),
  );
  const values = redrawn(target.values, target.grid, grid);
  addScaled(values, 1, redrawn(moved.values, moved.grid, grid));
  const others = redrawn(moved.errors, moved.grid, grid);
  const errors = redrawn(target.errors, target.grid, grid).map((error, j) => Math.hypot(error, others[j]));
  return {
    grid,
    values,
    errors,
    degreesOfFreedom: target.degreesOfFreedom + moved.degreesOfFreedom,
    inherited: target.inherited + moved.inherited,
  };
}

/** Takes parts out of one surface, in place, by least squares under the weights of the training rows. */
class Purifier {
  readonly #gram: Band;
  /** The weight of the rows at each node. */
  readonly #totals: Float64Array;
  readonly #runs: Float64Array[];
  readonly #squaresBefore: number;

  constructor(
    private readonly surface: Surface,
    private readonly rows: Rows,
  ) {
    this.#gram = this.#gramOf(surface.grid);
    this.#totals = this.#gram.times(new Float64Array(surface.grid.size).fill(1));
    this.#runs = columnsOf(surface.values, surface.grid.size);
    this.#squaresBefore = this.#squares();
  }

  /** Whether nothing is left, as when one column determines the other. */
  get isEmptied(): boolean {
    return this.surface.grid.variables.length > 1 && this.#squares() <= EMPTY * this.#squaresBefore;
  }

  pairs(): Grid[] {
    const { variables, depths } = this.surface.grid;
    return variables.map((_, k) => new Grid(variables.toSpliced(k, 1), depths.toSpliced(k, 1)));
  }

  /** The grids of the main effects that should take a part. What chance alone would give adds no term and bends no line. */
  mains(shapeOf: MainShape): Grid[] {
    const { variables, depths } = this.surface.grid;
    const whole = this.#squaresBefore + this.surface.inherited;
    return variables.flatMap((variable, k) => {
      const [full, line] = [depths[k], variable.ruler().coarsest].map((depth) => new Grid([variable], [depth]));
      if (shapeOf(variable) === 'free') return [full];
      const [all, straight] = [full, line].map((grid) => this.#held(grid));
      const isClear = (squares: number, size: number): boolean =>
        squares > (BEYOND_CHANCE * whole * (size + 1)) / this.rows.rowCount;
      const isShort = (grid: Grid, held: number): boolean =>
        full.size > grid.size && isClear(all - held, full.size - grid.size);
      if (isShort(line, straight)) {
        // It bends no more finely than it must.
        let grid = line;
        do grid = new Grid([variable], [grid.depths[0] + 1]);
        while (isShort(grid, this.#held(grid)));
        return [grid];
      }
      return shapeOf(variable) === 'line' || isClear(straight, line.size) ? [line] : [];
    });
  }

  /** By backfitting. Its few sweeps leave alone what two nearly equal columns could only hold by cancelling. */
  takeOut(grids: readonly Grid[], isNew: (grid: Grid) => boolean): Surface[] {
    const projections = grids.map((grid) => this.#projection(grid));
    const moved = grids.map((grid) => new Float64Array(this.#runs.length * grid.size));
    const gains = new Float64Array(grids.length);
    for (let sweep = 0, taken = Infinity; sweep < SWEEPS && taken > SETTLED * this.#squaresBefore; sweep++) {
      taken = 0;
      projections.forEach(({ fit, subtract }, j) =>
        this.#runs.forEach((run, k) => {
          const { values, squares } = fit(run);
          taken += squares;
          gains[j] += squares;
          subtract(values, run);
          addScaled(moved[j].subarray(k * values.length, (k + 1) * values.length), 1, values);
        }),
      );
    }
    // The largest grid answers for a surface that is gone. It, and a term that has no errors of its own, take the
    // average of the surface's errors, which is no less than the error of the average.
    const heir = this.isEmptied ? lowest(grids.map(({ size }) => -size)) : -1;
    const { errors, degreesOfFreedom, grid: own } = this.surface;
    // Degrees of freedom go with the sums of squares, as far as a grid has room for them.
    const total = Math.max(this.#squaresBefore, sum(gains), Number.MIN_VALUE);
    const freedoms = grids.map(({ size }, j) =>
      Math.min((size - 1) * this.#runs.length, (degreesOfFreedom * gains[j]) / total),
    );
    this.surface.degreesOfFreedom -= sum(Float64Array.from(freedoms));
    if (heir >= 0) freedoms[heir] += this.surface.degreesOfFreedom;
    return grids.map((grid, j) => ({
      grid,
      values: moved[j],
      errors:
        j === heir || isNew(grid)
          ? join(columnsOf(errors, own.size).map((run) => projections[j].fit(run).values.map(Math.abs)))
          : new Float64Array(moved[j].length),
      degreesOfFreedom: freedoms[j],
      inherited: this.#squaresBefore,
    }));
  }

  takeOutMeans(): Float64Array {
    return Float64Array.from(this.#runs, (run) => {
      const mean = dot(run, this.#totals) / sum(this.#totals);
      for (let j = 0; j < run.length; j++) run[j] -= mean;
      return mean;
    });
  }

  #squares(): number {
    return this.#runs.reduce((total, run) => total + dot(run, this.#gram.times(run)), 0);
  }

  /** The sum of squares that a smaller grid could take. */
  #held(grid: Grid): number {
    const { fit } = this.#projection(grid);
    return this.#runs.reduce((total, run) => total + fit(run).squares, 0);
  }

  #projection(grid: Grid): {
    fit(run: Float64Array): { values: Float64Array; squares: number };
    subtract(values: Float64Array, run: Float64Array): void;
  } {
    const block = cornerBlock(grid.cornersAtNodes(this.surface.grid), grid.size);
    const gram = this.#gramOf(grid);
    const ridge = (RIDGE[grid.variables.length - 1] * sum(this.#totals)) / this.rows.rowCount;
    for (let j = 0; j < grid.size; j++) gram.values[gram.place(j, j)] += ridge;
    const factor = new BandFactor(gram);
    return {
      fit: (run) => {
        const scores = new Float64Array(grid.size);
        block.transposeMultiply(this.#gram.times(run), scores);
        const values = factor.solve(scores);
        return { values, squares: dot(values, scores) };
      },
      subtract: (values, run) =>
        block.multiply(
          values.map((value) => -value),
          run,
        ),
    };
  }

  #gramOf(grid: Grid): Band {
    const gram = new Band(grid.size, grid.reach);
    for (const design of this.rows.batches()) {
      const { weights } = design.data.response;
      tallyRows(grid, design.placements(grid), weights, weights, gram);
    }
    return gram;
  }
}
