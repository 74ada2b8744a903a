import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inNewProcess, peakMemory } from '../memory.js';
import { median, printTable, timed, type Suite } from '../suite.js';
import { writeCsv } from '../write-csv.js';

const inRepository = (path: string): URL => new URL(`../../../../${path}`, import.meta.url);
const COMMAND = fileURLToPath(inRepository('apps/cli/bin/summand.js'));
const LARGEST = 4;

export const suite: Suite = {
  description: 'the command as a whole process: start; spam and fit (needs --data) on two threads; screen (700 MB)',
  async run({ runs = 3, data, wants }) {
    const folder = mkdtempSync(join(tmpdir(), 'summand-bench-'));
    const path = join(folder, 'table.csv');
    try {
      if (wants('start')) start(3 * runs);
      const fits: [name: string, args: string[]][] = [];
      if (wants('spam')) {
        writeCsv(path, 4000, 400, 'binomial');
        fits.push(['spam, 4,000 × 400, two classes', [path, '--method', 'spam']]);
      }
      if (wants('fit')) for (const table of largestTables(data)) fits.push([basename(table), [table]]);
      if (fits.length > 0) threads(fits, runs);
      if (wants('screen')) await screen(path);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  },
};

/** Runs each list of Node's arguments in turn, and all of them `runs` times, so that a drift of the machine falls on all. */
function alternate(commands: readonly string[][], runs: number): { seconds: number; output: string }[] {
  const rounds = Array.from({ length: runs }, () =>
    commands.map((args) => {
      const begun = performance.now();
      const output = execFileSync(process.execPath, args, { encoding: 'utf8', stdio: 'pipe', maxBuffer: 1e9 });
      return { seconds: (performance.now() - begun) / 1000, output };
    }),
  );
  return rounds[0].map(({ output }, k) => ({ output, seconds: median(rounds.map((round) => round[k].seconds)) }));
}

function start(runs: number): void {
  const small = fileURLToPath(inRepository('data/penguins.csv'));
  const commands = {
    'Node with nothing to run': ['-e', ''],
    'summand --version': [COMMAND, '--version'],
    'summand --help': [COMMAND, '--help'],
    'summand fit penguins.csv': [COMMAND, 'fit', small, '--target', 'body_mass_g'],
  };
  const results = alternate(Object.values(commands), runs);
  printTable(
    'From start to end',
    Object.keys(commands).map((name, k) => ({ Command: name, Seconds: results[k].seconds })),
  );
}

/** By the size of the file. The target of each is `y`. */
function largestTables(folder: string | undefined): string[] {
  if (folder === undefined) {
    console.error('There is no --data folder of CSV files, so the automatic fit is left out.');
    return [];
  }
  const paths = readdirSync(folder).flatMap((file) => (file.endsWith('.csv') ? [join(folder, file)] : []));
  return paths.sort((a, b) => statSync(b).size - statSync(a).size).slice(0, LARGEST);
}

function threads(fits: readonly [name: string, args: string[]][], runs: number): void {
  const rows = fits.map(([name, args]) => {
    const on = (count: string): string[] => [COMMAND, 'fit', ...args, '--target', 'y', '--json', '--threads', count];
    const [one, two] = alternate([on('1'), on('2')], runs);
    if (one.output !== two.output) throw new Error(`The two models of ${name} differ.`);
    return { Table: name, 'One thread (s)': one.seconds, 'Two (s)': two.seconds, Ratio: one.seconds / two.seconds };
  });
  printTable('summand fit, with the same model from both', rows);
}

async function screen(path: string): Promise<void> {
  // A process starts with its parent's size as its peak, so this one must stay small.
  const writer = new URL('../write-csv.js', import.meta.url).href;
  const megabytes = inNewProcess<number>(writer, 'writeCsv', path, 500, 200_000).result;
  const main = inRepository('apps/cli/dist/main.js').href;
  const out = `${path}.scores.csv`;
  const { seconds, result } = await timed(1, () =>
    peakMemory(main, 'main', ['screen', path, '--target', 'y', '--out', out]),
  );
  const ranked = readFileSync(out, 'utf8').trim().split('\n').slice(1);
  const first = ranked.slice(0, 4).map((line) => line.split(',')[0]);
  printTable('summand screen on 500 × 200,000', [
    {
      'File MB': megabytes,
      Seconds: seconds,
      'Peak MB': result,
      Ranked: String(ranked.length),
      First: first.join(' '),
    },
  ]);
}
