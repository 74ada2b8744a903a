import type { Plugin } from '@summand/kernel';
import { readHarmonization } from './harmonize/model.js';
import { subsampleRound } from './harmonize/subsample.js';
import { readMultiSiteLasso } from './lasso/model.js';
import { lassoSplit } from './lasso/site-active.js';
import { lassoRefit } from './lasso/tune.js';
import { discrepancyDraws } from './mmd/null.js';

/** Opens this package's saved models, and names the work that other threads can do. */
export const mmdPoolingPlugin: Plugin = {
  name: '@summand/mmd-pooling',
  models: { harmonization: readHarmonization, 'multi-site-lasso': readMultiSiteLasso },
  tasks: [discrepancyDraws, subsampleRound, lassoRefit, lassoSplit],
};
