// One term of a model as a formula, checked against the model's own values.
import type { FittedTerm, InputProfile } from '@summand/additive';
import { addTerm, termRows } from '@summand/additive/internal';
import { describeComponent, SummandError, Table } from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { columnOf, keysOf, Site, strangerTo, type Scope, type Source } from './bases/site.js';
import { brokenLine, choice, evaluate, sum, type Formula, type Key } from './formula.js';

export interface TermScope extends Scope {
  sourceOf(column: string): Omit<Source, 'mayLack'> & { readonly profile: InputProfile };
  /** The formula of a variable that `derive` made. */
  definitionOf(name: string): Formula | undefined;
}

const PROBES = 200;
const TOLERANCE = 1e-9;

/** What it adds to each predictor. */
export function termFormulas(fitted: FittedTerm, scope: TermScope): Formula[] {
  const { term, coefficients, means } = fitted;
  const sources = term.columns.map((name) => ({
    ...scope.sourceOf(name),
    mayLack: term.takesMissing?.includes(name) ?? false,
  }));
  const site = new Site(scope, describeComponent(term.basis), term.state, sources);
  const size = coefficients.length / means.length;
  const formulas = Array.from(means, (mean, k) => {
    const beta = [...coefficients.subarray(k * size, (k + 1) * size)];
    const own = extended(sum([site.translate(beta), -mean]), site, beta, fitted);
    const guarded = sources.filter(({ type, mayLack }) => type === 'numeric' && !mayLack);
    return guarded.reduceRight((rest, { variable }) => choice(variable, [[null, 0]], rest), own);
  });
  if (!agrees(formulas, fitted, sources, scope))
    throw site.refusal("its translation does not give the model's own values");
  return formulas;
}

/** A straight term goes on beyond the data, as far again. Its codes and missing values are no part of that. */
function extended(formula: Formula, site: Site, beta: readonly number[], { term: { line } }: FittedTerm): Formula {
  if (!line) return formula;
  const { from, to, special = [] } = line;
  const { variable, mayLack } = site.source;
  const [start, end] = site.valuesAt(beta, [from, to]);
  const beyond = brokenLine(
    variable,
    [from - (to - from), from, to, to + (to - from)],
    [start - end, 0, 0, end - start],
  );
  const keys = [...special, ...(mayLack ? [null] : [])];
  if (typeof formula !== 'number' && formula.kind === 'choice' && keys.every((key) => formula.cases.has(key)))
    return { ...formula, otherwise: sum([formula.otherwise, beyond]) };
  return sum([
    formula,
    choice(
      variable,
      keys.map((key) => [key, 0]),
      beyond,
    ),
  ]);
}

/** A wrong translation would look as right as any, so each is tried on ordinary, extreme, unseen and missing values. */
function agrees(
  formulas: readonly Formula[],
  fitted: FittedTerm,
  sources: readonly Source[],
  scope: TermScope,
): boolean {
  const random = createRandom(1);
  const probes = sources.map((source) => {
    const keys = probeKeys(source, scope.sourceOf(source.name).profile);
    return range(PROBES).map(
      (row) =>
        keys[
          sources.length === 1 && keys.length <= PROBES ? row % keys.length : Math.floor(random.uniform() * keys.length)
        ],
    );
  });
  const expected = ownValues(fitted, sources, probes);
  const size = Math.max(
    ...expected.flat().filter(Number.isFinite).map(Math.abs),
    ...fitted.means.map(Math.abs),
    Number.MIN_VALUE,
  );
  return expected.every((values, row) => {
    function valueOf(name: string): Key {
      const definition = scope.definitionOf(name);
      return definition === undefined
        ? probes[sources.findIndex(({ variable }) => variable.name === name)][row]
        : evaluate(definition, valueOf);
    }
    return values.every(
      (value, k) => Number.isNaN(value) || Math.abs(evaluate(formulas[k], valueOf) - value) <= TOLERANCE * size,
    );
  });
}

function probeKeys(source: Source, { levels = [], quantiles, special = [] }: InputProfile): Key[] {
  const labels = keysOf(source, levels);
  const numbers = (quantiles ?? []).flatMap((x, k, all) => [
    x,
    x + 0.37 * ((all[k + 1] ?? x) - x),
    x + (all[20] - all[0]) * (k - 10) * 0.13,
  ]);
  return [...labels, strangerTo(source, labels), ...special, ...numbers];
}

/** For each row, the term's value for each predictor, or NaN where the model refuses the row. */
function ownValues(fitted: FittedTerm, sources: readonly Source[], probes: readonly (readonly Key[])[]): number[][] {
  const { length } = probes[0];
  const values = new Float64Array(fitted.means.length * length);
  try {
    const columns = new Map(sources.map((source, k) => [source.name, columnOf(source, probes[k])]));
    addTerm(fitted, termRows(fitted.term, new Table([...columns.values()])), values);
  } catch (error) {
    if (!(error instanceof SummandError)) throw error;
    if (length > 1)
      return range(length).flatMap((row) =>
        ownValues(
          fitted,
          sources,
          probes.map((keys) => [keys[row]]),
        ),
      );
    values.fill(NaN);
  }
  return range(length).map((row) => Array.from(fitted.means, (_, k) => values[k * length + row]));
}
