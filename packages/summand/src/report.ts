// What the automatic fit says about its model.
import { formatNumber, type ModelReport } from '@summand/additive';
import { quote, quoteAll } from '@summand/kernel';
import type { Finished } from './finish.js';
import type { Search } from './search/search.js';
import type { Stability } from './stability.js';
import { offsettingTerms, standIns } from './correlated.js';
import type { Recipe } from './recipes.js';

const MOST_NOTED = 5;

export function describe(search: Search, finished: Finished, recipe: Recipe, stability?: Stability): ModelReport {
  const { design, start } = search;
  const { deviance, dispersion, gap, converged, terms } = finished;
  const frequencyOf = (name: string): number =>
    stability?.frequencies.find(({ term }) => term === name)?.frequency ?? 0;
  const variables = [...new Set(terms.flatMap((term) => term.variables))];
  const warnings = variables.flatMap((variable) => variable.warnings);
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
  const columnsOf = (list: typeof design.variables): string[] => [...new Set(list.map(({ term }) => term.columns[0]))];
  const chosen = columnsOf(variables);
  const alike = standIns(
    design.data.table,
    chosen,
    columnsOf(design.variables).filter((name) => !chosen.includes(name)),
  );
  const swaps = [...alike].slice(0, MOST_NOTED).map(([name, others]) => `${quoteAll(others, 4)} for ${quote(name)}`);
  if (swaps.length > 0) notes.push(`Near duplicates that were left out, and could stand in: ${swaps.join('; ')}.`);
  const offsetting = terms.length > 1 ? offsettingTerms(design.data.table, finished.fit) : undefined;
  if (offsetting)
    notes.push(
      `${offsetting.names.map((name) => quote(name)).join(' and ')} offset each other in these rows: their sum has ${Math.round(100 * offsetting.share)}% of the importance of the smaller. Read them together.`,
    );
  if (stability) notes.push(...describeStability(stability));
  return {
    method: 'auto',
    title: 'Additive model',
    statistics: {
      deviance,
      nullDeviance: 2 * start.point.loss,
      candidateCount: design.variables.length + terms.filter(({ kind }) => kind === 'interaction').length,
      converged,
      gap,
      dispersion,
      robust: finished.robust,
    },
    terms: terms.map(({ name, kind, errors, variables: own }) => ({
      kind,
      errors,
      periods: own.some(({ period }) => period) ? own.map(({ period = 0 }) => period) : undefined,
      details: stability && { frequency: frequencyOf(name) },
    })),
    covariance: finished.covariance,
    details: { lassoShare: recipe.lassoShare, stability, standIns: Object.fromEntries(alike) },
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
