// Holds the built packages and the command line to every release in api/released/, and to the snapshot in api/.
//   --write          renews the snapshot, unless a release is broken
//   --freeze NAME    records a release
//   --checkout PATH  reads another built checkout
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { commandBreaks, describeCommands } from './api/commands.js';
import { typeBreaks } from './api/compare.js';
import { describeTypes, programOf } from './api/describe.js';
import { snapshot } from './api/snapshot.js';
import { publicPackages, root } from './workspace.js';

const { values: flags } = parseArgs({
  options: { write: { type: 'boolean' }, freeze: { type: 'string' }, checkout: { type: 'string' } },
});
const checkout = resolve(flags.checkout ?? root);
const folder = join(checkout, 'api');
const releases = join(folder, 'released');
const entries = publicPackages(checkout).flatMap(({ folder: home, manifest }) =>
  Object.entries(manifest.exports ?? {})
    .filter(([entry]) => !entry.split('/').includes('internal'))
    .map(([entry, { types }]) => ({ name: manifest.name + entry.slice(1), home, file: join(home, types) })),
);
const files = Object.fromEntries(entries.map(({ name, file }) => [name, file]));
const program = programOf(files);
const current = { ...describeTypes(files, program), commands: await describeCommands(checkout) };

if (flags.freeze === undefined) {
  checkReleases();
  checkSnapshot();
} else {
  mkdirSync(releases, { recursive: true });
  writeFileSync(join(releases, `${flags.freeze}.json`), `${JSON.stringify(current)}\n`, { flag: 'wx' });
}

function fail(message) {
  console.error(message);
  process.exit(1);
}

function checkReleases() {
  const names = readdirSync(releases);
  if (names.length === 0) fail('api/released/ holds no release.');
  for (const name of names) {
    const released = JSON.parse(readFileSync(join(releases, name), 'utf8'));
    const breaks = [...typeBreaks(released, current), ...commandBreaks(released.commands, current.commands)];
    if (breaks.length === 0) continue;
    // One change shows on every path that reaches it. The shortest paths say where it is.
    const shown = breaks.toSorted((a, b) => a.length - b.length).slice(0, 30);
    fail(`What api/released/${name} promised is broken, on ${breaks.length} paths:\n  ${shown.join('\n  ')}`);
  }
}

function checkSnapshot() {
  const texts = snapshot(checkout, entries, program);
  const saved = readdirSync(folder).filter((file) => file.endsWith('.txt'));
  const isCurrent = (file) => saved.includes(file) && readFileSync(join(folder, file), 'utf8') === texts.get(file);
  const changed = [...new Set([...saved, ...texts.keys()])].filter((file) => !isCurrent(file));
  if (changed.length > 0 && !flags.write)
    fail(
      `The public API differs from api/ in ${changed.join(', ')}. Run "pnpm api --write" and read the diff: every export is kept for good.`,
    );
  for (const file of changed)
    if (texts.has(file)) writeFileSync(join(folder, file), texts.get(file));
    else rmSync(join(folder, file));
}
