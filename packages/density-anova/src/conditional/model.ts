import { formatNumber, formatTable } from '@summand/additive';
import {
  checkSaved,
  checkShape,
  printable,
  quote,
  quoteAll,
  summaryWith,
  type Registry,
  type SavedModel,
  type Shape,
} from '@summand/kernel';
import { withBasis } from '../common/basis.js';
import { saved } from '../common/density.js';
import { SPLINES, type Spline } from '../common/features.js';
import { isInterval } from '../common/input.js';
import { TRANSFORM_SHAPE } from '../common/scale.js';
import { curveAt, hasClasses, widthOf, type Layout, type Margin } from './layout.js';
import { ResponseDensity, type Mixer } from './response.js';
import type { DensityTerm } from './smoothing.js';

interface State {
  readonly layout: Layout;
  /** The density is the average over the parts, and over the offsets of each to the first functions of y. */
  readonly parts: readonly {
    readonly coefficients: readonly number[];
    readonly offsets?: readonly (readonly number[])[];
  }[];
  readonly rowCount: number;
  readonly terms: readonly DensityTerm[];
  readonly statistics?: { readonly logLikelihood: number; readonly score: number; readonly gap: number };
  readonly converged: boolean;
  readonly warnings: readonly string[];
}

/** A term with fewer degrees of freedom than this has dropped out. */
const NEGLIGIBLE = 0.05;

export const TERMS_SHAPE: Shape = [{ name: 'string', lambda: 'number', degreesOfFreedom: 'number' }];

/** A fitted conditional density. */
export class ConditionalDensity extends ResponseDensity {
  readonly method: string = 'conditional-density';
  readonly rowCount: number;
  /** The penalised terms. */
  readonly terms: readonly DensityTerm[];
  /** The names of those that the smoothing has left in the model. */
  readonly selected: readonly string[];
  /** The log-likelihood and the cross-validation score in the response's units, and the Newton decrement. */
  readonly statistics?: { readonly logLikelihood: number; readonly score: number; readonly gap: number };
  readonly converged: boolean;
  readonly #state: State;

  /** @internal */
  constructor(state: State) {
    super(state.layout, state.warnings);
    this.#state = state;
    this.rowCount = state.rowCount;
    this.terms = state.terms;
    this.selected = state.terms.filter((term) => term.degreesOfFreedom >= NEGLIGIBLE).map(({ name }) => name);
    this.statistics = state.statistics;
    this.converged = state.converged;
  }

  summary(): string {
    const { statistics, inputs } = this;
    const given = inputs.length > 0 ? ` given ${quoteAll(inputs.map(({ name }) => name))}` : '';
    const fit = statistics ? ` Log-likelihood ${statistics.logLikelihood.toFixed(2)}.` : '';
    const lines = [
      `Density of ${quote(this.target)}${given}, from ${this.rowCount} rows.${fit}`,
      ...termLines(this.terms),
    ];
    return summaryWith(lines.join('\n'), this.warnings);
  }

  toJSON(): SavedModel {
    return saved('conditional-density', this.#state);
  }

  /** @internal */
  protected mixer(): Mixer {
    const { layout, parts } = this.#state;
    return {
      key: () => 0,
      curves: (features) =>
        parts.flatMap(({ coefficients, offsets = [[]] }) => {
          const curve = curveAt(layout, coefficients, features);
          return offsets.map((offset) => shifted(curve, offset));
        }),
    };
  }
}

function shifted(curve: Float64Array, offset: ArrayLike<number>): Float64Array {
  const result = curve.slice();
  for (let k = 0; k < offset.length; k++) result[k] += offset[k];
  return result;
}

export function termLines(terms: readonly DensityTerm[]): string[] {
  const rows = terms.map(({ name, degreesOfFreedom: df }) => [
    printable(name),
    df < NEGLIGIBLE ? 'dropped' : formatNumber(df, 2),
  ]);
  return rows.length > 0 ? ['', ...formatTable([['Penalised term', 'df'], ...rows], [1])] : [];
}

export function readConditionalDensity(source: SavedModel, registry: Registry): ConditionalDensity {
  const state: unknown = source;
  const shape: Shape = {
    layout: 'object',
    parts: [{ coefficients: ['number'], 'offsets?': [['number']] }],
    rowCount: 'number',
    terms: TERMS_SHAPE,
    'statistics?': { logLikelihood: 'number', score: 'number', gap: 'number' },
    converged: 'boolean',
    warnings: ['string'],
  };
  checkShape<State>(state, shape, 'model');
  const layout = readLayout(state.layout, state.parts, registry);
  const fits = (offset: readonly number[]): boolean => offset.length <= widthOf(state.layout.response);
  checkSaved(
    state.parts.every(({ offsets = [[]] }) => offsets.length > 0 && offsets.every(fits)),
    'its offsets do not match',
  );
  return new ConditionalDensity({ ...state, layout });
}

/** Checks a saved layout, and makes its bases again. */
export function readLayout(layout: Layout, parts: State['parts'], registry: Registry): Layout {
  const shape: Shape = {
    response: 'object',
    covariates: ['object'],
    products: [[['number']]],
    ofX: ['number'],
    ofY: ['number'],
  };
  checkShape<Layout>(layout, shape, 'model.layout');
  const { response, covariates, products, ofX, ofY } = layout;
  const isBelow = (k: unknown, count: number): boolean =>
    Number.isInteger(k) && (k as number) >= 0 && (k as number) < count;
  for (const margin of [response, ...covariates]) {
    const own: Shape = hasClasses(margin)
      ? { levels: ['string'], ordered: 'boolean' }
      : {
          domain: isInterval,
          spline: (name) => SPLINES.includes(name as Spline),
          size: (k) => isBelow(k, margin.learned ? Infinity : 129),
          'breaks?': ['number'],
          'transform?': TRANSFORM_SHAPE,
        };
    checkShape<Margin>(margin, { name: 'string', ...own }, 'a column of the model');
    checkSaved(widthOf(margin) > 0, 'a column has no functions');
  }
  checkSaved(!('breaks' in response), 'its response has breaks');
  const isKnown = ([j, k]: readonly number[]): boolean =>
    isBelow(j, covariates.length) && isBelow(k, widthOf(covariates[j]));
  checkSaved(products.flat().every(isKnown), 'a term has an unknown function');
  const isPlaced = (a: number, p: number): boolean => isBelow(a, products.length) && isBelow(ofY[p], widthOf(response));
  const isWhole = parts.length > 0 && parts.every(({ coefficients }) => coefficients.length === ofX.length);
  checkSaved(ofX.every(isPlaced) && isWhole, 'its coefficients do not match its terms');
  const live = (margin: Margin): Margin => (hasClasses(margin) ? margin : withBasis(margin, margin.size, registry));
  return { ...layout, response: live(response), covariates: covariates.map(live) };
}
