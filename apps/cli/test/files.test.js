import { spawnSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { inRepository, scratch, summand } from './run.js';

const file = scratch();
const rows = Array.from({ length: 30 }, (_, i) => [
  i / 2,
  ['Oslo', 'Lima'][i % 2],
  i === 4 ? 'lost' : i % 7,
  i + 9 * (i % 2),
]);
const text = ['size,city,note,y', ...rows].join('\n');
const train = file('train.csv', text);
const fit = (...args) => summand('fit', train, '--target', 'y', '--method', 'spam', ...args);

test('a doubt stops a fit, unless its column is ruled out', () => {
  expect(fit()).toMatchObject({ status: 2, stderr: expect.stringMatching(/"note".*"lost" on line 6.*--na/) });
  expect(fit('--columns', 'size').status).toBe(0);
});

test('predict matches columns by name, ignores the rest, and names what is missing', () => {
  const model = file('model.json');
  expect(fit('--ignore', 'note', '--out', model).status).toBe(0);
  const clean = summand('predict', model, file('clean.csv', 'size,city\n1.5,Lima\n2,Oslo'));
  const messy = summand('predict', model, file('messy.csv', 'q;q;CITY;Size\n1,234;1;lima;1,5\n1;x;OSLO;2'));
  expect(clean.stdout).toMatch(/^prediction\n[\d.]+\n[\d.]+\n$/);
  expect(messy.stdout).toBe(clean.stdout);
  expect(summand('predict', model, file('lacking.csv', 'sise,city\n1,Oslo')).stderr).toMatch(
    /"size". Did you mean "sise"/,
  );
});

test('inspect reads gzip from standard input, and shows types and doubts', () => {
  const command = [inRepository('apps/cli/bin/summand.js'), 'inspect', '-'];
  const { status, stdout, stderr } = spawnSync(process.execPath, command, { input: gzipSync(text), encoding: 'utf8' });
  expect(status).toBe(0);
  expect(stdout).toMatch(/^30 rows and 4 columns[^]*size +numeric +0 +0 to 14.5\ncity +factor +0 +"Lima", "Oslo"/);
  expect(stderr).toMatch(/"lost" on line 6/);
});

test('--out - leaves standard output to the model, and a path below a file gets a message', () => {
  const { stdout, stderr } = fit('--ignore', 'note', '--lambda', '0.1', '--out', '-');
  expect([JSON.parse(stdout).kind, stderr]).toEqual(['additive', expect.stringContaining('city')]);
  expect(fit('--out', `${train}/model.json`)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^error: Cannot write.*not a folder\.\n$/),
  });
});
