// The columns of a group test, as vectors.
import { linearColumns, rowsByLabel } from '@summand/additive';
import { quote, SummandError, type Table } from '@summand/kernel';
import { extent, norm, scale } from '@summand/numerics';
import { centred } from '@summand/numerics/internal';

/** A target with two labels becomes 0 and 1. */
export function responseOf(table: Table, target: string): Float64Array {
  const column = table.column(target);
  if (column.type === 'factor' && rowsByLabel(column).size > 2)
    throw new SummandError('invalid-target', `The target ${quote(target)} must hold numbers, or two labels.`);
  return centred(vectorsOf(table, [target])[0].values);
}

/** Numbers as they are, and labels as indicators. */
export function vectorsOf(table: Table, names: readonly string[]): { name: string; values: Float64Array }[] {
  return names.flatMap((name) => {
    const vectors = linearColumns(table.column(name));
    const [least, most] = vectors.length > 0 ? extent(vectors[0].values) : [0, 0];
    if (least < most) return vectors;
    throw new SummandError('invalid-data', `Column ${quote(name)} has only one value. Leave it out.`);
  });
}

/** With mean 0 and variance 1, unless it is constant. */
export function standardized(values: Float64Array): Float64Array {
  const result = centred(values);
  scale(result, Math.sqrt(values.length) / (norm(result) || 1));
  return result;
}
