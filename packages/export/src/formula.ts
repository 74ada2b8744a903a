// The few kinds of expression that every basis and link is translated to, and that every language can write.
import { countAtMost } from '@summand/numerics';

/** A label, a number, or `null` for a missing number. The empty label is a missing one. */
export type Key = string | number | null;

/** NaN stands for a row that the model cannot predict. */
export type Formula = number | Variable | Arithmetic | Choice | Pieces | Curve;

export type Variable = { readonly kind: 'variable'; readonly name: string };

export type Arithmetic = {
  readonly kind: 'sum' | 'product' | 'ratio' | 'exp' | 'cos' | 'sin' | 'floor';
  readonly parts: readonly Formula[];
};

export type Choice = {
  readonly kind: 'choice';
  readonly of: Variable;
  readonly cases: ReadonlyMap<Key, Formula>;
  readonly otherwise: Formula;
};

/** The first part below the first break, and each later part from its break on. */
export type Pieces = {
  readonly kind: 'pieces';
  readonly of: Variable;
  readonly breaks: readonly number[];
  readonly parts: readonly Formula[];
};

/** From each knot on, a polynomial in the distance from it, lowest power first. It is flat before the first knot. */
export type Curve = {
  readonly kind: 'curve';
  readonly of: Variable;
  readonly knots: readonly number[];
  readonly rows: readonly (readonly number[])[];
};

/** Two lines are the same if they differ by less than this share of the largest value. */
const SAME_LINE = 1e-13;

export function variable(name: string): Variable {
  return { kind: 'variable', name };
}

export function sum(given: readonly Formula[]): Formula {
  const flat = given.flatMap((part) => (typeof part !== 'number' && part.kind === 'sum' ? part.parts : [part]));
  const constant = flat.reduce((total: number, part) => total + (typeof part === 'number' ? part : 0), 0);
  const parts: Formula[] = flat.filter((part) => typeof part !== 'number');
  const [first, second] = parts;
  if (parts.length === 2 && isBrokenLine(first) && isBrokenLine(second) && first.of.name === second.of.name)
    return sum([bothLines(first, second), constant]);
  const taker = parts.findIndex((part) => typeof part !== 'number' && 'of' in part);
  if (constant !== 0 && taker >= 0) parts[taker] = raised(parts[taker] as Choice | Pieces | Curve, constant);
  else if (constant !== 0 || parts.length === 0) parts.push(constant);
  return parts.length === 1 ? parts[0] : { kind: 'sum', parts };
}

export function product(...given: Formula[]): Formula {
  const constant = given.reduce((total: number, part) => total * (typeof part === 'number' ? part : 1), 1);
  const others = given.filter((part) => typeof part !== 'number');
  if (constant === 0 || others.length === 0) return constant;
  const parts = constant === 1 ? others : [constant, ...others];
  return parts.length === 1 ? parts[0] : { kind: 'product', parts };
}

export function apply(kind: 'ratio' | 'exp' | 'cos' | 'sin' | 'floor', ...parts: Formula[]): Formula {
  return { kind, parts };
}

/** An earlier case wins over a later one. */
export function choice(of: Variable, given: readonly (readonly [Key, Formula])[], rest: Formula): Formula {
  const isSame = typeof rest !== 'number' && rest.kind === 'choice' && rest.of.name === of.name;
  const otherwise = isSame ? rest.otherwise : rest;
  const cases = new Map<Key, Formula>();
  for (const [key, result] of [...given, ...(isSame ? rest.cases : [])]) if (!cases.has(key)) cases.set(key, result);
  for (const [key, result] of cases) if (typeof result === 'number' && result === otherwise) cases.delete(key);
  return cases.size === 0 ? otherwise : { kind: 'choice', of, cases, otherwise };
}

/** A knot at which a line only goes on is left out. */
export function curve(of: Variable, knots: readonly number[], rows: readonly (readonly number[])[]): Formula {
  const slack = SAME_LINE * rows.reduce((most, [value]) => Math.max(most, Math.abs(value)), 0);
  const at = (k: number, x: number): number => polynomialAt(rows[k], x - knots[k]);
  const kept = [0];
  for (let k = 1; k < knots.length; k++) {
    const before = kept[kept.length - 1];
    const longest = k + 1 < knots.length ? 2 : 1;
    const isSame = (x: number): boolean => Math.abs(at(before, x) - at(k, x)) <= slack;
    const goesOn = Math.max(rows[before].length, rows[k].length) <= longest && knots.slice(k, k + 2).every(isSame);
    if (!goesOn) kept.push(k);
  }
  if (kept.length === 1 && rows[0].length === 1) return rows[0][0];
  return { kind: 'curve', of, knots: kept.map((k) => knots[k]), rows: kept.map((k) => rows[k]) };
}

/** Straight between the points, and flat beyond them. Where two share a knot, it jumps. */
export function brokenLine(of: Variable, knots: readonly number[], values: readonly number[]): Formula {
  const kept = [...knots.keys()].filter((k) => k === 0 || knots[k + 1] !== knots[k]);
  const slopeAt = (k: number): number =>
    knots[k + 1] > knots[k] ? (values[k + 1] - values[k]) / (knots[k + 1] - knots[k]) : 0;
  const rows = kept.map((k) => (slopeAt(k) === 0 ? [values[k]] : [values[k], slopeAt(k)]));
  return curve(
    of,
    kept.map((k) => knots[k]),
    rows,
  );
}

export function polynomialAt(coefficients: readonly number[], distance: number): number {
  return coefficients.reduceRight((total, coefficient) => total * distance + coefficient, 0);
}

/** What the exported code will compute, given the value of each variable. */
export function evaluate(formula: Formula, valueOf: (name: string) => Key): number {
  if (typeof formula === 'number') return formula;
  const at = (part: Formula): number => evaluate(part, valueOf);
  switch (formula.kind) {
    case 'variable':
      return (valueOf(formula.name) as number | null) ?? NaN;
    case 'sum':
      return formula.parts.reduce((total: number, part) => total + at(part), 0);
    case 'product':
      return formula.parts.reduce((total: number, part) => total * at(part), 1);
    case 'ratio':
      return at(formula.parts[0]) / at(formula.parts[1]);
    case 'choice':
      return at(formula.cases.get(valueOf(formula.of.name)) ?? formula.otherwise);
    case 'pieces':
      return at(formula.parts[countAtMost(formula.breaks, at(formula.of))]) + 0 * at(formula.of);
    case 'curve': {
      const k = Math.max(0, countAtMost(formula.knots, at(formula.of)) - 1);
      return polynomialAt(formula.rows[k], Math.max(0, at(formula.of) - formula.knots[k]));
    }
    default:
      return Math[formula.kind](at(formula.parts[0]));
  }
}

/** The names of the variables that it reads, in the order of first use. */
export function variablesOf(formula: Formula, found: Set<string> = new Set()): Set<string> {
  if (typeof formula === 'number') return found;
  if (formula.kind === 'variable') return found.add(formula.name);
  if ('of' in formula) found.add(formula.of.name);
  const parts =
    formula.kind === 'choice'
      ? [...formula.cases.values(), formula.otherwise]
      : 'parts' in formula
        ? formula.parts
        : [];
  for (const part of parts) variablesOf(part, found);
  return found;
}

/** With the constant taken into every branch, so that the numbers which a reader sees are the term's own values. */
function raised(formula: Choice | Pieces | Curve, constant: number): Formula {
  const up = (part: Formula): Formula => sum([part, constant]);
  if (formula.kind === 'curve')
    return { ...formula, rows: formula.rows.map(([first, ...rest]) => [first + constant, ...rest]) };
  if (formula.kind === 'pieces') return { ...formula, parts: formula.parts.map(up) };
  return {
    ...formula,
    cases: new Map([...formula.cases].map(([key, part]) => [key, up(part)])),
    otherwise: up(formula.otherwise),
  };
}

function isBrokenLine(formula: Formula): formula is Curve {
  return typeof formula !== 'number' && formula.kind === 'curve' && formula.rows.every(({ length }) => length <= 2);
}

function bothLines(a: Curve, b: Curve): Formula {
  const knots = [...new Set([...a.knots, ...b.knots])].sort((x, y) => x - y);
  const rows = knots.map((knot) => {
    const slopeOf = (line: Curve): number => line.rows[countAtMost(line.knots, knot) - 1]?.[1] ?? 0;
    const [value, slope] = [evaluate(a, () => knot) + evaluate(b, () => knot), slopeOf(a) + slopeOf(b)];
    return slope === 0 ? [value] : [value, slope];
  });
  return curve(a.of, knots, rows);
}
