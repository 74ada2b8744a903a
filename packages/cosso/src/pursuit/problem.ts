// The dictionary of basis pursuit on the training rows. Products of two columns' functions are formed only when used.
import type { TrainingData } from '@summand/additive';
import { likelihoodOf } from '@summand/additive/internal';
import { SummandError } from '@summand/kernel';
import { addScaled, createRandom, crossProduct, denseBlock, dot } from '@summand/numerics';
import type { Likelihood } from '@summand/solver/internal';
import { anovaKernel, type AnovaKernelState } from '@summand/standard';
import { emptyFit, withIntercept } from '../common/dense-fit.js';
import { SLACK, type Dictionary, type LassoFit, type Support } from '../common/lasso.js';
import type { Component, TermValues } from '../common/terms.js';
import { atomsReader, atomValues, sideFunctions, type Atom } from './atoms.js';
import { drawKnots } from './knots.js';

/** The kinds of atom, each with a λ of its own. Contrasts count as linear. */
export const KINDS = ['linear', 'smooth', 'linearLinear', 'linearSmooth', 'smoothSmooth'] as const;

export interface PursuitSettings {
  readonly components: readonly Component[];
  /** The rows that are knots, or how many to draw. */
  readonly knots: number | readonly number[];
  readonly clusterKnots: boolean;
  readonly seed?: number;
  /** The kinds that share each λ. */
  readonly groups: readonly (readonly number[])[];
  /** For each kind, its λ if that is fixed. */
  readonly given: readonly (number | undefined)[];
  readonly norm: 1 | 2;
  readonly centered: boolean;
}

interface Side {
  readonly state: AnovaKernelState;
  readonly functions: readonly Float64Array[];
  /** For each knot, the first function with the same position. */
  readonly atKnot: readonly number[];
  /** The products of all its functions with a vector. */
  products(r: Float64Array): Float64Array;
}

const MOST_CELLS = 6e7;

export class PursuitProblem {
  /** Grouped by component. A key is a position in this list. */
  readonly atoms: { readonly component: number; readonly atom: Atom; readonly kind: number }[] = [];
  readonly likelihood: Likelihood;
  readonly empty: LassoFit<number>;
  readonly total: number;
  private readonly sides: Side[][];

  constructor(
    readonly data: TrainingData,
    readonly settings: PursuitSettings,
  ) {
    const { components, clusterKnots, seed } = settings;
    this.likelihood = likelihoodOf(data, { method: 'basis pursuit', smoothedKink: false });
    this.empty = { ...emptyFit(this.likelihood), keys: [] };
    const names = new Set(components.flatMap(({ columns }) => columns));
    const knots =
      typeof settings.knots === 'number'
        ? drawKnots(data.table.select([...names]), settings.knots, clusterKnots, createRandom(seed).fork(0))
        : settings.knots;
    if (names.size * (knots.length + 1) * data.table.rowCount > MOST_CELLS) {
      const size = `${names.size} columns with ${knots.length} knots on ${data.table.rowCount} rows`;
      throw new SummandError(
        'limit-exceeded',
        `Basis pursuit cannot hold ${size}. Use fewer knots or columns, or cosso.`,
      );
    }
    const byName = new Map([...names].map((name) => [name, learnSide(data, name, knots)]));
    this.total = this.likelihood.totalWeight;
    this.sides = components.map(({ columns }) => columns.map((name) => byName.get(name)!));
    this.sides.forEach((sides, component) => {
      for (const { atom, kind } of listAtoms(sides)) this.atoms.push({ component, atom, kind });
    });
  }

  column(key: number): Float64Array {
    const { component, atom } = this.atoms[key];
    return atomValues(
      this.sides[component].map(({ functions }) => functions),
      atom,
    );
  }

  design({ keys }: Support<number>): Float64Array {
    return withIntercept(
      keys.map((key) => this.column(key)),
      this.data.table.rowCount,
    );
  }

  /** The size of each atom's product with the gradient, over the total weight. */
  slopes(gradient: Float64Array): Float64Array {
    let [current, cache] = [-1, new Map<string, Float64Array>()];
    return Float64Array.from(this.atoms, ({ component, atom, kind }, key) => {
      const sides = this.sides[component];
      if (KINDS[kind] === 'smoothSmooth') return Math.abs(dot(this.column(key), gradient)) / this.total;
      if (component !== current) [current, cache] = [component, new Map()];
      // One pass gives all the functions of one side, times a linear function of the other.
      const free = atom.length === 2 && isSmooth(sides[1], atom[1]) ? 1 : 0;
      const name = `${free} ${atom[1 - free]}`;
      if (!cache.has(name)) {
        const other = sides[1 - free]?.functions[atom[1 - free]];
        cache.set(name, sides[free].products(other ? gradient.map((value, i) => value * other[i]) : gradient));
      }
      return Math.abs(cache.get(name)![atom[free]]) / this.total;
    });
  }

  /** The lasso with a λ for each kind, on the components that are `allowed`. */
  dictionary(lambdas: readonly number[], allowed?: ReadonlySet<number>): Dictionary<number> {
    const { atoms } = this;
    return {
      column: (key) => this.column(key),
      penalty: (key) => this.total * lambdas[atoms[key].kind],
      violators: (gradient) => {
        const ratios = this.slopes(gradient).map((slope, key) => slope / lambdas[atoms[key].kind]);
        const keys = [...atoms.keys()].filter(
          (key) => ratios[key] > SLACK && (allowed?.has(atoms[key].component) ?? true),
        );
        // Neighbouring knots say the same, so each component's worst atoms go ahead of the rest.
        const counts = new Int32Array(this.sides.length);
        const turns = new Map(
          keys.sort((a, b) => ratios[b] - ratios[a]).map((key) => [key, counts[atoms[key].component]++]),
        );
        return keys.sort((a, b) => turns.get(a)! - turns.get(b)!);
      },
    };
  }

  /** Each component of a fit. One with no atoms is zero. */
  terms({ keys, beta }: Support<number>): TermValues[] {
    return this.settings.components.map((component, v) => {
      const own = [...keys.keys()].filter((j) => this.atoms[keys[j]].component === v);
      const values = new Float64Array(this.data.table.rowCount);
      for (const j of own) addScaled(values, beta[j + 1], this.column(keys[j]));
      const state = { sides: this.sides[v].map((side) => side.state), atoms: own.map((j) => this.atoms[keys[j]].atom) };
      return {
        term: { ...component, basis: atomsReader(), state },
        coefficients: Float64Array.from(own, (j) => beta[j + 1]),
        degreesOfFreedom: own.length,
        values,
      };
    });
  }

  /** The empirical norm of each component. */
  importance(terms: readonly TermValues[]): number[] {
    const { weights } = this.data.response;
    const { norm, centered } = this.settings;
    return terms.map(({ values }) => {
      const mean = centered ? dot(values, weights) / this.total : 0;
      const sizes = values.map((value) => Math.abs(value - mean));
      return norm === 1
        ? dot(sizes, weights) / this.total
        : Math.sqrt(crossProduct(sizes, sizes, sizes.length, weights)[0] / this.total);
    });
  }
}

/** A numeric column with two values is a two-level factor: its k₁ is the contrast ±½, and it has no smooth part. */
function learnSide({ table, response }: TrainingData, name: string, rows: readonly number[]): Side {
  const column = table.column(name);
  const learned = anovaKernel({ knots: rows }).learn([column], { weights: response.weights, warn() {} });
  const { range } = learned.margins[0];
  const isCurved = column.type === 'numeric' && column.values.some((value) => value > range![0] && value < range![1]);
  const knots = isCurved ? learned.knots[0] : [];
  const state = { ...learned, knots: [knots] };
  const functions = sideFunctions(state, column);
  const block = denseBlock(functions);
  return {
    state,
    functions,
    atKnot: knots.map((knot) => 1 + knots.indexOf(knot)),
    products(r) {
      const out = new Float64Array(block.size);
      block.transposeMultiply(r, out);
      return out;
    },
  };
}

function isSmooth({ atKnot }: Side, index: number): boolean {
  return atKnot.length > 0 && index > 0;
}

/** The distinct atoms of a main effect or a pair, with their positions in {@link KINDS}. */
function listAtoms(sides: readonly Side[]): { atom: Atom; kind: number }[] {
  const linear = sides.map((side) => [...side.functions.keys()].filter((j) => !isSmooth(side, j)));
  const smooth = sides.map(({ atKnot }) => [...new Set(atKnot)]);
  const cross = (left: number[], right: number[]): Atom[] => left.flatMap((a) => right.map((b) => [a, b]));
  const byKind =
    sides.length === 1
      ? [linear[0].map((j) => [j]), smooth[0].map((j) => [j])]
      : [
          [],
          [],
          cross(linear[0], linear[1]),
          [...cross(smooth[0], linear[1]), ...cross(linear[0], smooth[1])],
          [
            ...new Map(
              sides[0].atKnot
                .slice(0, sides[1].atKnot.length)
                .map((a, j) => [`${a} ${sides[1].atKnot[j]}`, [a, sides[1].atKnot[j]]]),
            ).values(),
          ],
        ];
  return byKind.flatMap((atoms, kind) => atoms.map((atom) => ({ atom, kind })));
}
