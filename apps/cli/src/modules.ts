import { readdirSync } from 'node:fs';

/** A new command or method is one new file. To keep the start quick, each imports its package only when it runs. */
type Folder = 'commands' | 'methods' | 'plugins' | 'tests';

export function namesIn(folder: Folder): string[] {
  return readdirSync(new URL(`./${folder}/`, import.meta.url))
    .filter((file) => file.endsWith('.js'))
    .sort()
    .map((file) => file.slice(0, -3));
}

/** Imports the modules of a folder, by name: all of them, unless some are named. */
export async function modulesIn<T>(
  folder: Folder,
  names: readonly string[] = namesIn(folder),
): Promise<Map<string, T>> {
  const load = async (name: string): Promise<[string, T]> => [name, (await import(`./${folder}/${name}.js`)) as T];
  return new Map(await Promise.all(names.map(load)));
}
