// The flags that name a Basis, Penalty, Loss or Tuner, for the commands that are not `fit`.
import { Registry, type Basis, type Component, type Loss, type Penalty, type Tuner } from '@summand/kernel';
import type { Command } from 'commander';
import { componentFlag } from './flag-values.js';
import { loadPlugins } from './plugins.js';

const HELP = {
  basis: 'a basis by name, with any options: bspline:df=8',
  penalty: 'a penalty by name: group-mcp:gamma=3',
  family: 'a family or loss by name: binomial, or quantile:tau=0.9',
  tuner: 'a tuner by name: bic, or k-fold:folds=5,rule=one-standard-error',
};

export type ComponentFlags = { readonly [Name in keyof typeof HELP]?: Component };

export function addComponentFlags(command: Command, ...names: (keyof typeof HELP)[]): Command {
  for (const name of names) command.option(`--${name} <name>`, HELP[name], componentFlag);
  return command;
}

/** The components that the flags name, as options of the library. */
export async function componentsOf({
  basis,
  penalty,
  family,
  tuner,
  plugin,
}: ComponentFlags & { readonly plugin?: string[] }): Promise<{
  basis?: Basis;
  penalty?: Penalty;
  family?: Loss;
  tuner?: Tuner;
}> {
  const registry = new Registry((basis ?? penalty ?? family ?? tuner) ? await loadPlugins(plugin) : []);
  return {
    ...(basis && { basis: registry.basis(basis) }),
    ...(penalty && { penalty: registry.penalty(penalty) }),
    ...(family && { family: registry.loss(family) }),
    ...(tuner && { tuner: registry.tuner(tuner) }),
  };
}
