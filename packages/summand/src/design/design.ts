import { takeRows, type LearnedTerm, type TrainingData } from '@summand/additive';
import { checkpoint, takeColumn, type Block, type Column } from '@summand/kernel';
import { addScaled, blockOf, dot, sum, type BlockArena } from '@summand/numerics';
import { placeOn, type Corners, type Placement } from '@summand/standard/internal';
import { Grid } from '../lattice/grid.js';
import type { Scale } from '../lattice/ruler.js';
import { featureValues, type Feature } from './features.js';
import { planVariables, type DesignSettings } from './plan.js';
import { learnVariable, type Role, type Variable } from './variable.js';

/** Functions of one column that enter the model together, with coefficients of one prior variance. */
export interface Part {
  readonly role: Role;
  readonly variable: Variable;
  /** The basis that its features draw on. It is the variable's, but for a step or a spike. */
  readonly source: LearnedTerm;
  readonly features: readonly Feature[];
  readonly size: number;
}

/** Everything that the search can use, on one set of rows. Values are made when they are first asked for. */
export class Design {
  readonly rowCount: number;
  readonly partsOf: ReadonlyMap<Variable, readonly Part[]>;
  private readonly positions: ReadonlyMap<Variable, number>;
  private readonly grids: Map<string, Grid>;
  private readonly blocks = new WeakMap<LearnedTerm, Block>();
  private readonly placed = new Map<Scale, Placement>();
  private readonly nearest = new Map<Scale, Map<number, Int32Array>>();
  private readonly partValues = new Map<Part, Float64Array[]>();
  private readonly gridCorners = new Map<Grid, Corners>();

  /** @param source The design of which this one is some rows. `data` then holds none of the predictors. */
  private constructor(
    readonly data: TrainingData,
    readonly variables: readonly Variable[],
    private readonly source?: { readonly design: Design; readonly rows: Int32Array; readonly arena?: BlockArena },
  ) {
    const partsOf = (variable: Variable): Part[] =>
      [...variable.groups].map(([role, features]) => ({
        role,
        variable,
        source: variable.term,
        features,
        size: features.length,
      }));
    this.rowCount = data.response.values.length;
    this.partsOf = source?.design.partsOf ?? new Map(variables.map((variable) => [variable, partsOf(variable)]));
    this.positions = source?.design.positions ?? new Map(variables.map((variable, j) => [variable, j]));
    this.grids = source?.design.grids ?? new Map();
  }

  /** With an `arena`, no block is kept, which suits a design that is read in batches. */
  static async learn(
    data: TrainingData,
    settings: DesignSettings,
    signal?: AbortSignal,
    arena?: BlockArena,
  ): Promise<Design> {
    const { rowCount } = data.table;
    const total = sum(data.response.weights);
    const shares = data.response.weights.map((weight) => weight / total);
    const plans = planVariables(data.table, settings);
    const variables: Variable[] = [];
    const blocks = new Map<LearnedTerm, Block>();
    for (const [j, plan] of plans.entries()) {
      const learn = (): ReturnType<typeof learnVariable> => learnVariable(data, plan, shares);
      const { block, ...variable } = arena ? arena.hold(learn) : learn();
      if (variable.groups.size > 0 || variable.isWide) variables.push(variable);
      if (arena) arena.reset();
      else blocks.set(variable.term, block);
      if (j % Math.ceil(2 ** 16 / rowCount) === 0) await checkpoint(signal);
    }
    const learned = new Design(data, variables);
    blocks.forEach((block, term) => learned.blocks.set(term, block));
    return learned;
  }

  /** The same on some of the rows. */
  on(rows: Int32Array, arena?: BlockArena): Design {
    return new Design(takeRows(this.data, rows, []), this.variables, { design: this, rows, arena });
  }

  positionOf(variable: Variable): number {
    return this.positions.get(variable)!;
  }

  column({ columns: [name] }: LearnedTerm): Column {
    const { source } = this;
    return source ? takeColumn(source.design.data.table.column(name), source.rows) : this.data.table.column(name);
  }

  block(term: LearnedTerm): Block {
    return remembered(this.blocks, term, () => {
      const make = (): Block => blockOf(term.basis, term.state, [this.column(term)]);
      return this.source?.arena ? this.source.arena.hold(make) : make();
    });
  }

  /** A vector for each function of the part. */
  values(part: Part): Float64Array[] {
    return remembered(this.partValues, part, () =>
      part.features.map((feature) => featureValues(this.block(part.source), feature, this.rowCount)),
    );
  }

  /** A column of ones, and then the parts' values. */
  matrix(parts: readonly Part[], out?: Float64Array): Float64Array {
    const { rowCount } = this;
    const matrix = out ?? new Float64Array(rowCount * parts.reduce((size, part) => size + part.size, 1));
    let end = rowCount;
    matrix.fill(1, 0, end);
    for (const { source, features } of parts)
      for (const { weights, mean } of features)
        this.block(source).multiply(weights, matrix.subarray(end, (end += rowCount)).fill(-mean));
    return matrix;
  }

  /** Adds the parts, with the coefficients of predictor k, to `out`. Each basis is read once. */
  addParts(parts: ReadonlyMap<Part, Float64Array>, k: number, out: Float64Array): void {
    const weights = new Map<LearnedTerm, Float64Array>();
    let mean = 0;
    for (const [{ source, features, size }, beta] of parts) {
      const own = remembered(weights, source, () => new Float64Array(features[0].weights.length));
      features.forEach((feature, j) => {
        addScaled(own, beta[k * size + j], feature.weights);
        mean += beta[k * size + j] * feature.mean;
      });
    }
    for (const [source, own] of weights) this.block(source).multiply(own, out);
    for (let i = 0; i < out.length; i++) out[i] -= mean;
  }

  /** The products of a vector with the columns of {@link matrix}. */
  products(parts: readonly Part[], vector: Float64Array): Float64Array {
    const byBasis = new Map<LearnedTerm, Float64Array>();
    const products = [sum(vector)];
    for (const { source, features } of parts) {
      const sums = remembered(byBasis, source, () => {
        const out = new Float64Array(features[0].weights.length);
        this.block(source).transposeMultiply(vector, out);
        return out;
      });
      for (const { weights, mean } of features) products.push(dot(weights, sums) - mean * products[0]);
    }
    return Float64Array.from(products);
  }

  grid(variables: readonly Variable[], depths: readonly number[]): Grid {
    const key = `${variables.map((variable) => this.positionOf(variable))} ${depths}`;
    return remembered(this.grids, key, () => new Grid(variables, depths));
  }

  placements(grid: Grid): Placement[] {
    return grid.variables.map((variable, k) => this.placement(variable, grid.depths[k]));
  }

  corners(grid: Grid): Corners {
    return remembered(this.gridCorners, grid, () => grid.corners(this.placements(grid)));
  }

  /** The node nearest to each row. All from the last of `count` on are one. */
  cells(variable: Variable, depth: number, count: number): Int32Array {
    const scale = variable.ruler().at(depth);
    return remembered(
      remembered(this.nearest, scale, () => new Map()),
      count,
      () => {
        // Most columns are only ever screened, so their placements are not kept.
        const { nodes, shares } = this.placed.get(scale) ?? placeOn(scale.axis, this.column(variable.term));
        const cells = new Int32Array(nodes.length);
        for (let i = 0; i < cells.length; i++)
          cells[i] =
            shares && shares[i] > 0.5
              ? (nodes[i] + 1) % scale.positions.length
              : Math.max(0, Math.min(count - 1, nodes[i]));
        return cells;
      },
    );
  }

  /** Frees the values of all parts, and the corners of all other grids. */
  keepOnly(grids: readonly Grid[]): void {
    this.partValues.clear();
    for (const grid of this.gridCorners.keys()) if (!grids.includes(grid)) this.gridCorners.delete(grid);
  }

  private placement(variable: Variable, depth: number): Placement {
    const scale = variable.ruler().at(depth);
    return remembered(this.placed, scale, () => placeOn(scale.axis, this.column(variable.term)));
  }
}

function remembered<Key, Value>(
  store: { get(key: Key): Value | undefined; set(key: Key, value: Value): unknown },
  key: Key,
  make: () => Value,
): Value {
  let value = store.get(key);
  if (value === undefined) store.set(key, (value = make()));
  return value;
}

export function bends({ role }: Part): boolean {
  return role !== 'line' && role !== 'gap' && role !== 'levels';
}
