import { additivePlugin, loadModel as loadAdditive, type AdditiveModel } from '@summand/additive';
import { readModel, SummandError, type Component, type Plugin } from '@summand/kernel';
import { gaussian, standardPlugin } from '@summand/standard';
import { smoothedCurve, smoothedCurves } from './backfitting/curve.js';
import { backfittingMethod } from './backfitting/method.js';
import { byTask, byTaskReader } from './joint/by-task.js';
import { multiTaskGcv } from './joint/gcv.js';
import { multiResponse } from './joint/loss.js';
import { multiResponseMethod } from './joint/multi-response.js';
import { multiTaskMethod } from './joint/multi-task.js';
import { smalrMethod } from './joint/smalr.js';
import { supNorm } from './joint/sup-norm.js';
import { kernelBasis } from './network/kernel-basis.js';
import { AdditiveNetwork, readNetwork } from './network/model.js';
import { networkWindow } from './network/nodes.js';
import { rollingOrigin } from './network/rolling-origin.js';
import { spotResample } from './spot/bootstrap.js';
import { spotMethod } from './spot/spot.js';
import { transformedResponse } from './spot/transformation.js';

/** Everything in this package, by name. */
export const spamPlugin: Plugin = {
  name: '@summand/spam',
  bases: {
    'by-task': ({ basis }: { basis: Component }, registry) => byTask(registry.basis(basis)),
    'reproducing-kernel': kernelBasis,
  },
  readers: {
    'by-task': ({ basis }: { basis: Component }, registry) => byTaskReader(registry.reader(basis)),
    'smoothed-curve': ({ smoother }: { smoother: Component }, registry) => smoothedCurve(registry.smoother(smoother)),
    'smoothed-curves': ({ smoother }: { smoother: Component }, registry) => smoothedCurves(registry.smoother(smoother)),
  },
  penalties: { 'sup-norm': supNorm },
  losses: {
    'multi-response': ({ family, scales }: { family?: Component; scales?: number[] } = {}, registry) =>
      multiResponse(family ? registry.loss(family) : gaussian(), scales),
    'transformed-response': transformedResponse,
  },
  tuners: { 'multi-task-gcv': multiTaskGcv, 'rolling-origin': rollingOrigin },
  models: { 'additive-network': readNetwork },
  tasks: [
    backfittingMethod,
    multiResponseMethod,
    multiTaskMethod,
    smalrMethod,
    spotMethod,
    spotResample,
    networkWindow,
  ],
};

/** Opens an additive model that this package made, from JSON text or the parsed object. Pass the plugins of any components that are not standard. */
export function loadModel(source: string | object, plugins: readonly Plugin[] = []): AdditiveModel {
  return loadAdditive(source, [standardPlugin, additivePlugin, spamPlugin, ...plugins]);
}

/** The same for a network. */
export function loadNetwork(source: string | object, plugins: readonly Plugin[] = []): AdditiveNetwork {
  const model = readModel(source, [standardPlugin, additivePlugin, spamPlugin, ...plugins]);
  if (model instanceof AdditiveNetwork) return model;
  throw new SummandError('invalid-model', 'This is not a network. Open it with loadModel.');
}
