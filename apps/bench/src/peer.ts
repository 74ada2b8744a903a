// Runs a peer in R or Python, on one thread, on exactly the numbers that we were given.
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Table } from '@summand/kernel';

const ONE_THREAD = { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };

/** Whether R can load these packages. If it cannot, that is said on standard error. */
export function hasPeer(...packages: string[]): boolean {
  const code = ['jsonlite', ...packages].map((name) => `library(${name})`).join(';');
  const found = spawnSync('Rscript', ['-e', code], { stdio: 'ignore' }).status === 0;
  if (!found) console.error(`R cannot load ${packages.join(', ')} with jsonlite, so that comparison is left out.`);
  return found;
}

/**
 * Runs a script of the `r` folder. It finds the table as the numeric matrix `data` (factors as codes from 1), the
 * settings as the list `settings`, and `timed(function)`. The value of its last expression comes back through JSON.
 */
export function runPeer<T>(script: string, table: Table = new Table([]), settings: object = {}): T {
  const folder = mkdtempSync(join(tmpdir(), 'summand-bench-'));
  const inScripts = (name: string): string => fileURLToPath(new URL(`../r/${name}`, import.meta.url));
  try {
    writeFileSync(join(folder, 'job.json'), JSON.stringify({ rows: table.rowCount, names: table.names, settings }));
    writeFileSync(join(folder, 'data.bin'), '');
    for (const column of table.columns) {
      const values =
        column.type === 'numeric'
          ? column.values
          : Float64Array.from(column.codes, (code) => (code < 0 ? NaN : code + 1));
      appendFileSync(join(folder, 'data.bin'), new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
    }
    const { status, stderr } = spawnSync('Rscript', [inScripts('run.R'), folder, inScripts(script)], {
      env: ONE_THREAD,
      encoding: 'utf8',
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    if (status !== 0) throw new Error(`${script} failed:\n${stderr}`);
    return JSON.parse(readFileSync(join(folder, 'result.json'), 'utf8')) as T;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Runs a script of the `python` folder, which prints JSON. The variable PYTHON names the interpreter. */
export function runPython<T>(script: string, ...args: string[]): T | undefined {
  const path = fileURLToPath(new URL(`../python/${script}`, import.meta.url));
  const run = spawnSync(process.env.PYTHON ?? 'python3', [path, ...args], { env: ONE_THREAD, encoding: 'utf8' });
  if (run.status === 0) return JSON.parse(run.stdout) as T;
  console.error(
    `${script} did not run, so that comparison is left out: ${run.error?.message ?? run.stderr.trim().split('\n').at(-1)}`,
  );
  return undefined;
}
