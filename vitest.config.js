import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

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

/** The site's tests take the longest by far. If they started late, they would end with the other cores idle. */
class SiteFirst extends BaseSequencer {
  async sort(files) {
    const isSite = ({ moduleId }) => moduleId.endsWith('/site.test.js');
    return (await super.sort(files)).toSorted((a, b) => isSite(b) - isSite(a));
  }
}

export default defineConfig({
  resolve: { alias: sourceAliases() },
  test: {
    include: ['{packages,apps}/*/test/**/*.test.{ts,js}', '{scripts,compatibility,tests}/**/*.test.js'],
    testTimeout: 120_000,
    isolate: false,
    server: { deps: { external: [/\/dist\//] } },
    maxWorkers: '100%',
    sequence: { sequencer: SiteFirst },
  },
});
