// Compiles the package in the current folder into an empty dist/, so that a deleted source leaves nothing behind.
// It uses TypeScript 7, which is several times faster. typedoc and ESLint need the programming interface of 6.
//
// Node takes longer to find and link a small module than to run it, and each thread does so again. So a library's entry
// points are joined into a few files. Bundlers follow the `module` condition to the separate modules, to leave out more.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const MODULES = 'dist/modules';
/** A thread's script, which the code that starts it expects to find beside itself. */
const WORKER = `${MODULES}/node/worker.js`;

const { exports = {} } = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.values(exports).flatMap((target) => target.module ?? []);
if (entries.length > 0 && entries.length < Object.keys(exports).length)
  throw new Error(`Each entry of "exports" in package.json needs a "module" condition, below ${MODULES}.`);

rmSync('dist', { recursive: true, force: true });
compile(entries.length > 0 ? ['--outDir', MODULES, '--declarationDir', 'dist'] : []);
if (entries.length > 0) await join(existsSync(WORKER) ? [...entries, WORKER] : entries);

function compile(flags) {
  const tsc = fileURLToPath(new URL('bin/tsc', import.meta.resolve('typescript-native/package.json')));
  const { status } = spawnSync(process.execPath, [tsc, '-p', '.', ...flags], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

/** What several entry points import goes into a file that they share, so each module's classes and state exist once. */
async function join(input) {
  const { rollup } = await import('rollup');
  const isPackage = (name, _importer, isResolved) => !isResolved && !name.startsWith('.') && !input.includes(name);
  const bundle = await rollup({ input, external: isPackage, treeshake: false });
  await bundle.write({ dir: 'dist', minifyInternalExports: false, hoistTransitiveImports: false });
}
