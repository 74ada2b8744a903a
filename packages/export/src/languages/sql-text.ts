// Formulas in the SQL that SQLite, PostgreSQL and DuckDB share.
import { quote, SummandError } from '@summand/kernel';
import type { Choice, Curve, Formula, Key, Pieces } from '../formula.js';
import type { Greatest } from '../links.js';
import { added, infix, LARGEST_EXPONENT, numberText, runsOf } from './arithmetic.js';

type Branch = readonly [condition: string, result: Formula | string];

/** More pieces than this are first sorted into runs, so that a row tests only a few. */
const MOST_TESTED = 64;
const TAB = '  ';

export function identifier(name: string): string {
  return `"${withoutNul(name).replaceAll('"', '""')}"`;
}

export function literal(key: string | number): string {
  if (typeof key === 'string') return `'${withoutNul(key).replaceAll("'", "''")}'`;
  if (Number.isNaN(key)) return 'NULL';
  // Without an exponent, DuckDB reads a fraction as a decimal of limited digits.
  const text = numberText(key);
  return text.includes('.') && !text.includes('e') ? `${text}e0` : text;
}

export function real(text: string): string {
  return `CAST(${text} AS DOUBLE PRECISION)`;
}

/** `margin` indents its later lines. Text cannot be indented afterwards, since a label may hold a line break. */
export function sqlOf(formula: Formula | Greatest, margin: string): string {
  if (typeof formula === 'number') return literal(formula);
  const write = (part: Formula): string => sqlOf(part, margin);
  switch (formula.kind) {
    case 'variable':
      return formula.name;
    case 'sum':
    case 'product':
    case 'ratio':
      return infix(formula, write, formula.parts.length > 3 ? `\n${margin}${TAB}` : ' ');
    case 'greatest':
      return greatest(formula, margin);
    case 'choice':
    case 'pieces':
    case 'curve':
      return cases(...branchesOf(formula, margin), margin);
    case 'exp': {
      const [power, most] = [write(formula.parts[0]), LARGEST_EXPONENT];
      return `EXP(CASE WHEN ${power} < -${most} THEN -${most} WHEN ${power} > ${most} THEN ${most} ELSE ${power} END)`;
    }
    default:
      return `${formula.kind.toUpperCase()}(${write(formula.parts[0])})`;
  }
}

/** A result that is a string is SQL already. */
export function cases(
  branches: readonly Branch[],
  otherwise: Formula | string,
  margin: string,
  subject: string = '',
): string {
  const write = (result: Formula | string): string =>
    typeof result === 'string' ? result : sqlOf(result, margin + TAB);
  if (branches.length === 0) return write(otherwise);
  const lines = [
    ...branches.map(([condition, result]) => `WHEN ${condition} THEN ${write(result)}`),
    `ELSE ${write(otherwise)}`,
  ];
  return `CASE${subject && ` ${subject}`}${lines.map((line) => `\n${margin}${TAB}${line}`).join('')}\n${margin}END`;
}

/** A last branch that branches again joins the same CASE, since SQLite's parser takes little nesting. */
function branchesOf(formula: Choice | Pieces | Curve, margin: string): [Branch[], Formula | string] {
  const { name } = formula.of;
  if (formula.kind === 'pieces') return searched(name, formula.breaks, formula.parts, margin);
  if (formula.kind === 'curve') {
    const { knots, rows } = formula;
    const parts = rows.map((row, k) => horner(row, knots[k] === 0 ? name : `(${added([name, literal(-knots[k])])})`));
    return searched(name, knots, [rows[0][0], ...parts], margin);
  }
  const test = (key: Key): string => (key === null ? `${name} IS NULL` : `${name} = ${literal(key)}`);
  const own = [...formula.cases].map(([key, result]): Branch => [test(key), result]);
  const { otherwise } = formula;
  if (typeof otherwise === 'number' || !('of' in otherwise)) return [own, otherwise];
  const [later, last] = branchesOf(otherwise, margin);
  return [[...own, ...later], last];
}

function searched(
  name: string,
  breaks: readonly number[],
  parts: readonly (Formula | string)[],
  margin: string,
): [Branch[], Formula | string] {
  const all = parts.map((part, k): Branch => [k < breaks.length ? `${name} < ${literal(breaks[k])}` : '', part]);
  const asOne = (run: readonly Branch[]): Branch => [
    run.at(-1)![0],
    cases(run.slice(0, -1), run.at(-1)![1], margin + TAB),
  ];
  const top = all.length > MOST_TESTED ? runsOf(all, Math.ceil(Math.sqrt(all.length))).map(asOne) : all;
  return [top.slice(0, -1), top.at(-1)![1]];
}

function horner(row: readonly number[], distance: string): string {
  const [highest, ...rest] = row.map(literal).reverse();
  return rest.reduce(
    (text, coefficient, k) => added([`${k === 0 ? text : `(${text})`} * ${distance}`, coefficient]),
    highest,
  );
}

function greatest({ scores, labels }: Greatest, margin: string): string {
  const results = labels?.map(literal) ?? scores.map(({ name }) => name);
  const branches = scores.slice(0, -1).map(({ name }, k): Branch => [
    scores
      .slice(k + 1)
      .map((later) => `${name} >= ${later.name}`)
      .join(' AND '),
    results[k],
  ]);
  return cases(branches, results.at(-1)!, margin);
}

function withoutNul(text: string): string {
  if (!text.includes('\0')) return text;
  throw new SummandError(
    'incompatible',
    `SQL cannot hold the null character in ${quote(text)}. Export to Python or JavaScript.`,
  );
}
