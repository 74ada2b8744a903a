import { additivePlugin, loadModel as loadAdditive, type AdditiveModel } from '@summand/additive';
import type { Plugin } from '@summand/kernel';
import { anovaKernel, standardPlugin } from '@summand/standard';
import { exactMethod } from './cosso/exact.js';
import { oneStepMethod } from './cosso/one-step.js';
import { exactGarroteMethod } from './garrote/exact-search.js';
import { garroteMethod } from './garrote/method.js';
import { patternReader } from './patterns/conditions.js';
import { patternMethod } from './patterns/path.js';
import { scrambleTask } from './patterns/search.js';
import { atomsReader } from './pursuit/atoms.js';
import { bootstrapTask } from './pursuit/bootstrap.js';
import { pursuitMethod } from './pursuit/tuning.js';
import { exactSvmMethod } from './svm/exact.js';
import { gckl, hinge } from './svm/hinge.js';
import { pilotMethod, svmMethod } from './svm/one-step.js';

/** Everything in this package, by name. */
export const cossoPlugin: Plugin = {
  name: '@summand/cosso',
  bases: { 'anova-kernel': anovaKernel },
  readers: { 'pursuit-atoms': atomsReader, pattern: patternReader },
  losses: { hinge },
  tuners: { gckl },
  tasks: [
    oneStepMethod,
    exactMethod,
    garroteMethod,
    exactGarroteMethod,
    pilotMethod,
    svmMethod,
    exactSvmMethod,
    pursuitMethod,
    bootstrapTask,
    patternMethod,
    scrambleTask,
  ],
};

/** Opens a model that this package made, from JSON text or the parsed object. Pass the plugins of any components that are not standard. */
export function loadModel(source: string | object, plugins: readonly Plugin[] = []): AdditiveModel {
  return loadAdditive(source, [standardPlugin, additivePlugin, cossoPlugin, ...plugins]);
}
