// Runs exported code for real. Each runner takes jobs of `{ model, table }`, and gives the rows that each job returns.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { exportModel } from '@summand/export';
import { expect, vi } from 'vitest';

const DEBIAN = '/usr/lib/postgresql';
const newest = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => b - a)[0] : undefined;
const postgres = (name) => (newest ? join(DEBIAN, newest, 'bin', name) : name);
const PYTHON = existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3';

const run = (program, args, input, more) =>
  execFileSync(program, args, { input, encoding: 'utf8', maxBuffer: 2 ** 28, ...more });
const codeOf = (job, to) => (job[to] ??= exportModel(job.model, { to, contributions: true }));

/** `program` is what must be installed. */
export const RUNNERS = {
  Node: { program: process.execPath, run: inNode },
  Python: { program: PYTHON, run: inPython },
  SQLite: { program: 'sqlite3', run: inSqlite },
  PostgreSQL: { program: postgres('initdb'), run: inPostgres },
  DuckDB: { program: 'duckdb', run: inDuckDb, isOptional: true },
};

export function isInstalled(program) {
  return spawnSync(program, ['--version']).status === 0;
}

/** Dates are ISO text. */
function recordsOf(table) {
  const cell = (column, row) => {
    if (column.type === 'factor') return column.levels[column.codes[row]] ?? null;
    const value = column.values[row];
    return Number.isNaN(value) ? null : column.time ? new Date(value).toISOString() : value;
  };
  return Array.from({ length: table.rowCount }, (_, row) =>
    Object.fromEntries(table.columns.map((column) => [column.name, cell(column, row)])),
  );
}

/** A row that is refused gives a prediction of null, as it does in SQL. */
function inNode(jobs) {
  const driver = `import { readFileSync } from 'node:fs';
    const results = [];
    for (const [code, rows] of JSON.parse(readFileSync(0, 'utf8'))) {
      const own = await import('data:text/javascript,' + encodeURIComponent(code));
      results.push(rows.map((row) => {
        try { return { ...own.predictColumns(row), prediction: own.predict(row) }; }
        catch (error) { if (error instanceof RangeError) return { prediction: null }; throw error; }
      }));
    }
    console.log(JSON.stringify(results));`;
  const input = JSON.stringify(jobs.map((job) => [codeOf(job, 'js'), recordsOf(job.table)]));
  return JSON.parse(run(process.execPath, ['--input-type=module', '-e', driver], input));
}

function inPython(jobs) {
  const driver = `import json, sys
def answer(own, row):
    try: return {**own["predict_columns"](row), "prediction": own["predict"](row)}
    except ValueError: return {"prediction": None}
results = []
for code, rows in json.load(sys.stdin.buffer):
    own = {}
    exec(compile(code.encode(), "model.py", "exec"), own)
    results.append([answer(own, row) for row in rows])
print(json.dumps(results))`;
  const input = JSON.stringify(jobs.map((job) => [codeOf(job, 'python'), recordsOf(job.table)]));
  return JSON.parse(run(PYTHON, ['-I', '-c', driver], input));
}

/** `wrap` makes a query print its rows as one line of JSON, or as several that end with a bracket. */
function script(jobs, dateType, wrap = (sql) => sql) {
  const literal = (value) => (value === null ? 'NULL' : `'${String(value).replaceAll("'", "''")}'`);
  const typeOf = ({ type, time }) => (type === 'factor' ? 'TEXT' : time ? dateType : 'DOUBLE PRECISION');
  const statements = jobs.map((job) => {
    const columns = job.table.columns.map((column) => `"${column.name.replaceAll('"', '""')}" ${typeOf(column)}`);
    const rows = recordsOf(job.table).map((row) => `(${job.table.names.map((name) => literal(row[name]))})`);
    return `CREATE TABLE data (${columns});\nINSERT INTO data VALUES ${rows};\n${wrap(codeOf(job, 'sql'))};\nDROP TABLE data;\n`;
  });
  return statements.join('');
}

function arraysIn(output) {
  return JSON.parse(`[${output.trim().replaceAll(']\n[', '],[')}]`);
}

function inSqlite(jobs) {
  return arraysIn(run('sqlite3', ['-bail', '-json', ':memory:'], script(jobs, 'TEXT')));
}

function inDuckDb(jobs) {
  return arraysIn(run('duckdb', ['-bail', '-json', ':memory:'], `SET threads = 1;\n${script(jobs, 'TIMESTAMP')}`));
}

/** On a server of its own, on loopback, in a zone that is no whole number of hours from UTC. */
async function inPostgres(jobs) {
  const folder = mkdtempSync(join(tmpdir(), 'summand-'));
  const [uid, gid] = process.getuid?.() === 0 ? ['-u', '-g'].map((flag) => Number(run('id', [flag, 'postgres']))) : [];
  const owner = { uid, gid, cwd: folder };
  if (uid) chownSync(folder, uid, gid);
  const spare = createServer().listen(0, '127.0.0.1');
  await once(spare, 'listening');
  const port = String(spare.address().port);
  await once(spare.close(), 'close');
  let ended;
  let server;
  try {
    run(
      postgres('initdb'),
      ['-D', folder, '-U', 'test', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'],
      '',
      owner,
    );
    server = spawn(
      postgres('postgres'),
      ['-D', folder, '-h', '127.0.0.1', '-p', port, '-k', '', '-F', '-c', 'timezone=America/St_Johns'],
      owner,
    );
    ended = once(server, 'close');
    let log = '';
    server.stderr.on('data', (text) => (log += text));
    await vi.waitFor(() => expect(log).toContain('ready to accept'), { timeout: 60_000 });
    const args = ['-X', '-qAt', '-v', 'ON_ERROR_STOP=1', '-h', '127.0.0.1', '-p', port, '-U', 'test', 'postgres'];
    const input = script(jobs, 'TIMESTAMPTZ', (sql) => `SELECT json_agg(result) FROM (${sql}) AS result`);
    return arraysIn(
      run(postgres('psql'), args, input, {
        env: { PGCLIENTENCODING: 'UTF8', PGOPTIONS: '-c client_min_messages=warning', PATH: process.env.PATH },
      }),
    );
  } finally {
    server?.kill('SIGQUIT');
    await ended;
    rmSync(folder, { recursive: true });
  }
}
