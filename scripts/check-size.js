// What a page pays for Summand: bundled, minified and gzipped.
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { root } from './workspace.js';

const BUDGETS = [
  ['Predicting from a saved additive model', "export { loadModel } from '@summand/additive'", 24_000],
  ['Fitting SpAM', "export { spam } from '@summand/spam'", 80_000],
];

for (const [what, contents, most] of BUDGETS) {
  const stdin = { contents, resolveDir: join(root, 'apps/cli') };
  const { outputFiles } = await build({ stdin, bundle: true, minify: true, format: 'esm', write: false });
  const { length } = gzipSync(outputFiles[0].contents, { level: 9 });
  console.log(`${what}: ${(length / 1000).toFixed(1)} kB, of at most ${most / 1000}`);
  if (length > most) process.exitCode = 1;
}
