import {
  checkShape,
  describeComponent,
  takeColumn,
  takeValues,
  type Basis,
  type BasisReader,
  type Block,
  type Column,
  type Json,
  type NumericColumn,
} from '@summand/kernel';
import { blockOf, gramOf, quantiles } from '@summand/numerics';
import { numericValues } from './columns.js';

type MissingState = { readonly fill: number; readonly inner: Json };
type MakeBlock = (basis: BasisReader, state: Json, columns: readonly Column[]) => Block;

/**
 * Lets a basis take a numeric column with gaps. A missing value is read as the median, and one more function, the
 * last, marks those rows: they get a level of their own, within the same term. Each of the `special` values gets
 * one too, before it. They add nothing to the roughness.
 */
export function withMissing(basis: Basis, special: readonly number[] = []): Basis {
  const { roughness } = basis;
  const marked = [...special, NaN];
  return {
    ...withMissingReader(basis, special, blockOf, gramOf),
    learn(columns, { weights, warn }): MissingState {
      const x = numericValues('with-missing', columns);
      const seen = Int32Array.from(x.keys()).filter((row) => !marked.includes(x[row]));
      const known =
        seen.length > 0
          ? (takeColumn(columns[0], seen) as NumericColumn)
          : { type: 'numeric' as const, name: columns[0].name, values: Float64Array.of(0) };
      const context = { weights: seen.length > 0 ? takeValues(weights, seen) : Float64Array.of(1), warn };
      const inner = basis.learn([known], context);
      return { fill: quantiles(known.values, [0.5])[0], inner };
    },
    roughness: roughness && (({ inner }: MissingState) => marked.reduce(bordered, roughness.call(basis, inner))),
  };
}

export function withMissingReader(
  basis: BasisReader,
  special: readonly number[],
  makeBlock: MakeBlock,
  makeGram?: typeof gramOf,
): BasisReader<MissingState> {
  return {
    name: 'with-missing',
    options: { basis: describeComponent(basis), ...(special.length > 0 && { special: [...special] }) },
    block({ fill, inner }, columns) {
      const values = numericValues('with-missing', columns).slice();
      const marked = [...special, NaN].map((code) => {
        const rows: number[] = [];
        for (let i = 0; i < values.length; i++) if (values[i] === code || Object.is(values[i], code)) rows.push(i);
        return rows;
      });
      for (const row of marked.flat()) values[row] = fill;
      const curve = makeBlock(basis, inner, [{ type: 'numeric', name: columns[0].name, values }]);
      return marked.reduce((block, rows) => withIndicator(block, rows, makeGram), curve);
    },
    checkState(state) {
      checkShape<MissingState>(state, { fill: 'number', inner: 'any' }, 'state');
      checkShape(special, ['number'], 'the special values');
      basis.checkState?.(state.inner);
    },
  };
}

function withIndicator(block: Block, gaps: readonly number[], makeGram?: typeof gramOf): Block {
  const last = block.size;
  function transposeMultiply(r: Float64Array, out: Float64Array): void {
    block.transposeMultiply(r, out.subarray(0, last));
    out[last] = gaps.reduce((total, row) => total + r[row], 0);
  }
  function gram(weights: Float64Array): Float64Array {
    const matrix = bordered(makeGram!(block, weights));
    const onGaps = new Float64Array(weights.length);
    for (const row of gaps) onGaps[row] = weights[row];
    const border = matrix.subarray(last * (last + 1));
    transposeMultiply(onGaps, border);
    for (let j = 0; j < last; j++) matrix[j * (last + 1) + last] = border[j];
    return matrix;
  }
  return {
    size: last + 1,
    transposeMultiply,
    gram: makeGram && gram,
    multiply(beta, out) {
      block.multiply(beta.subarray(0, last), out);
      for (const row of gaps) out[row] += beta[last];
    },
  };
}

/** A square matrix with a row and a column of zeros added. */
function bordered(matrix: Float64Array): Float64Array {
  const size = Math.round(Math.sqrt(matrix.length));
  const larger = new Float64Array((size + 1) ** 2);
  for (let j = 0; j < size; j++) larger.set(matrix.subarray(j * size, (j + 1) * size), j * (size + 1));
  return larger;
}
