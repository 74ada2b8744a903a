import type { JsonObject } from './json.js';

/**
 * What every Basis, Penalty, Loss, Tuner and Smoother has: the name that its plugin lists it under, and the options
 * that it was made with. The two are enough to make it again, from a saved model or on another thread.
 */
export type Component = {
  readonly name: string;
  readonly options?: JsonObject;
  /** The package that has its plugin. A saved model keeps it, to say what to install if that plugin is missing. */
  readonly package?: string;
};

/** The name, options and package alone, as plain JSON. */
export function describeComponent({ name, options, package: source }: Component): Component {
  return JSON.parse(JSON.stringify({ name, options, package: source })) as Component;
}
