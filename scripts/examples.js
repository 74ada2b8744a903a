// The `js` blocks of the README, the docs, the packages' READMEs and their doc comments, and a way to run one in Node.
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { root, run } from './workspace.js';

const filesIn = (folder, ending) =>
  readdirSync(join(root, folder), { recursive: true }).flatMap((name) =>
    name.endsWith(ending) ? [`${folder}/${name}`] : [],
  );

// The reference is written from the doc comments, and its examples are read there.
const pages = [
  'README.md',
  ...filesIn('docs', '.md').filter((page) => !page.startsWith('docs/reference')),
  ...readdirSync(join(root, 'packages'))
    .filter((name) => existsSync(join(root, 'packages', name, 'src')))
    .flatMap((name) => [`packages/${name}/README.md`, ...filesIn(`packages/${name}/src`, '.ts')]),
].filter((page) => existsSync(join(root, page)));

function textOf(page) {
  const text = readFileSync(join(root, page), 'utf8');
  return page.endsWith('.ts') ? text.replace(/^ \* ?/gm, '') : text;
}

export const examples = pages.flatMap((page) =>
  [...textOf(page).matchAll(/^```js\b(.*)\n([^]*?)^```$/gm)].map(([, info, code], k) => ({
    name: `${page} ${k + 1}`,
    page,
    code,
    isLive: page.startsWith('docs/') && info.includes('live'),
  })),
);

/** Runs the code as a module, in a folder that holds `data`. Returns the arguments of each `console.log`. */
export async function runExample(code) {
  if (code.includes('@summand/parallel')) return [[runBuilt(code)]];
  mkdirSync(join(root, '.examples'), { recursive: true });
  const folder = mkdtempSync(join(root, '.examples/run-'));
  const printed = [];
  const log = vi.spyOn(console, 'log').mockImplementation((...values) => printed.push(values));
  try {
    cpSync(join(root, 'data'), join(folder, 'data'), { recursive: true });
    writeFileSync(join(folder, 'example.js'), code);
    process.chdir(folder);
    await import(join(folder, 'example.js'));
    return printed;
  } finally {
    log.mockRestore();
    process.chdir(root);
    rmSync(folder, { recursive: true });
  }
}

/** Threads load the built packages, so their examples run in a process of their own, where the command line finds those. */
function runBuilt(code) {
  const file = join(root, 'apps/cli/dist/example.mjs');
  writeFileSync(file, code);
  try {
    return run('node', [file]);
  } finally {
    rmSync(file);
  }
}
