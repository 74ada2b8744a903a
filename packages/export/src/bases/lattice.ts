// A table of values, read by linear interpolation along each numeric axis.
import { apply, brokenLine, choice, product, sum, type Formula, type Key, type Variable } from '../formula.js';
import { keyOf, type Scope, type Source, type Translator } from './site.js';

type Axis = { levels?: string[]; knots?: number[]; period?: number; codes?: number[]; missing?: boolean };
type Side = { readonly axis: Axis; readonly source: Source; readonly stride: number };

export const lattice: Translator<{ axes: Axis[] }> = ({ scope, state: { axes }, sources }, beta) => {
  const sides = axes.map((axis, k) => ({
    axis,
    source: sources[k],
    stride: axes.slice(k + 1).reduce((count, later) => count * nodeCount(later), 1),
  }));
  // With the levels outermost, each has curves of its own.
  const ordered = [...sides.filter(({ axis }) => axis.levels), ...sides.filter(({ axis }) => !axis.levels)];
  const from = (depth: number, offset: number): Formula =>
    depth === ordered.length
      ? beta[offset]
      : along(ordered[depth], scope, (node) => from(depth + 1, offset + node * ordered[depth].stride));
  return from(0, 0);
};

function nodeCount({ levels, knots, codes = [], missing = false }: Axis): number {
  return levels?.length ?? knots!.length + codes.length + Number(missing);
}

function along({ axis, source }: Side, scope: Scope, at: (node: number) => Formula): Formula {
  const { levels, knots = [], period, codes = [], missing } = axis;
  const { variable } = source;
  if (levels)
    return choice(
      variable,
      levels.map((level, node) => [keyOf(source, level), at(node)]),
      0,
    );
  const cases = codes.map((code, k): [Key, Formula] => [code, at(knots.length + k)]);
  if (source.mayLack) cases.push([null, missing ? at(knots.length + codes.length) : 0]);
  const values = knots.map((_, node) => at(node));
  if (!period) return choice(variable, cases, between(variable, knots, values));
  const turns = apply('floor', apply('ratio', sum([variable, -knots[0]]), period));
  const phase = scope.derive(source, 'phase', sum([variable, product(-period, turns)]));
  return choice(variable, cases, between(phase, [...knots, knots[0] + period], [...values, values[0]]));
}

function between(of: Variable, knots: readonly number[], values: readonly Formula[]): Formula {
  if (values.every((value) => typeof value === 'number')) return brokenLine(of, knots, values);
  const share = (from: number, to: number): Formula => apply('ratio', sum([of, -from]), to - from);
  const blends = knots
    .slice(1)
    .map((to, k) => sum([product(share(to, knots[k]), values[k]), product(share(knots[k], to), values[k + 1])]));
  return { kind: 'pieces', of, breaks: knots, parts: [values[0], ...blends, values[values.length - 1]] };
}
