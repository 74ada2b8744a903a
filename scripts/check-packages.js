// Installs the packed packages as a user would, in empty folders outside the checkout. It needs the npm registry and Chromium.
import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { browse } from './browser.js';
import { closure, pack, publicPackages, readManifest, root, run } from './workspace.js';

const scratch = mkdtempSync(join(tmpdir(), 'summand-'));
const tarballs = pack(scratch);
const tarball = (name) => tarballs.get(name);
const CONCRETE = join(root, 'data/concrete.csv');
const FIT = `import { spam } from '@summand/spam';
const column = (k) => Array.from({ length: 200 }, (_, i) => Math.sin(k * i * i));
const [a, b, noise] = [1, Math.SQRT2, Math.E].map(column);
spam({ a, b, y: a.map((x, i) => x * x + 0.1 * noise[i]) }, { target: 'y' }).then((model) => {
  const text = model.selected[0] + ' ' + model.predict({ a: [0.7], b: [0] })[0].toFixed(1);
  if (globalThis.document) document.body.innerHTML = '<output>' + text + '</output>';
  else console.log(text);
});`;

try {
  for (const check of [manifests, spamAlone, examplePlugin, packedCommand, commandFromGit]) {
    await check();
    console.log(`ok: ${check.name}`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

function install(name, ours, others = []) {
  const folder = join(scratch, name);
  mkdirSync(folder, { recursive: true });
  if (!existsSync(join(folder, 'package.json'))) writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  run(
    'npm',
    ['install', '--no-save', '--no-audit', '--no-fund', ...new Set(ours.flatMap(closure).map(tarball)), ...others],
    folder,
  );
  return folder;
}

async function manifests() {
  for (const { folder, manifest } of publicPackages()) {
    const packed = new Uint8Array(readFileSync(tarball(manifest.name))).buffer;
    const { messages, pkg } = await publint({ pack: { tarball: packed }, strict: true });
    assert.deepEqual(
      messages.map((message) => formatMessage(message, pkg)),
      [],
      `publint on ${manifest.name}`,
    );
    // Some example tables are under the GPL, so a package holds built code and nothing else.
    const files = run('tar', ['-tzf', tarball(manifest.name)])
      .trim()
      .split('\n');
    const isCode = (file) => /^package\/(package\.json|README\.md|LICENSE|(dist|bin)\/.*\.(js|ts|map))$/.test(file);
    assert.deepEqual(
      files.filter((file) => !isCode(file)),
      [],
      `other files in ${manifest.name}`,
    );
    assert.ok(existsSync(join(folder, 'README.md')), `${manifest.name} has no README`);
    assert.ok(
      manifest.bin || !manifest.dependencies?.['@summand/kernel'],
      `${manifest.name} must take the kernel as a peer`,
    );
  }
}

async function spamAlone() {
  const folder = join(scratch, 'spam');
  mkdirSync(folder);
  run('node', [join(root, 'scripts/install.js'), '@summand/spam'], folder);
  run('npm', ['ci', '--no-audit', '--no-fund'], folder);
  install('spam', [], [`vite@${readManifest(root).devDependencies.vite}`]);
  assert.deepEqual(readdirSync(join(folder, 'node_modules/@summand')), [
    'additive',
    'kernel',
    'numerics',
    'solver',
    'spam',
    'standard',
  ]);
  writeFileSync(join(folder, 'fit.js'), FIT);
  assert.equal(run('node', ['fit.js'], folder), 'a 0.5\n');
  writeFileSync(join(folder, 'index.html'), '<!doctype html><body><script type="module" src="./fit.js"></script>');
  run('npx', ['vite', 'build'], folder);
  const browser = await browse(join(folder, 'dist'));
  try {
    const { page, problems } = await browser.open('/');
    assert.deepEqual([await page.textContent('output'), problems], ['a 0.5', []]);
  } finally {
    await browser.close();
  }
}

function examplePlugin() {
  cpSync(join(root, 'examples/plugin'), join(scratch, 'plugin'), { recursive: true });
  const folder = install('plugin', ['@summand/spam', '@summand/testkit']);
  run('npm', ['run', 'build'], folder);
  run('npm', ['test'], folder);
  run('npm', ['pack', '--pack-destination', scratch], folder);
}

function summand(folder, ...args) {
  return run(join(folder, 'node_modules/.bin/summand'), args, folder);
}

function checkCommand(folder, flags = [], pluginFlags = []) {
  const { selected } = JSON.parse(
    summand(
      folder,
      'fit',
      CONCRETE,
      '--target',
      'strength',
      '--json',
      '--out',
      'model.json',
      '--report',
      'report.html',
      '--threads',
      '2',
      ...flags,
      ...pluginFlags,
    ),
  );
  assert.ok(selected.includes('cement'));
  assert.match(readFileSync(join(folder, 'report.html'), 'utf8'), /<svg/);
  assert.equal(
    summand(folder, 'predict', 'model.json', CONCRETE, ...pluginFlags)
      .trim()
      .split('\n').length,
    1031,
  );
}

function packedCommand() {
  const folder = install('command', ['@summand/cli'], [join(scratch, 'summand-plugin-example-1.0.0.tgz')]);
  checkCommand(folder);
  const components = [
    '--basis',
    'hinges:count=5',
    '--penalty',
    'positive-lasso',
    '--loss',
    'pseudo-huber:scale=8',
    '--tuner',
    'last-rows',
  ];
  checkCommand(folder, components, ['--plugin', 'summand-plugin-example']);
}

/** npm takes the last commit, not the working tree. */
function commandFromGit() {
  const clone = join(scratch, 'clone');
  run('git', ['clone', '--quiet', root, clone]);
  checkCommand(install('git', [], [`git+${pathToFileURL(clone)}`]));
}
