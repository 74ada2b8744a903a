import { checkSaved, checkShape, describeComponent, type Basis, type BasisReader, type Json } from '@summand/kernel';
import { plainBlock } from './plain-block.js';

/** The functions of several bases of the same columns, one basis after another. */
export function joined(bases: readonly Basis[]): Basis {
  if (bases.length === 1) return bases[0];
  return { ...joinedReader(bases), learn: (columns, context) => bases.map((basis) => basis.learn(columns, context)) };
}

export function joinedReader(bases: readonly BasisReader[]): BasisReader<readonly Json[]> {
  return {
    name: 'joined',
    options: { bases: bases.map(describeComponent) },
    block(states, columns) {
      const blocks = bases.map((basis, k) => plainBlock(basis, states[k], columns));
      let size = 0;
      const starts = blocks.map((block) => (size += block.size) - block.size);
      const own = (vector: Float64Array, k: number): Float64Array =>
        vector.subarray(starts[k], starts[k] + blocks[k].size);
      return {
        size,
        multiply: (beta, out) => blocks.forEach((block, k) => block.multiply(own(beta, k), out)),
        transposeMultiply: (r, out) => blocks.forEach((block, k) => block.transposeMultiply(r, own(out, k))),
      };
    },
    checkState(states) {
      checkShape<Json[]>(states, ['any'], 'state');
      checkSaved(states.length === bases.length, 'a joined basis has the wrong number of states');
      bases.forEach((basis, k) => basis.checkState?.(states[k]));
    },
  };
}
