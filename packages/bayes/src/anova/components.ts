// The functional ANOVA I_S = Π_{i∈S}(I − Eᵢ) Π_{j∉S} Eⱼ f of a sum of parts (Zhou, 2019, equation 5.3).
import { checkpoint, type Random } from '@summand/kernel';
import { dot } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { average, spreadOf } from '../data.js';
import { axisOf, centreAlong, productOf, scatter, type Axis, type Marginal } from './grid.js';

/** One summand of the function, which reads only some variables. */
export interface Part {
  readonly variables: readonly number[];
  /** Takes an array for each of its variables. Gives one for each draw and output, the outputs running fastest. */
  evaluate(columns: readonly Float64Array[]): Promise<Float64Array[]>;
}

export interface AnovaProblem {
  readonly parts: readonly Part[];
  readonly variables: readonly (Marginal & { readonly name: string; readonly levels?: readonly string[] })[];
  readonly draws: number;
  readonly outputs: number;
  readonly order: number;
  readonly gridSize?: number;
  readonly samples?: number;
  readonly random: Random;
  readonly signal?: AbortSignal;
  readonly onDone?: (fraction: number) => void;
}

/** A main effect or an interaction. */
export type AnovaTerm = {
  /** The columns' names, joined by colons. */
  readonly name: string;
  readonly columns: readonly string[];
  /** The root mean square of the term: its mean over the draws, and its standard deviation. */
  readonly strength: number;
  readonly deviation: number;
  /** For each column, the values or labels at which the term was read. */
  readonly grid: readonly (readonly (number | string)[])[];
  /** The term on that grid, the first column running fastest. With more than two classes, one grid follows another. */
  readonly values: readonly number[];
  readonly deviations: readonly number[];
};

/** A function as a sum of main effects and interactions. */
export type Decomposition = {
  /** From the strongest down. A term that is absent is zero, or too weak to have been examined. */
  readonly terms: readonly AnovaTerm[];
  readonly warnings: readonly string[];
};

/** By the order of the term, from 1. */
const GRID_SIZES = [32, 16, 8, 5];
const SAMPLES = [128, 32, 16, 16];
const MOST_TERMS = [200, 45, 20, 5];
const MOST_PAIRED = 30;
const MOST_CELLS = { default: 20_000, given: 1_000_000 };
const MOST_POINTS = 32_768;
const PROBES = 128;

export async function anovaOf(problem: AnovaProblem): Promise<Decomposition> {
  const { sets, skipped } = await candidateSets(problem);
  const terms: AnovaTerm[] = [];
  let left = skipped;
  for (const [k, set] of sets.entries()) {
    const axes = set.map((j) => axisOf(problem.variables[j], problem.gridSize ?? GRID_SIZES[set.length - 1]));
    if (cellsOf(axes) > MOST_CELLS[problem.gridSize ? 'given' : 'default']) left++;
    else terms.push(await termOf(problem, set, axes));
    problem.onDone?.((k + 1) / sets.length);
  }
  const warnings =
    left > 0
      ? [`The decomposition leaves out ${left} possible terms, which looked weakest or had too large a grid.`]
      : [];
  return { terms: terms.sort((a, b) => b.strength - a.strength), warnings };
}

function cellsOf(axes: readonly Axis[]): number {
  return axes.reduce((count, { values }) => count * values.length, 1);
}

/** A term is zero unless Δⱼf is not for each of its variables, and ΔᵢΔⱼf is not for each of its pairs. */
async function candidateSets(problem: AnovaProblem): Promise<{ sets: number[][]; skipped: number }> {
  const { parts, variables, random } = problem;
  const [first, second] = [0, 1].map(() => scatter(variables, PROBES, random).columns);
  const known = parts.map(() => new Map<string, Float64Array[]>());
  async function sizeOf(set: readonly number[]): Promise<number> {
    await checkpoint(problem.signal);
    const change = new Float64Array(PROBES);
    const corners = set.reduce<number[][]>((all, j) => all.flatMap((corner) => [corner, [...corner, j]]), [[]]);
    let size = 0;
    for (let output = 0; output < problem.outputs; output++) {
      change.fill(0);
      for (const [m, part] of parts.entries()) {
        for (const corner of holds(part, set) ? corners : []) {
          const values =
            known[m].get(corner.join()) ??
            (await part.evaluate(part.variables.map((j) => (corner.includes(j) ? second : first)[j])));
          if (corner.length < 2) known[m].set(corner.join(), values);
          // Each probe reads another draw, so that all of them count.
          for (let i = 0; i < PROBES; i++)
            change[i] += (-1) ** corner.length * values[(i % problem.draws) * problem.outputs + output][i];
        }
      }
      size += dot(change, change);
    }
    return size;
  }
  const sizes = new Map<string, number>();
  const sizeAt = (...set: number[]): number => sizes.get(set.join()) ?? 0;
  const mains = range(variables.length).filter((j) => parts.some((part) => holds(part, [j])));
  for (const j of mains) sizes.set(String(j), await sizeOf([j]));
  mains.sort((a, b) => sizeAt(b) - sizeAt(a));
  const floor = 1e-14 * sizeAt(mains[0]);
  const moving = mains.filter((j) => sizeAt(j) > floor);
  const paired = moving.slice(0, MOST_PAIRED).sort((a, b) => a - b);
  const sets = mains.slice(0, MOST_TERMS[0]).map((j) => [j]);
  let skipped = Math.max(0, moving.length - MOST_TERMS[0]);
  if (problem.order > 1) skipped += (moving.length * (moving.length - 1) - paired.length * (paired.length - 1)) / 2;
  for (let order = 2, last = paired.map((j) => [j]); order <= problem.order; order++) {
    const grown = last
      .flatMap((set) => paired.filter((j) => j > set.at(-1)!).map((j) => [...set, j]))
      .filter((set) => parts.some((part) => holds(part, set)));
    if (order === 2) for (const pair of grown) sizes.set(pair.join(), await sizeOf(pair));
    const bound = (set: number[]): number =>
      Math.min(...set.flatMap((j, k) => set.slice(0, k).map((i) => sizeAt(i, j))));
    const possible = grown.filter((set) => bound(set) > floor).sort((a, b) => bound(b) - bound(a));
    last = possible.slice(0, MOST_TERMS[order - 1]);
    skipped += possible.length - last.length;
    sets.push(...last);
  }
  return { sets, skipped };
}

function holds(part: Part, set: readonly number[]): boolean {
  return set.every((j) => part.variables.includes(j));
}

/** The parts are added before the norm is taken, since they can cancel. */
async function termOf(problem: AnovaProblem, set: readonly number[], axes: readonly Axis[]): Promise<AnovaTerm> {
  const { draws, outputs } = problem;
  const grid = productOf(axes);
  const tables = range(draws * outputs).map(() => new Float64Array(grid.weights.length));
  for (const part of problem.parts) if (holds(part, set)) await addAverage(problem, part, set, grid.columns, tables);
  for (const table of tables) centreAlong(table, axes);
  const squares = tables.map((table) =>
    dot(
      table.map((value) => value * value),
      grid.weights,
    ),
  );
  const [strength, deviation] = spreadOf(
    range(draws).map((d) => Math.sqrt(average(squares.slice(d * outputs, (d + 1) * outputs)))),
  );
  const cells = range(outputs).flatMap((output) =>
    Array.from(grid.weights, (_, i) => spreadOf(range(draws).map((d) => tables[d * outputs + output][i]))),
  );
  const own = set.map((j) => problem.variables[j]);
  return {
    name: own.map(({ name }) => name).join(':'),
    columns: own.map(({ name }) => name),
    strength,
    deviation,
    grid: axes.map(({ values }, k) => Array.from(values, (value) => own[k].levels?.[value] ?? value)),
    values: cells.map(([mean]) => mean),
    deviations: cells.map(([, spread]) => spread),
  };
}

/** Every cell averages over the same points of the other variables, so that sampling error makes no false interaction. */
async function addAverage(
  problem: AnovaProblem,
  part: Part,
  set: readonly number[],
  grid: readonly Float64Array[],
  tables: readonly Float64Array[],
): Promise<void> {
  const others = part.variables.filter((j) => !set.includes(j));
  const marginals = others.map((j) => problem.variables[j]);
  const samples = problem.samples ?? SAMPLES[set.length - 1];
  const axes = marginals.map((marginal) => axisOf(marginal, problem.gridSize ?? GRID_SIZES[set.length - 1]));
  const rest = cellsOf(axes) <= samples ? productOf(axes) : scatter(marginals, samples, problem.random);
  const cells = grid[0].length;
  const chunk = Math.ceil(MOST_POINTS / cells);
  for (let first = 0; first < rest.weights.length; first += chunk) {
    await checkpoint(problem.signal);
    const count = Math.min(chunk, rest.weights.length - first);
    const columns = part.variables.map((j) => {
      const [column, own, other] = [
        new Float64Array(count * cells),
        grid[set.indexOf(j)],
        rest.columns[others.indexOf(j)],
      ];
      for (let m = 0; m < count; m++) {
        if (own) column.set(own, m * cells);
        else column.fill(other[first + m], m * cells, (m + 1) * cells);
      }
      return column;
    });
    (await part.evaluate(columns)).forEach((values, channel) => {
      const table = tables[channel];
      for (let m = 0; m < count; m++)
        for (let i = 0, weight = rest.weights[first + m]; i < cells; i++) table[i] += weight * values[m * cells + i];
    });
  }
}
