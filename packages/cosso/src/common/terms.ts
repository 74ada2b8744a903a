// Which ANOVA components a method may use, and how their values become the terms of a model.
import {
  planTerms,
  type AdditiveFit,
  type Family,
  type FittedTerm,
  type LearnedTerm,
  type PathFit,
  type PreparedData,
  type TermOptions,
  type TrainingData,
} from '@summand/additive';
import { resolveLoss } from '@summand/additive/internal';
import { quote, SummandError, type Loss } from '@summand/kernel';
import { dot, sum } from '@summand/numerics';
import { computesSame } from '@summand/solver/internal';
import { binomial } from '@summand/standard';

export interface InteractionOptions {
  /** Pairs of columns whose interactions may enter too. The default is `none`; `auto` is all pairs of up to 8 columns. */
  readonly interactions?: TermOptions['interactions'] | 'auto';
}

/** A main effect or a pair. Its basis deals with missing numbers itself. */
export type Component = Required<Pick<LearnedTerm, 'name' | 'columns' | 'takesMissing'>>;

export function pairsOf(data: PreparedData, { interactions }: InteractionOptions): TermOptions['interactions'] {
  return interactions === 'auto' ? (data.predictors.length <= 8 ? 'all' : 'none') : interactions;
}

export function listComponents(data: PreparedData, options: InteractionOptions): Component[] {
  return planTerms(data, { interactions: pairsOf(data, options) }).map(({ name, columns }) => ({
    name,
    columns,
    takesMissing: columns.filter((own) => {
      const column = data.table.column(own);
      return column.type === 'numeric' && column.values.includes(NaN);
    }),
  }));
}

/** A term with its uncentred values on the training rows. */
export type TermValues = Omit<FittedTerm, 'means'> & { readonly values: Float64Array };

/** Centres each term, and moves its mean into the intercept. */
export function centeredFit(data: TrainingData, intercept: number, parts: readonly TermValues[]): AdditiveFit {
  const { weights } = data.response;
  const total = sum(weights);
  const terms = parts.map(({ term, coefficients, degreesOfFreedom, values }) => ({
    term,
    coefficients,
    degreesOfFreedom,
    means: Float64Array.of(dot(values, weights) / total),
  }));
  const level = terms.reduce((soFar, { means }) => soFar + means[0], intercept);
  return { terms, intercept: Float64Array.of(data.loss.shiftInvariant ? 0 : level) };
}

/** The same as a point on a path. */
export function pathFit(
  data: TrainingData,
  intercept: number,
  parts: readonly TermValues[],
  rest: Pick<PathFit, 'lambda' | 'deviance' | 'converged' | 'gap'>,
): PathFit {
  const degreesOfFreedom = parts.reduce((total, part) => total + part.degreesOfFreedom, 0);
  return { ...centeredFit(data, intercept, parts), ...rest, degreesOfFreedom, termCount: parts.length };
}

/** Refuses another family, for a method that is defined by two classes. */
export function requireBinomial(method: string, family: Family | Loss = 'binomial'): void {
  const loss = resolveLoss(family);
  if (computesSame(loss, binomial())) return;
  throw new SummandError('incompatible', `${method} cannot fit the family ${quote(loss.name)}. It needs binomial.`);
}
