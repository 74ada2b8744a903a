// Writes a program as one query, with a stage for each of its steps.
import { quote, SummandError } from '@summand/kernel';
import type { Step } from '../links.js';
import { usesOf, type Program } from '../program.js';
import { added } from './arithmetic.js';
import { columnOf, FAULTS, inputStages, MARGIN, type Selected } from './sql-inputs.js';
import { identifier, real, sqlOf } from './sql-text.js';

/** PostgreSQL's limit on the columns of a table, which is the least of the three. */
const MOST_COLUMNS = 1600;
const IS_VALID = 'is_valid';

export function writeSql(program: Program, table: string, id: readonly string[]): string {
  const { heading, inputs, derived, terms, predictors, outputs } = program;
  const clash = id.find((name, k) => id.indexOf(name) < k || outputs.some((output) => output.name === name));
  if (clash !== undefined)
    throw new SummandError('invalid-option', `The query would have two columns named ${quote(clash)}.`);
  const keys = id.map((name, k) => ({ name: `id_${k + 1}`, sql: columnOf(name), uses: [] }));
  const [texts, values] = inputStages(inputs);
  const etas = predictors.map(({ name }) => name);
  const validity = { name: IS_VALID, sql: `${FAULTS} = 0 AND ${added(etas)} IS NOT NULL`, uses: [FAULTS, ...etas] };
  const [firstLink = [], ...laterLinks] = program.stages.map((steps) => steps.map(selected));
  const stages: [string, Selected[]][] = [
    ['texts', [...keys, ...texts]],
    ['inputs', values],
    ['cycles', derived.map(selected)],
    ['terms', terms.map(selected)],
    ['predictors', predictors.map(selected)],
    ['checked', [validity, ...firstLink]],
    ...laterLinks.map((columns, k): [string, Selected[]] => [`link_${k + 1}`, columns]),
  ];
  const results = [
    ...keys.map(({ name }, k) => ({ name: identifier(id[k]), sql: name, uses: [name] })),
    ...outputs.map((step) => ({
      name: step.name === 'prediction' ? step.name : identifier(step.name),
      sql: `CASE WHEN ${IS_VALID} THEN ${sqlOf(step.formula, '  ')} END`,
      uses: [IS_VALID, ...usesOf(step)],
    })),
  ];
  const comments = ['Made by Summand, for SQLite, PostgreSQL or DuckDB.', ...heading];
  return `${comments.map((line) => `-- ${line}\n`).join('')}${query(
    stages.filter(([, columns]) => columns.length > 0),
    results,
    table,
  )}\n`;
}

function selected(step: Step): Selected {
  return { name: step.name, sql: real(sqlOf(step.formula, MARGIN)), uses: usesOf(step), comment: step.comment };
}

/** Each stage is materialized, or a database would copy its expressions into every place that uses them. */
function query(stages: readonly [string, Selected[]][], results: readonly Selected[], table: string): string {
  const prefix = table.toLowerCase().startsWith('summand_') ? 'stage_' : 'summand_';
  let from = `${table.split('.').map(identifier).join('.')} AS source`;
  const texts = stages.map(([name, columns], k) => {
    const needed = new Set(
      [...stages.slice(k + 1).flatMap(([, later]) => later), ...results].flatMap(({ uses }) => uses),
    );
    const carried = stages
      .slice(0, k)
      .flatMap(([, earlier]) => earlier.map((column) => column.name))
      .filter((own) => needed.has(own));
    const text = `${prefix}${name} AS MATERIALIZED (\n${select(columns, carried, from, '  ')}\n)`;
    from = prefix + name;
    return text;
  });
  return `WITH ${texts.join(',\n')}\n${select(results, [], from, '')}`;
}

function select(columns: readonly Selected[], carried: readonly string[], from: string, margin: string): string {
  if (columns.length + carried.length > MOST_COLUMNS)
    throw new SummandError(
      'limit-exceeded',
      `The query would need more than ${MOST_COLUMNS} columns, which databases refuse. Export to Python or JavaScript.`,
    );
  const lines = columns.map(
    ({ name, sql, comment }) => `${comment ? `-- ${comment}\n${margin}  ` : ''}${sql} AS ${name}`,
  );
  const all = carried.length > 0 ? [carried.join(', '), ...lines] : lines;
  return `${margin}SELECT\n${all.map((line) => `${margin}  ${line}`).join(',\n')}\n${margin}FROM ${from}`;
}
