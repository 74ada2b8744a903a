import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

/** Tests import each package by its public name, and get the source behind each of its entry points. */
function sourceAliases() {
  const root = new URL('packages/', import.meta.url);
  return readdirSync(root).flatMap((folder) => {
    const manifest = new URL(`${folder}/package.json`, root);
    if (!existsSync(manifest)) return [];
    const { name, exports } = JSON.parse(readFileSync(manifest, 'utf8'));
    return Object.entries(exports).map(([entry, target]) => ({
      find: new RegExp(`^${name}${entry.slice(1)}$`),
      replacement: fileURLToPath(new URL(target.default.replace(/dist\/(.*)\.js$/, 'src/$1.ts'), manifest)),
    }));
  });
}

/** Tests that drive a browser or Redis, or fit large problems. They have their own command, to keep the first one short. */
const SLOW = [
  'apps/site/test/*.test.js',
  'packages/cluster/test/*.test.js',
  'packages/parallel/test/web.test.js',
  'packages/plot/test/browser.test.js',
  'packages/spam/test/optimality.test.js',
  'packages/summand/test/tall.test.js',
];

export default defineConfig(({ mode }) => ({
  resolve: { alias: sourceAliases() },
  test: {
    include:
      mode === 'slow'
        ? SLOW
        : ['{packages,apps}/*/test/**/*.test.{ts,js}', '{scripts,compatibility,tests}/**/*.test.js'],
    exclude: ['**/node_modules/**', ...(mode === 'slow' ? [] : SLOW)],
    testTimeout: 120_000,
    isolate: false,
    server: { deps: { external: [/\/dist\//] } },
    maxWorkers: '100%',
  },
}));
