import type { Basis, BasisReader } from './basis.js';
import type { Component } from './component.js';
import { SummandError } from './errors.js';
import type { Loss } from './loss.js';
import type { Model, SavedModel } from './model.js';
import type { Penalty } from './penalty.js';
import { remedyFor } from './providers.js';
import type { Task } from './run.js';
import type { Smoother } from './smoother.js';
import { quote, suggest } from './text.js';
import type { Tuner } from './tuner.js';

/** Makes a component from its saved options, which it must check. The registry serves components made of others. */
export type Factory<T> = (options: never, registry: Registry) => T;

/** What a package offers by name: to saved models, to the command line and to other threads. */
export interface Plugin {
  readonly name: string;
  readonly bases?: Readonly<Record<string, Factory<Basis>>>;
  /** Bases that can predict but not learn. They keep fitting code out of a bundle that only predicts. */
  readonly readers?: Readonly<Record<string, Factory<BasisReader>>>;
  readonly penalties?: Readonly<Record<string, Factory<Penalty>>>;
  readonly losses?: Readonly<Record<string, Factory<Loss>>>;
  readonly tuners?: Readonly<Record<string, Factory<Tuner>>>;
  readonly smoothers?: Readonly<Record<string, Factory<Smoother>>>;
  /** Readers of saved models, by `kind`. */
  readonly models?: Readonly<Record<string, (saved: SavedModel, registry: Registry) => Model>>;
  readonly tasks?: readonly Task[];
}

type Shelf = Exclude<keyof Plugin, 'name' | 'tasks'>;

/** Looks components up in a list of plugins. Where two use one name, the later plugin wins. */
export class Registry {
  constructor(readonly plugins: readonly Plugin[]) {}

  basis(component: Component): Basis {
    return this.#make('basis', ['bases'], component);
  }

  reader(component: Component): BasisReader {
    return this.#make('basis', ['readers', 'bases'], component);
  }

  penalty(component: Component): Penalty {
    return this.#make('penalty', ['penalties'], component);
  }

  loss(component: Component): Loss {
    return this.#make('loss', ['losses'], component);
  }

  tuner(component: Component): Tuner {
    return this.#make('tuner', ['tuners'], component);
  }

  smoother(component: Component): Smoother {
    return this.#make('smoother', ['smoothers'], component);
  }

  model(saved: SavedModel): Model {
    return this.#make('kind of model', ['models'], { name: saved.kind, options: saved });
  }

  #make<T>(what: string, shelves: readonly Shelf[], { name, options = {}, package: source }: Component): T {
    const lists = this.plugins.toReversed().flatMap((plugin) => shelves.map((shelf) => plugin[shelf] ?? {}));
    const list = lists.find((candidate) => Object.hasOwn(candidate, name));
    if (list) return (list as Record<string, Factory<T>>)[name](options as never, this);
    const known = [...new Set(lists.flatMap(Object.keys))].sort();
    const remedy =
      typeof source === 'string'
        ? `It comes from ${quote(source)}. Install that, and pass its plugin (on the command line, with --plugin).`
        : (remedyFor(name) ?? `${suggest(name, known)} If it comes from a plugin, pass that plugin.`);
    throw new SummandError('unknown-plugin', `Unknown ${what} ${quote(name)}. ${remedy}`);
  }
}
