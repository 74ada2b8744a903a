// What an example may import: the built packages, and a stand-in for reading the example tables from disk.
const packages = import.meta.glob<object>(['../../../../packages/*/dist/modules/index.js', '!**/cluster/**']);
const tables = import.meta.glob<string>('../../../../data/*.csv', { query: '?url', import: 'default', eager: true });

export async function importModule(name: string): Promise<object> {
  if (name === '@summand/io/node') {
    const { inspectTable, readChunks, readTable } = await import('@summand/io');
    const fromFile = (read: (file: File, options?: object) => unknown) => async (path: string, options?: object) =>
      read(await exampleTable(path), options);
    return {
      readTableFile: fromFile(readTable),
      inspectTableFile: fromFile(inspectTable),
      readFileChunks: fromFile(readChunks),
    };
  }
  const load = packages[`../../../../packages/${name.replace(/^@summand\//, '')}/dist/modules/index.js`];
  if (!load) throw new Error(`An example can import only Summand's packages, and ${name} is not one.`);
  return load();
}

async function exampleTable(path: string): Promise<File> {
  const url = tables[`../../../../${path}`];
  if (url) return new File([await (await fetch(url)).blob()], path);
  const known = Object.keys(tables).map((key) => key.replaceAll('../', ''));
  throw new Error(`This page can read only ${known.join(', ')}. For a file of your own, use the playground.`);
}
