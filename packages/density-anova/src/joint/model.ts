import { formatNumber, formatTable } from '@summand/additive';
import {
  checkSaved,
  checkShape,
  printable,
  quoteAll,
  summaryWith,
  type Registry,
  type SavedModel,
  type Shape,
  type Table,
} from '@summand/kernel';
import { isZero, norm } from '@summand/numerics';
import { times } from '@summand/numerics/internal';
import { withBasis } from '../common/basis.js';
import { Density, saved } from '../common/density.js';
import { isInterval, sampleStream, tableOf, type Interval } from '../common/input.js';
import { logStretch, TRANSFORM_SHAPE, unitOf, valueOf, type Scale, type Transform } from '../common/scale.js';
import { Baseline, rotatedFeatures, type BaselineState, type Rotation } from './baseline.js';
import { blocksOf, boundsOf, Design, variancesOf, type Terms } from './design.js';
import type { Field, Normalizer } from './integrate.js';
import { sampleField } from './sample.js';

/** Two columns that are dependent given the rest. `strength` is the standard deviation of their term under the baseline. */
export interface DensityEdge {
  readonly from: string;
  readonly to: string;
  readonly strength: number;
}

interface State {
  readonly columns: readonly string[];
  readonly domain: readonly Interval[];
  readonly transforms?: readonly (Transform & { readonly column: number })[];
  readonly terms: Terms;
  readonly baselines: readonly BaselineState[];
  readonly rotations: readonly Rotation[];
  readonly coefficients: readonly number[];
  readonly normalizer: Normalizer;
  readonly rowCount: number;
  readonly lambda?: number;
  readonly budget?: number;
  readonly gap: number;
  readonly refitted: boolean;
  readonly warnings: readonly string[];
}

const BATCH = 8192;

/** A fitted log-density ANOVA, with its conditional-independence graph. */
export class JointDensity extends Density {
  readonly method: string = 'joint-density';
  readonly rowCount: number;
  /** The strongest first. */
  readonly edges: readonly DensityEdge[];
  readonly normalizer: Normalizer;
  readonly lambda?: number;
  readonly budget?: number;
  /** The squared length of the last proximal gradient. A fit that has not converged is never returned. */
  readonly gap: number;
  /** Whether the chosen terms were fitted again by likelihood. `lambda` and `gap` are those of the first fit. */
  readonly refitted: boolean;
  /** The columns that were fitted on a transformed scale. */
  readonly transformed: readonly string[];
  readonly #scales: readonly Scale[];
  readonly #state: State;
  readonly #field: Field;

  /** @internal */
  constructor(state: State) {
    super(state.columns, state.domain, state.warnings);
    const { terms, rotations, columns } = (this.#state = state);
    this.#scales = state.domain.map((domain, j) => ({
      domain,
      transform: state.transforms?.find(({ column }) => column === j),
    }));
    this.transformed = columns.filter((_, j) => this.#scales[j].transform);
    const beta = Float64Array.from(state.coefficients);
    this.#field = { terms, rotations, beta, baselines: state.baselines.map((own) => new Baseline(own)) };
    const scaled = variancesOf(terms, rotations).map((variance, p) => Math.sqrt(variance) * beta[p]);
    const spreads = blocksOf(terms, scaled).map(norm);
    this.edges = terms.pairs
      .map(([j, k], e) => ({ from: columns[j], to: columns[k], strength: spreads[columns.length + e] }))
      .filter(({ strength }) => strength > 0)
      .sort((a, b) => b.strength - a.strength);
    this.rowCount = state.rowCount;
    this.normalizer = state.normalizer;
    this.lambda = state.lambda;
    this.budget = state.budget;
    this.gap = state.gap;
    this.refitted = state.refitted;
  }

  sample(count: number, options: { readonly seed?: number } = {}): Table {
    const random = sampleStream(count, options);
    if (this.columns.length === 1)
      return tableOf(this.columns, [this.quantile(new Float64Array(count).map(() => random.uniform()))]);
    const points = sampleField(this.#field, count, random);
    return tableOf(
      this.columns,
      points.map((column, j) => column.map((u) => valueOf(u, this.#scales[j]))),
    );
  }

  summary(): string {
    const { edges, lambda, columns, rowCount } = this;
    const head = `Density of ${quoteAll(columns)}, from ${rowCount} rows${lambda === undefined ? '' : `, at λ = ${formatNumber(lambda)}`}.`;
    if (columns.length === 1)
      return summaryWith(
        `${head}\nQuartiles: ${Array.from(this.quantile([0.25, 0.5, 0.75]), (q) => formatNumber(q)).join(', ')}`,
        this.warnings,
      );
    const rows = edges.map(({ from, to, strength }) => [printable(from), printable(to), formatNumber(strength, 2)]);
    const count = `${edges.length} of ${(columns.length * (columns.length - 1)) / 2} pairs are edges.`;
    const lines = [
      head,
      count,
      ...(rows.length > 0 ? ['', ...formatTable([['Edge', '', 'Strength'], ...rows], [2])] : []),
    ];
    return summaryWith(lines.join('\n'), this.warnings);
  }

  toJSON(): SavedModel {
    return saved('joint-density', this.#state);
  }

  protected logDensityAt(columns: readonly Float64Array[]): Float64Array {
    const { terms, rotations, baselines, beta } = this.#field;
    const result = new Float64Array(columns[0].length);
    for (let first = 0; first < result.length; first += BATCH) {
      const points = columns.map((column, j) =>
        column.subarray(first, first + BATCH).map((x) => unitOf(x, this.#scales[j])),
      );
      const isInside = (i: number): boolean => points.every((column) => column[i] >= 0 && column[i] <= 1);
      const logs = new Design(terms, rotations, points).apply(beta).map((g, i) => {
        const margins = isInside(i)
          ? baselines.map(
              (baseline, j) => baseline.logDensity(points[j][i]) - logStretch(columns[j][first + i], this.#scales[j]),
            )
          : [-Infinity];
        return margins.includes(-Infinity)
          ? -Infinity
          : margins.reduce((all, value) => all + value, g - this.normalizer.value);
      });
      result.set(logs, first);
    }
    return result;
  }

  /** With one column, the main effect is one more factor of the baseline. */
  protected line(): { cdf: (x: number) => number; quantile: (p: number) => number } {
    const { baselines, rotations, beta } = this.#field;
    const [scale] = this.#scales;
    const effect = (points: Float64Array): Float64Array =>
      times(rotatedFeatures(rotations[0], points), points.length, beta);
    const law = isZero(beta) ? baselines[0] : new Baseline(baselines[0].state, effect);
    return { cdf: (x) => law.cdf(unitOf(x, scale)), quantile: (p) => valueOf(law.quantile(p), scale) };
  }
}

export function readJointDensity(source: SavedModel, registry: Registry): JointDensity {
  const state: unknown = source;
  const numbers: Shape = ['number'];
  const isCount = (value: unknown): boolean => Number.isInteger(value) && (value as number) > 0;
  const shape: Shape = {
    columns: ['string'],
    domain: [isInterval],
    'transforms?': [{ column: 'number', ...TRANSFORM_SHAPE }],
    terms: { columnCount: isCount, mainSize: isCount, rank: isCount, pairs: [numbers] },
    baselines: [{ shape: numbers, curve: numbers }],
    rotations: [{ center: numbers, vectors: numbers, variances: numbers }],
    coefficients: numbers,
    normalizer: { value: 'number', error: 'number', effectiveShare: 'number' },
    rowCount: 'number',
    'lambda?': 'number',
    'budget?': 'number',
    gap: 'number',
    refitted: 'boolean',
    warnings: ['string'],
  };
  checkShape<State>(state, shape, 'model');
  const { columns, domain, terms, baselines, rotations, coefficients } = state;
  const { columnCount, mainSize, rank, pairs } = terms;
  checkSaved(
    [columns, domain, baselines, rotations].every(({ length }) => length === columnCount),
    'its columns do not match',
  );
  checkSaved(
    baselines.every((own) => own.shape.length === 2 && own.shape.every((a) => a > 0)),
    'a baseline is not a density',
  );
  const isWhole = ({ center, vectors, variances }: Rotation): boolean =>
    center.length > 0 && variances.length === mainSize && vectors.length === mainSize * center.length;
  checkSaved(rank <= mainSize && rotations.every(isWhole), 'its functions do not match');
  checkSaved(
    pairs.every(([j, k]) => j in columns && k in columns && j < k),
    'a pair has an unknown column',
  );
  checkSaved(coefficients.length === boundsOf(terms).at(-1), 'its coefficients do not match its terms');
  return new JointDensity({ ...state, rotations: rotations.map((own) => withBasis(own, own.center.length, registry)) });
}
