import { takeRows, type TrainingData } from '@summand/additive';
import { checkpoint, takeColumn, type Basis, type Block } from '@summand/kernel';
import { addScaled, blockOf, sum, type BlockArena } from '@summand/numerics';
import { featureValues } from './features.js';
import { learnVariable, type Role, type Variable } from './variable.js';

/** Functions that enter the model together, with coefficients of one prior variance. */
export interface Part {
  readonly role: Role | 'pair';
  /** One, or the two of a pair. */
  readonly variables: readonly Variable[];
  readonly size: number;
}

/** The columns to draw on, and the bases that the user gave some of them. */
export interface DesignSettings {
  readonly columns: readonly string[];
  /** For every numeric column. */
  readonly basis?: Basis;
  /** For single columns. */
  readonly bases?: readonly (readonly [string, Basis])[];
}

/** The blocks of a table with more cells than this are not kept from learning. */
const MOST_KEPT_CELLS = 2e7;

/** Every part that the search can use, on one set of rows. The values of a part are made when first asked for. */
export class Design {
  readonly rowCount: number;
  readonly partsOf: ReadonlyMap<Variable, readonly Part[]>;
  private readonly pairs: Map<Variable, Map<Variable, Part>>;
  private readonly blocks = new Map<Variable, Block>();
  private readonly stored = new Map<Part | Variable, Float64Array[]>();

  /** @param source The design of which this one is some rows. `data` then holds none of the predictors. */
  private constructor(
    readonly data: TrainingData,
    readonly variables: readonly Variable[],
    private readonly source?: { readonly design: Design; readonly rows: Int32Array; readonly arena?: BlockArena },
  ) {
    this.rowCount = data.response.values.length;
    this.pairs = source?.design.pairs ?? new Map();
    this.partsOf =
      source?.design.partsOf ??
      new Map(
        variables.map((variable) => [
          variable,
          [...variable.groups].map(([role, { length }]) => ({ role, variables: [variable], size: length })),
        ]),
      );
  }

  static async learn(data: TrainingData, settings: DesignSettings, signal?: AbortSignal): Promise<Design> {
    const { columns } = settings;
    const bases = new Map(settings.bases);
    const { rowCount } = data.table;
    const total = sum(data.response.weights);
    const shares = data.response.weights.map((weight) => weight / total);
    const variables: Variable[] = [];
    const blocks = new Map<Variable, Block>();
    for (const [j, name] of columns.entries()) {
      const given = bases.get(name) ?? (data.table.column(name).type === 'numeric' ? settings.basis : undefined);
      const { block, ...variable } = learnVariable(data, name, shares, given);
      if (variable.groups.size > 0) variables.push(variable);
      if (rowCount * columns.length <= MOST_KEPT_CELLS) blocks.set(variable, block);
      if (j % Math.ceil(2 ** 16 / rowCount) === 0) await checkpoint(signal);
    }
    const learned = new Design(data, variables);
    blocks.forEach((block, variable) => learned.blocks.set(variable, block));
    return learned;
  }

  /** The same parts on some of the rows. */
  on(rows: Int32Array, arena?: BlockArena): Design {
    return new Design(takeRows(this.data, rows, []), this.variables, { design: this, rows, arena });
  }

  block(variable: Variable): Block {
    if (!this.blocks.has(variable)) {
      const { source } = this;
      const { basis, state, name } = variable.term;
      const column = source
        ? takeColumn(source.design.data.table.column(name), source.rows)
        : this.data.table.column(name);
      const make = (): Block => blockOf(basis, state, [column]);
      this.blocks.set(variable, source?.arena ? source.arena.hold(make) : make());
    }
    return this.blocks.get(variable)!;
  }

  /** The interaction of two variables, in the order of the table. */
  pair(a: Variable, b: Variable): Part {
    const [first, second] = this.variables.indexOf(a) < this.variables.indexOf(b) ? [a, b] : [b, a];
    if (!this.pairs.has(first)) this.pairs.set(first, new Map());
    const known = this.pairs.get(first)!;
    if (!known.has(second))
      known.set(second, { role: 'pair', variables: [first, second], size: first.margin.length * second.margin.length });
    return known.get(second)!;
  }

  /** A vector for each function of the part. */
  values(part: Part): Float64Array[] {
    const {
      role,
      variables: [variable, other],
    } = part;
    return this.remembered(part, () => {
      if (role !== 'pair')
        return variable.groups.get(role)!.map((feature) => featureValues(this.block(variable), feature, this.rowCount));
      return this.marginValues(variable).flatMap((left) =>
        this.marginValues(other).map((right) => product(left, right)),
      );
    });
  }

  /** A column of ones, and then the parts' values. */
  matrix(parts: readonly Part[], out?: Float64Array): Float64Array {
    const { rowCount } = this;
    const matrix = out ?? new Float64Array(rowCount * parts.reduce((size, part) => size + part.size, 1));
    let end = rowCount;
    matrix.fill(1, 0, end);
    for (const part of parts) this.writePart(part, matrix.subarray(end, (end += part.size * rowCount)));
    return matrix;
  }

  /** Writes the part's values end to end. A batch is read once, so it does not store them. */
  private writePart(part: Part, out: Float64Array): void {
    const {
      role,
      variables: [variable],
    } = part;
    const { rowCount } = this;
    if (!this.source || role === 'pair' || this.stored.has(part))
      return this.values(part).forEach((values, j) => out.set(values, j * rowCount));
    variable.groups
      .get(role)!
      .forEach(({ weights, mean }, j) =>
        this.block(variable).multiply(weights, out.subarray(j * rowCount, (j + 1) * rowCount).fill(-mean)),
      );
  }

  /** Adds the part, with these coefficients, to `out`. */
  addPart(part: Part, beta: Float64Array, out: Float64Array): void {
    const {
      role,
      variables: [variable],
    } = part;
    if (role === 'pair' || part.size === 1)
      return this.values(part).forEach((values, j) => addScaled(out, beta[j], values));
    const block = this.block(variable);
    const weights = new Float64Array(block.size);
    let mean = 0;
    variable.groups.get(role)!.forEach((feature, j) => {
      addScaled(weights, beta[j], feature.weights);
      mean += beta[j] * feature.mean;
    });
    block.multiply(weights, out);
    for (let i = 0; i < out.length; i++) out[i] -= mean;
  }

  marginValues(variable: Variable): Float64Array[] {
    return this.remembered(variable, () =>
      variable.margin.map((feature) => featureValues(this.block(variable), feature, this.rowCount)),
    );
  }

  /** Frees the values of all other parts. */
  keepOnly(parts: readonly Part[]): void {
    const kept = new Set<unknown>(parts);
    for (const key of this.stored.keys()) if ('role' in key && !kept.has(key)) this.stored.delete(key);
  }

  private remembered(key: Part | Variable, make: () => Float64Array[]): Float64Array[] {
    if (!this.stored.has(key)) this.stored.set(key, make());
    return this.stored.get(key)!;
  }
}

function product(left: Float64Array, right: Float64Array): Float64Array {
  const values = new Float64Array(left.length);
  for (let i = 0; i < values.length; i++) values[i] = left[i] * right[i];
  return values;
}
