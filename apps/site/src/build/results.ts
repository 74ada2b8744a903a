// Runs the live examples on the built packages, so that each page can show its results at once.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { runCode, type Printed } from '../live/run.js';

/** What each example printed, by its code. */
export type Results = Record<string, Printed[]>;

const root = fileURLToPath(new URL('../../../../', import.meta.url));
const REFERENCE = join(root, 'docs/reference');
const CACHE = join(root, 'apps/site/.vitepress/cache/results.json');

/** An example runs again only if it, a package or a table has changed. One that fails stops the build. */
export async function exampleResults(hasReference: boolean): Promise<Results> {
  const inputs = hashOfInputs();
  const cache = readCache();
  const known = cache?.inputs === inputs ? cache.results : {};
  const results: Results = {};
  const pages = filesIn('docs', '.md').filter((page) => hasReference || !page.startsWith(REFERENCE));
  for (const page of pages)
    for (const [, code] of readFileSync(page, 'utf8').matchAll(/^```js live\n([^]*?)\n```$/gm))
      results[code] ??= known[code] ?? (await run(code, page));
  mkdirSync(dirname(CACHE), { recursive: true });
  writeFileSync(CACHE, JSON.stringify({ inputs, results }));
  return results;
}

function readCache(): { inputs: string; results: Results } | undefined {
  try {
    return JSON.parse(readFileSync(CACHE, 'utf8'));
  } catch {
    return undefined;
  }
}

function hashOfInputs(): string {
  const built = readdirSync(join(root, 'packages')).flatMap((name) => filesIn(`packages/${name}/dist`, '.js'));
  const hash = createHash('sha256');
  for (const file of [...built, ...filesIn('data', '.csv'), ...filesIn('apps/site/src/live', '.ts')])
    hash.update(readFileSync(file));
  return hash.digest('hex');
}

function filesIn(folder: string, ending: string): string[] {
  if (!existsSync(join(root, folder))) return [];
  return readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(root, folder, name))
    .sort();
}

async function run(code: string, page: string): Promise<Printed[]> {
  const printed: Printed[] = [];
  const folder = process.cwd();
  // The examples name their tables as a reader would, from the top of the clone.
  process.chdir(root);
  await runCode(code, importBuilt, (item) => printed.push(item));
  process.chdir(folder);
  const error = printed.find(({ type }) => type === 'error');
  if (error) throw new Error(`An example in ${page} failed. Are the packages built?\n${error.text}`);
  return printed;
}

function importBuilt(name: string): Promise<object> {
  const [folder, entry = 'index'] = name.replace(/^@summand\//, '').split('/');
  return import(pathToFileURL(join(root, 'packages', folder, 'dist', `${entry}.js`)).href);
}
