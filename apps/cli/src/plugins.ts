import { existsSync } from 'node:fs';
import { quote, readModel, SummandError, type Component, type Factory, type Model, type Plugin } from '@summand/kernel';
import type { FitMethod } from './fit-method.js';
import { modulesIn } from './modules.js';

/** Each file in `plugins` is one of these, for a package that has no `fit` method to name it. */
type PluginSource = Pick<FitMethod, 'plugins'>;

const BINARY_TABLE = /\.(xlsx|parquet|arrow|feather|gz)$/i;

export async function fitMethods(names?: readonly string[]): Promise<Map<string, FitMethod>> {
  const modules = await modulesIn<{ method: FitMethod }>('methods', names);
  return new Map([...modules].map(([name, { method }]) => [name, method]));
}

/** Every built-in plugin, then those of `--plugin`. */
export async function loadPlugins(modules: readonly string[] = []): Promise<Plugin[]> {
  const own = modules.length > 0 ? await (await import('@summand/parallel/node')).importPlugins(modules) : [];
  return [...new Set([...(await builtInPlugins()), ...own.map(withPackage)])];
}

/** A saved model of any kind. */
export async function openModel(path: string, modules?: readonly string[]): Promise<Model> {
  const { readTextFile } = await import('@summand/io/node');
  const refuse = (): never => {
    const order = 'Name the model first, as "summand fit --out" wrote it, and then any table.';
    throw new SummandError('invalid-model', `${quote(path)} is not a saved model. ${order}`);
  };
  const text = await readTextFile(path).catch((error: unknown) => {
    if (BINARY_TABLE.test(path) && existsSync(path)) refuse();
    throw error;
  });
  if (!mayBeModel(text)) refuse();
  return readModel(text, await loadPlugins(modules));
}

/** A model that was cut short still counts, and is reported as damaged. */
function mayBeModel(text: string): boolean {
  return text.includes('"summand-model"') || '{"format":"summand-model"'.startsWith(text.trim());
}

/** The plugin, with each basis and loss naming it, so that a saved model can say which one it needs. */
function withPackage(plugin: Plugin): Plugin {
  const named = <T extends Component>(shelf: Readonly<Record<string, Factory<T>>> = {}): Record<string, Factory<T>> =>
    Object.fromEntries(
      Object.entries(shelf).map(([name, make]): [string, Factory<T>] => [
        name,
        (options, registry) => {
          const made = make(options, registry);
          if (made.package === undefined) Reflect.set(made, 'package', plugin.name);
          return made;
        },
      ]),
    );
  return { ...plugin, bases: named(plugin.bases), losses: named(plugin.losses) };
}

/** The same as modules, for another thread to import. */
export function pluginModules(modules: readonly string[] = [], method?: string): (string | URL)[] {
  return [new URL(`./built-in.js${method === undefined ? '' : `?method=${method}`}`, import.meta.url), ...modules];
}

/** All of them, or those that one `fit` method needs. */
export async function builtInPlugins(method?: string): Promise<Plugin[]> {
  const [{ standardPlugin }, { additivePlugin }, methods] = await Promise.all([
    import('@summand/standard'),
    import('@summand/additive'),
    fitMethods(method === undefined ? undefined : [method]),
  ]);
  const sources =
    method === undefined
      ? [...methods.values(), ...(await modulesIn<PluginSource>('plugins')).values()]
      : [methods.get(method)!];
  return [standardPlugin, additivePlugin, ...(await Promise.all(sources.map((source) => source.plugins()))).flat()];
}
