import { formatNumber } from '@summand/additive';
import {
  checkSaved,
  checkShape,
  quote,
  quoteAll,
  SummandError,
  summaryWith,
  Table,
  toTableFor,
  type ModelInput,
  type Registry,
  type SavedModel,
  type Shape,
  type TableInput,
} from '@summand/kernel';
import { createRandom, normalQuantile, shuffle, sum } from '@summand/numerics';
import { factorise, range, transposeTimes } from '@summand/numerics/internal';
import {
  covariateFeatures,
  curveAt,
  hasClasses,
  labelsOf,
  marginValues,
  widthOf,
  type Layout,
} from '../conditional/layout.js';
import { ConditionalDensity, readLayout, termLines, TERMS_SHAPE } from '../conditional/model.js';
import { ResponseDensity, type Mixer } from '../conditional/response.js';
import { saved } from '../common/density.js';
import type { Points } from '../common/input.js';
import { covarianceOf, EFFECTS, withEffects, type Effect, type Structure } from './covariance.js';
import type { SubsetFit } from './solve.js';

type Part = SubsetFit & { readonly clusters: readonly string[] };

interface State {
  readonly layout: Layout;
  readonly by: ModelInput;
  readonly structure: Structure;
  /** The fit to each subset of the clusters. */
  readonly parts: readonly Part[];
  readonly rowCount: number;
  readonly warnings: readonly string[];
}

const PRIOR_DRAWS = 256;

/** The density in each cluster, at the posterior mean of its random effects. A new cluster gets that of the population. */
export class MixedDensity extends ResponseDensity {
  readonly method: string = 'mixed-density';
  readonly rowCount: number;
  readonly clusters: readonly string[];
  /** The variance of each random effect, for the response scaled to [0, 1]. */
  readonly variances: { readonly linear?: number; readonly quadratic?: number; readonly smooth?: number };
  /** The variance of each random slope, by covariate, with that scaled to [0, 1] too. */
  readonly slopeVariances: Readonly<Record<string, number>>;
  readonly correlation?: number;
  /** Laplace's approximation of the marginal log-likelihood, in the response's units. */
  readonly logLikelihood: number;
  readonly converged: boolean;
  readonly #state: State;
  #coefficients?: number[][];

  /** @internal */
  constructor(state: State) {
    super(state.layout, state.warnings);
    const { parts, structure, rowCount, layout } = (this.#state = state);
    const { effects } = structure;
    const average = (read: (parameters: number[]) => number): number =>
      parts.reduce((all, { parameters }) => all + read(parameters) / parts.length, 0);
    this.rowCount = rowCount;
    this.clusters = parts.flatMap(({ clusters }) => clusters);
    const variances = effects.map((effect, j) => [effect, average((own) => Math.exp(own[j]))]);
    this.variances = Object.fromEntries(variances.slice(0, firstSlope(structure)));
    this.slopeVariances = Object.fromEntries(variances.slice(firstSlope(structure)));
    if (structure.correlated) this.correlation = average((own) => Math.tanh(own[effects.length]));
    const logWidth = hasClasses(layout.response) ? 0 : Math.log(this.domain![1] - this.domain![0]);
    this.logLikelihood = parts.reduce((all, part) => all + part.logLikelihood, -rowCount * logWidth);
    this.converged = parts.every(({ converged }) => converged);
  }

  override get inputs(): ModelInput[] {
    return [...super.inputs, this.#state.by];
  }

  /** The density of a typical cluster, whose random effects are zero. */
  population(): ConditionalDensity {
    return this.#averageOf(this.#state.parts.map(({ coefficients }) => ({ coefficients })));
  }

  /** The density averaged over new clusters, by 256 draws of their effects. It is wider than that of the population. */
  marginal(): ConditionalDensity {
    const { layout, parts, structure } = this.#state;
    const size = structure.owners.length;
    const pairs = Math.ceil(PRIOR_DRAWS / 2 / parts.length);
    const random = createRandom(1);
    return this.#averageOf(
      parts.flatMap(({ coefficients, parameters }): { coefficients: number[]; offsets?: number[][] }[] => {
        const root = factorise(covarianceOf(structure, parameters), size);
        // Each coordinate takes evenly spaced normal quantiles, in its own order.
        const halves = range(size).map(() =>
          shuffle(
            range(pairs).map((k) => Math.sign(random.normal()) * normalQuantile(0.5 + (k + 0.5) / (2 * pairs))),
            random,
          ),
        );
        const normals = range(pairs).map((k) => Float64Array.from(halves, (half) => half[k]));
        const draws = normals.map((z) => Array.from(transposeTimes(root, z)));
        const offsets = [...draws, ...draws.map((draw) => draw.map((value) => -value))];
        if (!structure.slopes) return [{ coefficients, offsets }];
        return offsets.map((draw) => ({ coefficients: withEffects(layout, structure, coefficients, draw) }));
      }),
    );
  }

  /** The least and the greatest population density of the subsets, at each row. */
  envelope(points: Points): { lower: Float64Array; upper: Float64Array } {
    const each = this.#state.parts.map(({ coefficients }) => this.#averageOf([{ coefficients }]).density(points));
    const [lower, upper] = [Math.min, Math.max].map((pick) =>
      each[0].map((_, row) => pick(...each.map((own) => own[row]))),
    );
    return { lower, upper };
  }

  /** The clusters by falling Kullback-Leibler divergence from the population, averaged over the rows of `given`. */
  divergences(given?: TableInput): { cluster: string; divergence: number }[] {
    const { layout, parts } = this.#state;
    if (given === undefined && layout.covariates.length > 0)
      throw new SummandError(
        'invalid-option',
        `This needs given values of ${quoteAll(layout.covariates.map(({ name }) => name))}.`,
      );
    const table = given === undefined ? new Table([], 1) : toTableFor(given, this.inputs);
    const xs = layout.covariates.map((margin) => marginValues(margin, table));
    const xAt = covariateFeatures(layout, xs);
    const own = this.#clusterCoefficients();
    const totals = this.clusters.map(() => 0);
    for (let row = 0; row < table.rowCount; row++) {
      const features = xAt(row);
      const curves = parts.map(({ coefficients }) => curveAt(layout, coefficients, features));
      const typical = this.lawOf(curves).masses;
      own.forEach((coefficients, i) => {
        const curve = curveAt(layout, coefficients, features);
        const terms = this.lawOf([curve]).masses.map((p, q) =>
          p > 0 && typical[q] > 0 ? p * Math.log(p / typical[q]) : 0,
        );
        totals[i] += sum(terms) / table.rowCount;
      });
    }
    return this.clusters
      .map((cluster, i) => ({ cluster, divergence: totals[i] }))
      .sort((a, b) => b.divergence - a.divergence);
  }

  summary(): string {
    const { layout, by, parts } = this.#state;
    const given = layout.covariates.length > 0 ? ` given ${quoteAll(layout.covariates.map(({ name }) => name))}` : '';
    const variances = Object.entries(this.variances).map(([name, value]) => `${name} ${formatNumber(value)}`);
    for (const [name, value] of Object.entries(this.slopeVariances))
      variances.push(`slope in ${quote(name)} ${formatNumber(value)}`);
    const correlation = this.correlation === undefined ? '' : `; correlation ${formatNumber(this.correlation, 2)}`;
    const lines = [
      `Density of ${quote(this.target)}${given}, from ${this.rowCount} rows in ${this.clusters.length} clusters of ${quote(by.name)}.`,
      `Variances of the random effects: ${variances.join(', ')}${correlation}.`,
      ...(parts.length > 1 ? [`It is the average of ${parts.length} subsets.`] : termLines(parts[0].terms)),
    ];
    return summaryWith(lines.join('\n'), this.warnings);
  }

  toJSON(): SavedModel {
    return saved('mixed-density', this.#state);
  }

  /** @internal */
  protected mixer(table: Table, warnings: string[]): Mixer {
    const { layout, parts, by } = this.#state;
    const known = this.#clusterCoefficients();
    const numbers = new Map(this.clusters.map((name, i) => [name, i]));
    const labels = labelsOf(table, by.name);
    const unseen = [...new Set(labels.filter((label) => !numbers.has(label)))];
    if (unseen.length > 0) warnings.push(`New clusters get the density of the population: ${quoteAll(unseen)}.`);
    const key = (row: number): number => numbers.get(labels[row]) ?? -1;
    return {
      key,
      curves(features, row) {
        if (key(row) < 0) return parts.map(({ coefficients }) => curveAt(layout, coefficients, features));
        return [curveAt(layout, known[key(row)], features)];
      },
    };
  }

  #clusterCoefficients(): number[][] {
    const { layout, parts, structure } = this.#state;
    return (this.#coefficients ??= parts.flatMap(({ coefficients, effects }) =>
      effects.map((effect) => withEffects(layout, structure, coefficients, effect)),
    ));
  }

  #averageOf(parts: { coefficients: number[]; offsets?: number[][] }[]): ConditionalDensity {
    const { rowCount, converged, warnings } = this;
    const { layout, parts: fits } = this.#state;
    return new ConditionalDensity({
      layout,
      parts,
      rowCount,
      terms: fits.length > 1 ? [] : fits[0].terms,
      converged,
      warnings,
    });
  }
}

/** The position in `effects` of the first that is a slope. */
function firstSlope({ effects, owners, slopes }: Structure): number {
  return slopes?.length ? owners[owners.length - slopes.length] : effects.length;
}

export function readMixedDensity(source: SavedModel, registry: Registry): MixedDensity {
  const state: unknown = source;
  const numbers: Shape = ['number'];
  const shape: Shape = {
    layout: 'object',
    by: { name: 'string', type: (type) => type === 'numeric' || type === 'factor' },
    structure: {
      effects: ['string'],
      owners: numbers,
      correlated: 'boolean',
      'slopes?': [{ ofX: 'number', ofY: 'number', center: 'number' }],
    },
    parts: [
      {
        coefficients: numbers,
        parameters: numbers,
        effects: [numbers],
        clusters: ['string'],
        terms: TERMS_SHAPE,
        logLikelihood: 'number',
        converged: 'boolean',
      },
    ],
    rowCount: 'number',
    warnings: ['string'],
  };
  checkShape<State>(state, shape, 'model');
  const layout = readLayout(state.layout, state.parts, registry);
  const { effects, owners, correlated, slopes = [] } = state.structure;
  const isWhole = (part: Part): boolean =>
    part.parameters.length === effects.length + Number(correlated) &&
    part.effects.length === part.clusters.length &&
    part.effects.every(({ length }) => length === owners.length);
  const isOwned =
    slopes.length < owners.length &&
    owners.length - slopes.length <= widthOf(state.layout.response) &&
    slopes.every(({ ofX, ofY }) => layout.ofX.some((a, p) => a === ofX && layout.ofY[p] === ofY)) &&
    effects.slice(0, firstSlope(state.structure)).every((name) => EFFECTS.includes(name as Effect)) &&
    owners.every((owner) => owner === -1 || owner in effects);
  checkSaved(isOwned && state.parts.every(isWhole), 'its random effects do not match');
  return new MixedDensity({ ...state, layout });
}
