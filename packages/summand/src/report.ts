// What the automatic fit says about its model.
import { formatNumber, type ModelReport } from '@summand/additive';
import { quoteAll } from '@summand/kernel';
import { gatherTerms, termKind, termName } from './design/terms.js';
import { TOLERANCE, type Finished } from './finish.js';
import type { Search } from './search/search.js';
import type { Stability } from './stability.js';
import type { Recipe } from './validation.js';

export function describe(search: Search, finished: Finished, recipe: Recipe, stability?: Stability): ModelReport {
  const { design, start } = search;
  const { deviance, dispersion, gap } = finished;
  const terms = gatherTerms(finished.coefficients.parts.keys());
  const frequencyOf = (name: string): number =>
    stability?.frequencies.find(({ term }) => term === name)?.frequency ?? 0;
  const converged = gap <= TOLERANCE;
  const warnings = terms.flat().flatMap(({ variables }) => variables.flatMap((variable) => variable.warnings));
  if (!converged) warnings.push('The coefficients did not converge, so the fit may be inexact.');
  if (design.data.response.classes && deviance < 0.1 * start.point.loss)
    warnings.push(
      'The classes are all but separated, so the shrinkage alone limits how near 0 and 1 the probabilities go.',
    );
  const notes = [];
  if (terms.length === 0) notes.push('No column shows more sign of mattering than chance would give.');
  if (recipe.lassoShare > 0)
    notes.push(
      'Many shrunken terms predict better here than a short list. Read the weaker terms with care: correlated columns share their effect.',
    );
  if (stability) notes.push(...describeStability(stability));
  return {
    method: 'auto',
    title: 'Additive model',
    statistics: {
      deviance,
      nullDeviance: 2 * start.point.loss,
      candidateCount: design.variables.length + terms.filter(([{ role }]) => role === 'pair').length,
      converged,
      gap,
      dispersion,
      robust: finished.robust,
    },
    terms: terms.map((parts) => ({
      kind: termKind(parts.filter((part) => finished.degreesOfFreedom.has(part))),
      details: stability && { frequency: frequencyOf(termName(parts)) },
    })),
    covariance: finished.covariance,
    details: { lassoShare: recipe.lassoShare, stability },
    warnings,
    notes,
  };
}

function describeStability({ subsamples, threshold, frequencies, stable, falseSelectionBound }: Stability): string[] {
  const shares = frequencies
    .filter(({ frequency }) => frequency >= 0.1)
    .slice(0, 20)
    .map(({ term, frequency }) => `${term} ${Math.round(100 * frequency)}%`);
  return [
    `Selected in ${subsamples} halves of the rows: ${shares.join(', ') || 'nothing in a tenth of them'}`,
    `Stable at ${Math.round(100 * threshold)}%: ${quoteAll(stable, 20) || 'nothing'}. At most ${formatNumber(falseSelectionBound, 2)} such columns are expected to be false.`,
  ];
}
