// The plots of the Bayesian models, which are not sums of fixed terms.
import type { Model } from '@summand/kernel';
import { isDrawable, plotAnovaTerm, plotStrengths, type PlottedDecomposition } from '../decomposition.js';
import { plotChains, plotInclusion, plotInteractions, type PlottedProcess, type PlottedTerms } from '../process.js';
import type { PlotSize } from '../size.js';
import { aside, plotGrid, section } from './markup.js';

type Network = Model & PlottedTerms & { decomposition: PlottedDecomposition; selected: string[]; classes?: string[] };

const MOST_PLOTS = 24;

export function posteriorSections(model: Model, size: PlotSize): string[] {
  if (model.method === 'additive-gp') return processSections(model as Model & PlottedProcess & PlottedTerms, size);
  return model.method === 'bann' ? networkSections(model as Network, size) : [];
}

function processSections(process: PlottedProcess & PlottedTerms, size: PlotSize): string[] {
  return [
    section('Which columns matter', [
      aside('A wider line is a stronger interaction.'),
      plotGrid([plotInclusion(process, size), plotInteractions(process, size)]),
    ]),
    section('Checks', [aside('Chains that have mixed cover the same band.'), plotGrid([plotChains(process, size)])]),
  ];
}

function networkSections(network: Network, size: PlotSize): string[] {
  const { decomposition, selected, classes } = network;
  const shown = decomposition.terms.filter((term) => selected.includes(term.name) && isDrawable(term));
  const effects = shown.slice(0, MOST_PLOTS).map(({ name }) => plotAnovaTerm(decomposition, name, size));
  const meaning = `What each term adds to the ${classes ? 'log odds' : 'prediction'}, with the columns varied independently. Bands are two standard deviations of an approximate posterior, and tend to be too narrow.`;
  return [
    section('Which columns matter', [
      aside('Strength is how much a term moves the prediction.'),
      plotGrid([plotStrengths(decomposition, size), plotInteractions(network, size)]),
    ]),
    ...(effects.length > 0 ? [section('Their effects', [aside(meaning), plotGrid(effects)])] : []),
  ];
}
