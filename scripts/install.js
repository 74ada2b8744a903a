// Installs packages of this clone in the project of the current folder: node CLONE/scripts/install.js summand
// Their tarballs, and those that they need, are kept in the project, so that `npm ci` works without the clone.
import { existsSync, writeFileSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { closure, pack, pnpm, publicPackages, root, run } from './workspace.js';

const project = process.cwd();
const asked = process.argv.slice(2);
const known = publicPackages().map(({ manifest }) => manifest.name);
const unknown = asked.find((name) => !known.includes(name));

if (asked.length === 0 || unknown !== undefined)
  fail(`${unknown === undefined ? 'Name' : `There is no package "${unknown}". Name`} any of: ${known.join(', ')}.`);
if ((project + sep).startsWith(resolve(root) + sep))
  fail('Run this in the folder of your own project, not in the clone.');

try {
  const names = [...new Set(asked.flatMap(closure))];
  console.log('Building the clone…');
  pnpm(['run', 'bootstrap']);
  const tarballs = [...pack(join(project, 'vendor'), names).values()];
  // Without a manifest of its own, npm would install in a folder above.
  if (!existsSync('package.json')) writeFileSync('package.json', '{ "private": true, "type": "module" }\n');
  run(
    'npm',
    ['install', '--no-audit', '--no-fund', ...tarballs.map((file) => `./${relative(project, file)}`)],
    project,
  );
  console.log(`Installed ${names.join(', ')}.\nKeep the folder vendor with your project: package.json points to it.`);
} catch (error) {
  fail(error.message);
}

function fail(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}
