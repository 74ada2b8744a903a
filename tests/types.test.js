// What a user's compiler makes of the built declarations.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../scripts/workspace.js';

/** For each method with details: its package and its function. */
const METHODS = {
  auto: ['summand', 'fit'],
  cosso: ['@summand/cosso', 'cosso'],
  svm: ['@summand/cosso', 'svm'],
  'basis-pursuit': ['@summand/cosso', 'basisPursuit'],
  'pattern-search': ['@summand/cosso', 'patternSearch'],
  'partially-linear': ['@summand/spam', 'partiallyLinear'],
  smalr: ['@summand/spam', 'smalr'],
  spot: ['@summand/spam', 'spot'],
  amlet: ['@summand/wavelets', 'amlet'],
  sramlet: ['@summand/wavelets', 'sramlet'],
  messo: ['@summand/screening', 'messo'],
  aqfs: ['@summand/screening', 'forwardQuantile'],
  'exact-quantile': ['@summand/screening', 'additiveQuantile'],
};

const USE = `
import { compare } from '@summand/evaluate';
import { exportModel } from '@summand/export';
import { plotEffects } from '@summand/plot';
import { gam } from '@summand/smoothers';
const [data, options] = [{ x: [1], y: [1] }, { target: 'y' }];
const model = await fit(data, options);
export const stable: readonly string[] | undefined = model.details.stability?.stable;
export const thetas: (number | undefined)[] = (await cosso(data, options)).terms.map((term) => term.details?.theta);
export const texts: string[] = [plotEffects(model), exportModel(model, { to: 'sql' })];
await compare(data, { ...options, methods: { fit, gam, svm, own: (table, own) => gam(table, { ...own, k: 5 }) } });
// @ts-expect-error The share is a number.
export const share: string = model.details.lassoShare;
`;

test('stored details fit their types, and the packages compile under strict with no skipLibCheck', ({
  onTestFinished,
}) => {
  const stored = join(root, 'compatibility/format-1/models');
  const models = readdirSync(stored).map((file) => JSON.parse(readFileSync(join(stored, file), 'utf8')));
  const checks = Object.entries(METHODS).map(([method, [from, name]]) => {
    const own = models.filter((model) => model.method === method).map(({ details }) => details);
    expect(own.length, method).toBeGreaterThan(0);
    const list = `export const ${name}Details: Awaited<ReturnType<typeof ${name}>>['details'][] = ${JSON.stringify(own)};`;
    return `import { ${name} } from '${from}';\n${list}\n`;
  });
  // Beside the command line's packages, which are all of them.
  const folder = mkdtempSync(join(root, 'apps/cli/node_modules/.types-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'use.mts'), checks.join('') + USE);
  const compilerOptions = { strict: true, noEmit: true, module: 'nodenext', target: 'es2022', types: [] };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['use.mts'] }));
  const tsc = join(root, 'node_modules/typescript-native/bin/tsc');
  expect(spawnSync(process.execPath, [tsc, '-p', folder], { encoding: 'utf8' })).toMatchObject({
    stdout: '',
    status: 0,
  });
});
