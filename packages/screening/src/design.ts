// The terms of an additive model as plain columns, for fits that have their own solver.
import { learnTerm, planTerms, type AdditiveFit, type LearnedTerm, type PreparedData } from '@summand/additive';
import type { Basis } from '@summand/kernel';
import { addScaled, blockOf, dot, sum, whiten } from '@summand/numerics';
import { gramOfColumns } from '@summand/numerics/internal';

export interface Design {
  readonly terms: readonly LearnedTerm[];
  /** The functions of all terms, centred. */
  readonly columns: readonly Float64Array[];
  /** For each column, its term and the mean that was taken from it. */
  readonly owners: readonly number[];
  readonly means: readonly number[];
  readonly warnings: readonly string[];
}

/** Numeric predictors get the basis, and labels an indicator each. */
export function designOf(data: PreparedData, basis: Basis): Design {
  const n = data.table.rowCount;
  const [owners, means, warnings]: [number[], number[], string[]] = [[], [], []];
  const terms = planTerms(data, { basis }).map((plan) => learnTerm(plan, data, (message) => warnings.push(message)));
  const columns = terms.flatMap((term, owner) => {
    const block = blockOf(term.basis, term.state, data.table.select(term.columns).columns);
    return Array.from({ length: block.size }, (_, k) => {
      const values = new Float64Array(n);
      block.multiply(new Float64Array(block.size).fill(1, k, k + 1), values);
      const mean = sum(values) / n;
      owners.push(owner);
      means.push(mean);
      return values.map((value) => value - mean);
    });
  });
  return { terms, columns, owners, means, warnings };
}

/** The fit with a coefficient for each column. A term whose coefficients are all zero is left out. */
export function fitOf({ terms, owners, means }: Design, intercept: number, beta: Float64Array): AdditiveFit {
  const fitted = terms.map((term, owner) => {
    const first = owners.indexOf(owner);
    const coefficients = beta.slice(first, owners.lastIndexOf(owner) + 1);
    const mean = coefficients.reduce((total, value, k) => total + value * means[first + k], 0);
    const used = coefficients.filter((value) => value !== 0).length;
    return {
      term,
      coefficients,
      means: Float64Array.of(mean),
      degreesOfFreedom: Math.min(used, Math.max(1, coefficients.length - (term.basis.categorical ? 1 : 0))),
    };
  });
  return {
    intercept: Float64Array.of(intercept),
    terms: fitted.filter(({ degreesOfFreedom }) => degreesOfFreedom > 0),
  };
}

/** Gives the least-squares coefficients of any target on these columns. Those that the others span get zero. */
export function leastSquaresOn(columns: readonly Float64Array[]): (target: Float64Array) => Float64Array {
  const size = columns.length;
  const transform = whiten(
    gramOfColumns(columns),
    size,
    columns.map((column) => 1e-12 * dot(column, column) || 1),
  );
  return (target) => {
    const products = Float64Array.from(columns, (column) => dot(column, target));
    const beta = new Float64Array(size);
    for (let at = 0; at < transform.length; at += size) {
      const direction = transform.subarray(at, at + size);
      addScaled(beta, dot(direction, products), direction);
    }
    return beta;
  };
}
