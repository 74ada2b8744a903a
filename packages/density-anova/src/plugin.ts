import { readModel, type Plugin } from '@summand/kernel';
import { standardReaders } from '@summand/standard';
import { readConditionalDensity, type ConditionalDensity } from './conditional/model.js';
import { readJointDensity, type JointDensity } from './joint/model.js';
import { jointRefitTask } from './joint/path.js';
import { readKernelDensity, type KernelDensity } from './kernel/model.js';
import { readMixedDensity, type MixedDensity } from './mixed/model.js';
import { mixedSubsetTask } from './mixed/solve.js';
import { readTvDensity, type TvDensity } from './tv/model.js';
import { tvRefitTask, tvResampleTask } from './tv/tune.js';

/** Everything in this package, by name. */
export const densityPlugin: Plugin = {
  name: '@summand/density-anova',
  models: {
    'joint-density': readJointDensity,
    'conditional-density': readConditionalDensity,
    'mixed-density': readMixedDensity,
    'kernel-density': readKernelDensity,
    'tv-density': readTvDensity,
  },
  tasks: [jointRefitTask, mixedSubsetTask, tvRefitTask, tvResampleTask],
};

/** Opens a saved density, from JSON text or the parsed object. Pass the plugins of any bases but the standard ones. */
export function loadModel(
  source: string | object,
  plugins: readonly Plugin[] = [],
): JointDensity | ConditionalDensity | MixedDensity | TvDensity {
  return readModel(source, [standardReaders, densityPlugin, ...plugins]) as ReturnType<typeof loadModel>;
}

/** Opens a saved kernel density, with its own type. */
export function loadKernelDensity(source: string | object): KernelDensity {
  return readModel(source, [
    { name: densityPlugin.name, models: { 'kernel-density': readKernelDensity } },
  ]) as KernelDensity;
}
