import { additivePlugin, type AdditiveModel } from '@summand/additive';
import { readModel, type Plugin } from '@summand/kernel';
import { standardPlugin } from '@summand/standard';
import type { CurveModel, GeneralSpline, ProductKernelModel, SurfaceModel } from './curves/index.js';
import { curvesPlugin } from './curves/plugin.js';
import { gamPlugin } from './gam/plugin.js';

/** Everything in this package, by name. */
export const smoothersPlugin: Plugin = {
  ...gamPlugin,
  name: '@summand/smoothers',
  smoothers: { ...gamPlugin.smoothers, ...curvesPlugin.smoothers },
  models: { ...gamPlugin.models, ...curvesPlugin.models },
};

/**
 * Opens a model that this package made, from JSON text or the parsed object. Its `method` says which.
 * Pass the plugins of any components that are not standard.
 */
export function loadModel(
  source: string | object,
  plugins: readonly Plugin[] = [],
): CurveModel | SurfaceModel | ProductKernelModel | GeneralSpline | AdditiveModel {
  return readModel(source, [standardPlugin, additivePlugin, smoothersPlugin, ...plugins]) as ReturnType<
    typeof loadModel
  >;
}
