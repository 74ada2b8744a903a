import { additivePlugin, type AdditiveModel } from '@summand/additive';
import { readModel, type Plugin } from '@summand/kernel';
import { standardPlugin } from '@summand/standard';
import type { CurveModel, GeneralSpline, ProductKernelModel, SurfaceModel } from './curves/index.js';
import { readGeneralSpline } from './curves/general/model.js';
import { curvesPlugin } from './curves/plugin.js';
import { readProductKernel } from './curves/surface/product-model.js';
import { gamPlugin } from './gam/plugin.js';

/** Everything in this package, by name. */
export const smoothersPlugin: Plugin = {
  ...gamPlugin,
  name: '@summand/smoothers',
  smoothers: { ...gamPlugin.smoothers, ...curvesPlugin.smoothers },
  models: { ...gamPlugin.models, ...curvesPlugin.models },
};

/**
 * Opens a model that `smooth`, `thinPlate` or `gam` made, from JSON text or the parsed object. Its `method` says which.
 * Pass the plugins of any components that are not standard.
 */
export function loadModel(
  source: string | object,
  plugins: readonly Plugin[] = [],
): CurveModel | SurfaceModel | AdditiveModel {
  return readModel(source, [standardPlugin, additivePlugin, smoothersPlugin, ...plugins]) as ReturnType<
    typeof loadModel
  >;
}

/** Opens a model of `productKernel`, with its own type. */
export function loadProductKernel(source: string | object): ProductKernelModel {
  return readModel(source, [
    { name: smoothersPlugin.name, models: { 'product-kernel': readProductKernel } },
  ]) as ProductKernelModel;
}

/** Opens a model of `functionalSpline` or `correlatedSpline`, with its own type. */
export function loadGeneralSpline(source: string | object): GeneralSpline {
  return readModel(source, [
    { name: smoothersPlugin.name, models: { 'general-spline': readGeneralSpline } },
  ]) as GeneralSpline;
}
