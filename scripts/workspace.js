// What the other scripts know of the workspace.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

export function readManifest(folder) {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
}

/** The packages that are published. */
export function publicPackages(checkout = root) {
  return ['packages', 'apps']
    .flatMap((area) => readdirSync(join(checkout, area)).map((name) => join(checkout, area, name)))
    .filter((folder) => existsSync(join(folder, 'package.json')))
    .map((folder) => ({ folder, manifest: readManifest(folder) }))
    .filter(({ manifest }) => !manifest.private);
}

function manifestOf(name) {
  return publicPackages().find(({ manifest }) => manifest.name === name)?.manifest;
}

/** A package, and those of ours that it needs. */
export function closure(name) {
  const names = new Set([name]);
  for (const known of names) {
    const { dependencies, peerDependencies, peerDependenciesMeta = {} } = manifestOf(known);
    for (const other of Object.keys({ ...dependencies, ...peerDependencies }))
      if (manifestOf(other) && !peerDependenciesMeta[other]?.optional) names.add(other);
  }
  return [...names];
}

/** Packs built packages into a folder, and returns the path of each tarball by name. */
export function pack(folder, names = publicPackages().map(({ manifest }) => manifest.name)) {
  mkdirSync(folder, { recursive: true });
  pnpm(['--recursive', ...names.flatMap((name) => ['--filter', name]), 'pack', '--pack-destination', folder]);
  const file = (name) => `${name.replace('@', '').replace('/', '-')}-${manifestOf(name).version}.tgz`;
  return new Map(names.map((name) => [name, join(folder, file(name))]));
}

/** Runs a program and returns its output. If it fails, the error holds what it printed. */
export function run(program, args, cwd = root, env = {}) {
  try {
    const shell = process.platform === 'win32';
    return execFileSync(program, args, {
      cwd,
      shell,
      encoding: 'utf8',
      stdio: 'pipe',
      maxBuffer: 2 ** 28,
      env: { ...process.env, ...env },
    });
  } catch (error) {
    throw new Error(`${program} ${args.join(' ')} failed in ${cwd}:\n${error.stdout}${error.stderr}`, { cause: error });
  }
}

/** The workspace's own version of pnpm, which need not be installed. */
export function pnpm(args) {
  return run('npx', ['--yes', readManifest(root).packageManager, ...args]);
}
