import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../../apps/cli/test/run.js';
import { root } from '../workspace.js';
import { commandBreaks } from './commands.js';
import { typeBreaks } from './compare.js';
import { describeTypes, programOf } from './describe.js';

const inScratch = scratch();
const RELEASED = `
export interface Options { target: string; rule?: 'min' | 'max'; rows?: number[]; loss?: Loss; }
export interface Loss { name: string; value(eta: Float64Array): number; }
export interface Result { code: 'a' | 'b'; score: number; next?: Result; }
export declare class Model { #private; size: number; predict(x: Float64Array): Float64Array & { warnings: string[] }; }
export declare function fit(options: Options, seed?: number): Promise<Result>;
export declare function plot(model: Model): string;
export declare const VERSION = 1;`;

/** The text to replace, its replacement, and the break if there is one. */
const CHANGES = [
  ['export declare const', 'export declare const more: string; export declare const'],
  ['target: string;', 'target: string; extra?: number;'],
  ['target: string;', 'target?: string | number;'],
  ["'min' | 'max'", "'min' | 'max' | 'mean'"],
  ['rows?: number[]', 'rows?: ArrayLike<number>'],
  ['seed?: number', 'seed?: number, more?: boolean'],
  ['Options { target: string;', 'Base { target: string } export interface Options extends Base {'],
  ['score: number;', 'score: number; more: string;'],
  ["'a' | 'b'", "'a' | 'b' | 'c'"],
  ['size: number;', 'size: number; more(): void;'],
  ['name: string;', 'name: string; start?(): number;'],
  ['value(eta: Float64Array)', 'value(eta: Float64Array, more: number)'],
  ['model: Model', 'model: { size: number }'],
  ['VERSION = 1', 'VERSION = 2'],
  ['export declare function plot(model: Model): string;', '', 'plot is no longer exported'],
  ['export declare class Model', 'export type { Model }; declare class Model', 'Model is no longer exported'],
  ["rule?: 'min' | 'max';", '', 'fit(argument 1).rule is gone'],
  ["'min' | 'max'", "'min'", 'Options.rule was'],
  ['rule?:', 'rule:', 'Options.rule has become required'],
  ['target: string;', 'target: string; extra: number;', 'Options.extra is new and required'],
  ['rows?: number[]', 'rows?: string[]', 'Options.rows<> was number and is string'],
  ['rows?: number[]', 'rows?: Float64Array', 'Options.rows was'],
  ['name: string;', 'name: string; start(): number;', 'Loss.start is new and required'],
  ['value(eta: Float64Array)', 'value(eta: ArrayLike<number>)', 'Loss.value(argument 1) was'],
  ['seed?: number', 'seed: number', 'fit() needs more arguments'],
  [', seed?: number', '', 'fit() has lost a parameter'],
  ['Promise<Result>', 'Result', 'fit() was Promise and is an object'],
  ['score: number', 'score?: number', 'Result.score has become optional'],
  ['score: number', 'score: number | null', 'Result.score was'],
  ["'a' | 'b'", "'a'", 'Result.code was'],
  ['next?: Result;', '', 'Result.next is gone'],
  ['size: number;', 'private size;', 'Model.size is gone'],
  [' & { warnings: string[] }', '', 'Model.predict() was'],
];

const texts = [RELEASED, ...CHANGES.map(([text, replacement]) => RELEASED.replace(text, replacement))];
const files = texts.map((text, k) => inScratch(`${k}.d.ts`, `${text}\nexport {};`));
const program = programOf(files);
const described = (k) => JSON.parse(JSON.stringify(describeTypes({ entry: files[k] }, program)));

test.each(CHANGES.map(([text, replacement, problem], k) => [text, replacement, problem, k + 1]))(
  '"%s" becomes "%s"',
  (text, replacement, problem, k) => {
    expect(texts[k]).not.toBe(RELEASED);
    const breaks = typeBreaks(described(0), described(k));
    if (problem) expect(breaks.join('\n')).toContain(`entry: ${problem}`);
    else expect(breaks).toEqual([]);
  },
);

const flag = { value: 'needed', mandatory: false };
const command = { least: 1, most: 1, flags: { '--out': flag }, methods: ['spam'] };
test.each([
  [{ most: 2, flags: { '--out': flag, '--new': flag }, methods: ['gam', 'spam'] }, []],
  [{ flags: {} }, ['fit: --out is gone']],
  [{ flags: { '--out': { ...flag, value: 'none' } } }, ['fit: --out takes its value otherwise']],
  [{ flags: { '--out': { ...flag, choices: ['a'] } } }, ['fit: --out has fewer choices']],
  [{ flags: { '--out': flag, '--new': { ...flag, mandatory: true } } }, ['fit: --new has become required']],
  [{ methods: [] }, ['fit: the method spam is gone']],
  [{ least: 2, most: 2 }, ['fit: it takes another number of arguments']],
  [undefined, ['fit: the command is gone']],
])('a command with %j', (change, breaks) =>
  expect(commandBreaks({ fit: command }, { fit: change && { ...command, ...change } })).toEqual(breaks),
);

test('--write renews the snapshot for an addition, skips /internal, and refuses a removal', () => {
  const write = (file, text) => {
    mkdirSync(dirname(inScratch(file)), { recursive: true });
    writeFileSync(inScratch(file), text);
  };
  const check = (...flags) =>
    spawnSync(process.execPath, [join(root, 'scripts/check-api.js'), '--checkout', inScratch('.'), ...flags], {
      encoding: 'utf8',
    });
  const exports = { '.': { types: 'dist/index.d.ts' }, './internal': { types: 'dist/internal.d.ts' } };
  write('packages/a/package.json', JSON.stringify({ name: 'a', exports }));
  write('packages/a/dist/index.d.ts', 'export declare const kept: number, added: number;');
  write('apps/cli/bin/summand.js', 'console.log("Usage: summand")');
  write('apps/cli/dist/package.json', '{ "type": "module" }');
  write(
    'apps/cli/dist/modules.js',
    `export const modulesIn = () => new Map([['fit', { register: (program) => program.command('fit') }]]);`,
  );
  symlinkSync(join(root, 'apps/cli/node_modules'), inScratch('apps/cli/node_modules'), 'junction');
  const release = JSON.stringify({ entries: { a: { kept: { value: 'number' } } }, types: [], commands: {} });
  write('api/released/1.json', release);

  expect(check('--write')).toMatchObject({ status: 0, stderr: '' });
  write('packages/a/dist/index.d.ts', 'export declare const added: number;');
  expect(check('--write')).toMatchObject({ status: 1, stderr: expect.stringContaining('kept is no longer exported') });
  expect(readFileSync(inScratch('api/a.txt'), 'utf8')).toMatch(/^added\nkept\n/);
  expect(readFileSync(inScratch('api/released/1.json'), 'utf8')).toBe(release);
});
