import { readModel, SummandError, type Plugin } from '@summand/kernel';
import { families } from '@summand/standard/internal';
import { gpChain } from './gp/chain.js';
import { AdditiveGp } from './gp/model.js';
import { Bann } from './network/model.js';
import { trainNetwork } from './network/train.js';

/** Everything in this package, by name. */
export const bayesPlugin: Plugin = {
  name: '@summand/bayes',
  losses: families,
  models: { 'additive-gp': (saved) => new AdditiveGp(saved), bann: (saved, registry) => new Bann(saved, registry) },
  tasks: [gpChain, trainNetwork],
};

/** Opens a saved additive Gaussian process, from JSON text or the parsed object. */
export function loadAdditiveGp(source: string | object): AdditiveGp {
  const model = readModel(source, [bayesPlugin]);
  if (model instanceof AdditiveGp) return model;
  throw new SummandError('invalid-model', 'This is a network. Open it with loadBann.');
}

/** Opens a saved Bayesian additive network, from JSON text or the parsed object. Pass the plugin of a loss of your own. */
export function loadBann(source: string | object, plugins: readonly Plugin[] = []): Bann {
  const model = readModel(source, [bayesPlugin, ...plugins]);
  if (model instanceof Bann) return model;
  throw new SummandError('invalid-model', 'This is a Gaussian process. Open it with loadAdditiveGp.');
}
