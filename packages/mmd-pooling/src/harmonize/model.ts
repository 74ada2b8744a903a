// The fitted corrections, as a model that saves, loads and corrects new rows.
import { formatNumber, formatTable } from '@summand/additive';
import {
  checkNumber,
  checkSaved,
  checkShape,
  MODEL_FORMAT_VERSION,
  printable,
  quote,
  summaryWith,
  Table,
  toTableFor,
  withWarnings,
  type Model,
  type ModelInput,
  type SavedModel,
  type TableInput,
  type WithWarnings,
} from '@summand/kernel';
import { addScaled, normalQuantile } from '@summand/numerics';
import { gapWarnings, knownSites, modelInputs, valuesAt } from '../sites.js';
import { termName, termValues, type FittedTerm } from './terms.js';

/** The correction of one site. */
export type SiteCorrection = {
  readonly site: string;
  readonly n: number;
  readonly terms: readonly FittedTerm[];
  /** The MMD from the reference site before correction, and its minimum. With strata, both are on one matched draw. */
  readonly before: number;
  readonly after: number;
  /** Of the hypothesis that some map of the class makes the sites agree. */
  readonly pValue: number;
  /** The random Fourier frequencies that stood in for the kernel, or 0. */
  readonly frequencies: number;
  /** False if a quite different map was found to match as well. */
  readonly identified: boolean;
  readonly converged: boolean;
  readonly gap: number;
};

/** One coefficient of a correction. It has limits if there were rounds of subsampling. */
export interface CorrectionCoefficient {
  readonly site: string;
  readonly column: string;
  readonly term: string;
  readonly estimate: number;
  readonly standardError?: number;
  readonly lower?: number;
  readonly upper?: number;
}

type State = {
  readonly site: string;
  readonly siteType: ModelInput['type'];
  readonly referenceSite: string;
  readonly columns: readonly string[];
  readonly transform: string;
  /** The map of the reference site, if it has one. */
  readonly referenceTerms?: readonly FittedTerm[];
  readonly bandwidth: number;
  readonly sites: readonly SiteCorrection[];
  readonly warnings: readonly string[];
};

/** Puts the measurements of each site on the scale of the reference site. */
export class Harmonization implements Model {
  readonly method: string = 'harmonize';
  readonly inputs: readonly ModelInput[];
  readonly site: string;
  readonly referenceSite: string;
  readonly columns: readonly string[];
  /** Every site but the reference. */
  readonly sites: readonly SiteCorrection[];
  readonly warnings: readonly string[];
  readonly #state: State;

  /** @internal */
  constructor(state: State) {
    this.#state = state;
    this.inputs = modelInputs(state.site, state.siteType, state.columns);
    this.site = state.site;
    this.referenceSite = state.referenceSite;
    this.columns = state.columns;
    this.sites = state.sites;
    this.warnings = state.warnings;
  }

  /** The same table with its measurements corrected. Other columns are kept, and so is a reference site with no map of its own. */
  correct(data: TableInput): WithWarnings<Table> {
    const table = toTableFor(data, this.inputs);
    const [same, ...others] = knownSites(table, this.site, [this.referenceSite, ...this.sites.map(({ site }) => site)]);
    const groups = [...others, same];
    const corrected = this.columns.map((name) => {
      const [values, result] = [table.numbers(name), new Float64Array(table.rowCount).fill(NaN)];
      for (const row of same) result[row] = values[row];
      return result;
    });
    this.#maps().forEach(({ terms }, k) => {
      const rows = groups[k];
      const inputs = valuesAt(table, this.columns, rows);
      const outputs = inputs.map(() => new Float64Array(rows.length));
      for (const term of terms) addScaled(outputs[term.output], term.coefficient, termValues(term, inputs));
      outputs.forEach((values, j) => rows.forEach((row, i) => (corrected[j][row] = values[i])));
    });
    const columns = table.columns.map((column) => {
      const j = this.columns.indexOf(column.name);
      return j < 0 ? column : { ...column, values: corrected[j] };
    });
    return withWarnings(
      new Table(columns),
      this.columns.flatMap((name, j) => gapWarnings(name, corrected[j])),
    );
  }

  /** The corrected values of the first measurement. */
  predict(data: TableInput): WithWarnings<Float64Array> {
    const table = this.correct(data);
    return withWarnings(table.numbers(this.columns[0]), table.warnings);
  }

  /** `prediction`, and then `corrected_` and the name of each measurement. */
  predictTable(data: TableInput): WithWarnings<Table> {
    const table = this.correct(data);
    const columns = table
      .select(this.columns)
      .columns.map((column) => ({ ...column, name: `corrected_${column.name}` }));
    return withWarnings(new Table([{ ...columns[0], name: 'prediction' }, ...columns]), table.warnings);
  }

  coefficients(level: number = 0.95): CorrectionCoefficient[] {
    const z = normalQuantile((1 + checkNumber('level', level, { above: 0, below: 1 })) / 2);
    return this.#maps().flatMap(({ site, terms }) =>
      terms.map(({ coefficient: estimate, standardError, ...term }) => ({
        site,
        column: this.columns[term.output],
        term: termName(term, this.columns, (center) => formatNumber(center, 6)),
        estimate,
        ...(standardError !== undefined && {
          standardError,
          lower: estimate - z * standardError,
          upper: estimate + z * standardError,
        }),
      })),
    );
  }

  summary(): string {
    const cells = (values: readonly (number | undefined)[]): string[] =>
      values.map((value) => (value === undefined ? '' : formatNumber(value, 4)));
    const sites = this.sites.map(({ site, n, before, after, pValue }) => [
      printable(site),
      ...cells([n, before, after, pValue]),
    ]);
    const coefficients = this.coefficients();
    const rows = coefficients.map(({ site, column, term, estimate, lower, upper }) => [
      ...[site, column, term].map(printable),
      ...cells([estimate, lower, upper]),
    ]);
    const limits = coefficients[0].lower === undefined ? ['', ''] : ['2.5%', '97.5%'];
    const lines = [
      `Correction ${this.#state.referenceTerms ? 'of both sites on the scale of' : 'to site'} ${quote(this.referenceSite)} by minimum MMD (${printable(this.#state.transform)})`,
      '',
      ...formatTable([['Site', 'Rows', 'MMD before', 'MMD after', 'p-value'], ...sites], [1, 2, 3, 4]),
      '',
      ...formatTable([['Site', 'Column', 'Term', 'Estimate', ...limits], ...rows], [3, 4, 5]),
    ];
    return summaryWith(lines.join('\n'), this.warnings);
  }

  toJSON(): SavedModel {
    return { format: 'summand-model', version: MODEL_FORMAT_VERSION, kind: 'harmonization', ...this.#state };
  }

  /** The sites that have a map, with the reference last. */
  #maps(): readonly Pick<SiteCorrection, 'site' | 'terms'>[] {
    const terms = this.#state.referenceTerms;
    return terms ? [...this.sites, { site: this.referenceSite, terms }] : this.sites;
  }
}

export function readHarmonization(saved: SavedModel): Harmonization {
  const isColumn = (value: unknown): boolean =>
    Number.isInteger(value) && (value as number) in (saved.columns as string[]);
  const term = {
    output: isColumn,
    input: isColumn,
    power: (value: unknown) => [0, 1, 2, 3, 'log'].includes(value as number),
    center: 'number',
    coefficient: 'number',
    'standardError?': 'number',
  } as const;
  const numbers = Object.fromEntries(
    ['n', 'before', 'after', 'pValue', 'frequencies', 'gap'].map((key) => [key, 'number' as const]),
  );
  checkShape<State>(
    saved,
    {
      site: 'string',
      siteType: (value) => value === 'numeric' || value === 'factor',
      referenceSite: 'string',
      columns: ['string'],
      transform: 'string',
      'referenceTerms?': [term],
      bandwidth: 'number',
      sites: [{ site: 'string', terms: [term], identified: 'boolean', converged: 'boolean', ...numbers }],
      warnings: ['string'],
    },
    'model',
  );
  const { site, siteType, referenceSite, columns, transform, referenceTerms, bandwidth, sites, warnings }: State =
    saved;
  checkSaved(
    columns.length > 0 && new Set([site, ...columns]).size === columns.length + 1,
    'its columns are missing or repeated',
  );
  const labels = new Set([referenceSite, ...sites.map((entry) => entry.site)]);
  checkSaved(sites.length > 0 && labels.size === sites.length + 1, 'its sites are missing or repeated');
  const isWhole = ({ terms }: Pick<SiteCorrection, 'terms'>): boolean =>
    columns.every((_, j) => terms.some(({ output, power }) => output === j && power !== 0));
  checkSaved(
    sites.every(isWhole) && (!referenceTerms || isWhole({ terms: referenceTerms })),
    'a column has no correction',
  );
  return new Harmonization({
    site,
    siteType,
    referenceSite,
    columns,
    transform,
    ...(referenceTerms && { referenceTerms }),
    bandwidth,
    sites,
    warnings,
  });
}
