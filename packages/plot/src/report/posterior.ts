// The plots of the Bayesian models, which are not sums of fixed terms.
import type { Model } from '@summand/kernel';
import { drawTerm, isDrawable, plotStrengths, type PlottedDecomposition } from '../decomposition.js';
import { effectScale, type Described, type EffectScale } from '../effect-scale.js';
import { plotChains, plotInclusion, plotInteractions, type PlottedProcess, type PlottedTerms } from '../process.js';
import type { PlotSize } from '../size.js';
import { aside, plotGrid, section } from './markup.js';

type Network = Model & PlottedTerms & { decomposition: PlottedDecomposition; selected: string[] };

const MOST_PLOTS = 24;

export function posteriorSections(model: Model, described: Described | undefined, size: PlotSize): string[] {
  if (model.method === 'additive-gp') return processSections(model as Model & PlottedProcess & PlottedTerms, size);
  return model.method === 'bann' ? networkSections(model as Network, described && effectScale(described), size) : [];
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

function networkSections(network: Network, scale: EffectScale | undefined, size: PlotSize): string[] {
  const { decomposition, selected } = network;
  const shown = decomposition.terms.filter((term) => selected.includes(term.name) && isDrawable(term));
  const effects = shown.slice(0, MOST_PLOTS).map((term) => drawTerm(term, size, scale));
  const meaning = `What each term does to the prediction, with the columns varied independently. Bands are two standard deviations of an approximate posterior, and tend to be too narrow.`;
  return [
    section('Which columns matter', [
      aside('Strength is how much a term moves the prediction.'),
      plotGrid([plotStrengths(decomposition, size), plotInteractions(network, size)]),
    ]),
    ...(effects.length > 0 ? [section('Their effects', [aside(meaning), plotGrid(effects)])] : []),
  ];
}
