// From trained weights to clusters of columns, and to the terms that stand out.
import { addScaled } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import type { AnovaTerm, Part } from '../anova/components.js';
import { encodeValues, type Variable } from '../data.js';
import type { BannTerm } from './model.js';
import type { Network } from './network.js';

/** A part for each subnetwork that kept a variable, in the target's units. Several outputs are centred on their mean. */
export function partsOf(
  network: Network,
  draws: readonly Float64Array[],
  inputs: readonly Variable[],
  scale: number,
): Part[] {
  const parts = network.groups.map((groups, m): Part => {
    const variables = range(inputs.length).filter((j) => groups[j].some((i) => draws[0][i] !== 0));
    return {
      variables,
      async evaluate(columns) {
        const coded = inputs.flatMap((input, j): (Float64Array | undefined)[] =>
          variables.includes(j)
            ? encodeValues(columns[variables.indexOf(j)], input)
            : input.centres.map(() => undefined),
        );
        const values = network.evaluate(coded, columns[0].length, draws, m);
        for (const own of values) for (let i = 0; i < own.length; i++) own[i] *= scale;
        for (let first = 0; network.outputs > 1 && first < values.length; first += network.outputs) {
          const [classes, mean] = [values.slice(first, first + network.outputs), new Float64Array(columns[0].length)];
          for (const own of classes) addScaled(mean, 1 / network.outputs, own);
          for (const own of classes) addScaled(own, -1, mean);
        }
        return values;
      },
    };
  });
  return parts.filter(({ variables }) => variables.length > 0);
}

/**
 * A rule of thumb, and not a test. A main effect must be 4 standard errors strong and an interaction 7, where one is
 * σ/√n, and either must be 2% as strong as all terms together.
 */
export function selectTerms(terms: readonly AnovaTerm[], standardError: number): BannTerm[] {
  const total = Math.hypot(...terms.map(({ strength }) => strength));
  return terms
    .filter(
      ({ strength, columns }) => strength > Math.max(0.02 * total, (columns.length === 1 ? 4 : 7) * standardError),
    )
    .map(({ name, columns, strength, deviation }) => ({ name, columns, strength, deviation }));
}
