import { posix } from 'node:path';

/** Packages from the bottom up. Each may import only from lower layers. Any other package is a method package. */
const LAYERS = [
  ['kernel'],
  ['numerics'],
  ['solver', 'standard'],
  ['additive'],
  ['method', 'parallel', 'testkit'],
  ['export'],
  ['summand', 'io', 'plot', 'cluster'],
  ['app'],
];

/** Source files outside the apps that may use `node:` modules. */
const NODE_FILES = /^packages\/(cluster\/|(io|parallel)\/src\/node(\.ts|\/))/;

function layerOf(name) {
  const layer = LAYERS.findIndex((names) => names.includes(name));
  return layer < 0 ? layerOf('method') : layer;
}

/** What is wrong with one import of a source file, given its path from the root and its package's manifest. */
export function importProblem(file, specifier, manifest) {
  const [area, folder, , ...rest] = file.split('/');
  if (specifier.startsWith('.')) {
    const leaves = specifier.split('/').filter((part) => part === '..').length >= rest.length;
    const isTable = area === 'apps' && specifier.endsWith('.csv?url');
    return leaves && !isTable ? 'leaves its package by a relative path' : undefined;
  }
  if (specifier.startsWith('node:'))
    return area === 'apps' || NODE_FILES.test(file) ? undefined : 'would not run in a browser';
  const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
  if (!(name in { ...manifest.dependencies, ...manifest.peerDependencies })) return 'is not among its dependencies';
  if (!/^(@summand\/|summand$)/.test(name)) return undefined;
  return layerOf(name.replace('@summand/', '')) < layerOf(area === 'apps' ? 'app' : folder)
    ? undefined
    : 'is not in a lower layer';
}

/** Takes the files that each file imports. Gives cycles as lists of files; without their last imports there is none. */
export function importCycles(graph) {
  const cycles = [];
  const done = new Set();
  function visit(file, trail) {
    if (trail.includes(file)) cycles.push([...trail.slice(trail.indexOf(file)), file]);
    else if (!done.has(file)) {
      for (const next of new Set(graph.get(file))) visit(next, [...trail, file]);
      done.add(file);
    }
  }
  for (const file of graph.keys()) visit(file, []);
  return cycles;
}

/** The source file that a relative import names. */
export function importedFile(file, specifier) {
  return posix.join(posix.dirname(file), specifier).replace(/\.js$/, '.ts');
}
