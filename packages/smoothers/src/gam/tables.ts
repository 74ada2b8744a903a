// The tables of a gam's summary, as numbers: coefficients, a test of each term, a check of each curve's basis, and AIC.
import type { PreparedData } from '@summand/additive';
import { takeColumn, takeValues, type Column } from '@summand/kernel';
import { blockOf, dot, gramOf, minimizeScalar, sum } from '@summand/numerics';
import { dependentBlocks, observationCount, times } from '@summand/numerics/internal';
import type { QuadraticOptions, QuadraticSolution } from '@summand/solver';
import { knownDispersion } from '@summand/solver/internal';
import { basisCheck, residualsOf } from './basis-check.js';
import type { PenalisedTerm } from './penalised-terms.js';
import { testShrunken, testSmooth, upperTail, type TermEstimate } from './term-test.js';

/** The intercept, a slope, or the difference between a level and the first level of its factor. */
export type GamCoefficient = {
  readonly name: string;
  readonly estimate: number;
  readonly standardError: number;
  /** t, or z if the dispersion is known. */
  readonly statistic: number;
  readonly pValue: number;
};

/** A test that a whole term is zero. */
export type GamTermTest = {
  readonly term: string;
  readonly degreesOfFreedom: number;
  /** Those of the distribution that the statistic is compared with. */
  readonly referenceDegreesOfFreedom: number;
  /** F, or χ² if the dispersion is known. */
  readonly statistic: number;
  readonly pValue: number;
};

/** A small `pValue`, with degrees of freedom near `size`, says that the curve needs a larger k. */
export type GamBasisCheck = {
  readonly term: string;
  /** The most degrees of freedom that the curve can have. */
  readonly size: number;
  readonly degreesOfFreedom: number;
  /** Below 1 if neighbouring rows have like residuals. */
  readonly index: number;
  readonly pValue: number;
};

/** What `details` holds of a gam's summary. The lists are empty where a row has several predictors. */
export type GamTables = {
  readonly coefficients: readonly GamCoefficient[];
  readonly tests: readonly GamTermTest[];
  readonly basisChecks: readonly GamBasisCheck[];
  /** Those of the t and F tests, or `null` if the dispersion is known. */
  readonly residualDegreesOfFreedom: number | null;
  /** Both are `null` where the loss is no full likelihood, as with groups, time, sampling weights or quasi-Poisson. */
  readonly logLikelihood: number | null;
  readonly aic: number | null;
};

interface Fit {
  readonly data: PreparedData;
  readonly terms: readonly PenalisedTerm[];
  readonly settings: QuadraticOptions;
  readonly solution: QuadraticSolution;
}

/** A test costs the cube of the term's size, so a larger term, such as a random effect of many levels, has none. */
const MOST_TESTED = 300;
/** The shape of a basis is measured on about this many rows at most. */
const MOST_ROWS = 20_000;

/** `kept` are the positions of the terms that have not shrunk away. */
export function gamTables(fit: Fit, kept: readonly number[]): GamTables {
  const { data, terms, solution } = fit;
  const residualDf = residualFreedom(fit);
  const isKnown = residualDf === Infinity;
  const whole = { residualDegreesOfFreedom: isKnown ? null : residualDf, ...informationCriterion(fit) };
  if (solution.intercept.length > 1) return { coefficients: [], tests: [], basisChecks: [], ...whole };

  const coefficient = (name: string, estimate: number, variance: number): GamCoefficient[] => {
    const standardError = Math.sqrt(variance);
    const statistic = estimate / standardError;
    if (!Number.isFinite(statistic)) return [];
    return [{ name, estimate, standardError, statistic, pValue: upperTail(statistic ** 2, 1, residualDf) }];
  };
  const hasIntercept = !data.loss.shiftInvariant && !data.loss.probabilities;
  const coefficients = hasIntercept ? coefficient('(Intercept)', solution.intercept[0], solution.covariance[0][0]) : [];
  const tests: GamTermTest[] = [];
  const curvature = new Float64Array(solution.eta.length);
  data.loss.bind(data.response).evaluate(solution.eta, curvature.slice(), curvature);
  for (const j of kept) {
    const term = terms[j];
    const { degreesOfFreedom, referenceDegreesOfFreedom, coefficients: beta } = solution.terms[j];
    if (beta.length === 0 || beta.length > MOST_TESTED) continue;
    const estimate = termEstimate(fit, j, curvature);
    const isShrunken = term.shrink || (term.basis.categorical && term.penalties.some(({ lambda }) => lambda !== 0));
    const contrasts = isShrunken || term.penalties.length > 0 ? [] : contrastsOf(term, data, beta.length);
    for (const [name, row] of contrasts)
      coefficients.push(...coefficient(name, dot(row, beta), dot(row, times(estimate.covariance, beta.length, row))));
    if (contrasts.length === 1) continue;
    const { statistic, rank, pValue } = isShrunken
      ? testShrunken(estimate, degreesOfFreedom, referenceDegreesOfFreedom, residualDf)
      : testSmooth(
          estimate,
          term.penalties.length > 0 ? referenceDegreesOfFreedom : Math.round(degreesOfFreedom),
          residualDf,
        );
    tests.push({
      term: term.name,
      degreesOfFreedom,
      referenceDegreesOfFreedom: rank,
      statistic: isKnown ? statistic : statistic / (rank || 1),
      pValue,
    });
  }
  return { coefficients, tests, basisChecks: checkCurves(fit, kept), ...whole };
}

function dispersionOf({ data, settings, solution }: Fit): number | undefined {
  return settings.dispersion ?? knownDispersion(data.loss, data.response, solution.intercept.length);
}

/** What the covariance was estimated on: blocks of rows, or rows. It is infinite if nothing had to be estimated. */
function residualFreedom(fit: Fit): number {
  const { loss, response } = fit.data;
  const blocks = dependentBlocks(response);
  if (blocks) return new Set(blocks).size - 1;
  // A loss's own dispersion, where it is not 1, was learned from the residuals: that of quasi-Poisson or Huber.
  const isLearned = fit.settings.dispersion === undefined && (loss.dispersion ?? 1) !== 1;
  return isLearned || dispersionOf(fit) === undefined
    ? Math.max(1, observationCount(response) - fit.solution.degreesOfFreedom)
    : Infinity;
}

/** Akaike's criterion, on effective degrees of freedom. An unknown dispersion takes its likeliest value, and counts as one. */
function informationCriterion(fit: Fit): Pick<GamTables, 'logLikelihood' | 'aic'> {
  const { loss, response } = fit.data;
  const { deviance, degreesOfFreedom } = fit.solution;
  const known = dispersionOf(fit);
  const isQuasi = loss.dispersion !== undefined && known !== 1;
  if (isQuasi || dependentBlocks(response) || response.weightsAre === 'sampling')
    return { logLikelihood: null, aic: null };
  const at = (dispersion: number): number =>
    (loss.saturated?.(response, dispersion) ?? NaN) - deviance / dispersion / 2;
  const guess = Math.log(deviance / response.values.length);
  const canSearch = known === undefined && loss.saturated && Number.isFinite(guess);
  const logLikelihood = canSearch
    ? -minimizeScalar((log) => -at(Math.exp(log)), guess - 2, guess + 6, 1e-4).value
    : at(known ?? NaN);
  if (!Number.isFinite(logLikelihood)) return { logLikelihood: null, aic: null };
  const count = degreesOfFreedom + (loss.learned ?? 0) + Number(known === undefined);
  return { logLikelihood, aic: 2 * (count - logLikelihood) };
}

function termEstimate({ data, terms, solution }: Fit, j: number, curvature: Float64Array): TermEstimate {
  const { coefficients } = solution.terms[j];
  const size = coefficients.length;
  const start = solution.terms.slice(0, j).reduce((total, term) => total + term.coefficients.length, 1);
  const [all] = solution.covariance;
  const stride = Math.sqrt(all.length);
  const covariance = new Float64Array(size * size).map(
    (_, at) => all[(start + Math.floor(at / size)) * stride + start + (at % size)],
  );
  const { basis, state, columns, penalties } = terms[j];
  const { rowCount } = data.table;
  const count = basis.categorical || penalties.length === 0 ? rowCount : Math.min(rowCount, MOST_ROWS);
  const rows = new Int32Array(count);
  for (let k = 0; k < count; k++) rows[k] = (k * rowCount) / count;
  const block = blockOf(
    basis,
    state,
    columns.map((name) => takeColumn(data.table.column(name), rows)),
  );
  const [weights, information] = [data.response.weights, curvature].map((own) => takeValues(own, rows));
  const [means, totals] = [weights, information].map((own) => {
    const products = new Float64Array(size);
    block.transposeMultiply(own, products);
    return products;
  });
  const [weight, total] = [sum(weights), sum(information)];
  const gram = gramOf(block, information).map((value, at) => {
    const [a, b] = [at % size, Math.floor(at / size)];
    return value - (means[a] * totals[b] + means[b] * totals[a] - (means[a] * means[b] * total) / weight) / weight;
  });
  return { coefficients, covariance, gram };
}

/** The named combinations of an unpenalised term's coefficients that a reader can interpret. */
function contrastsOf(term: PenalisedTerm, { table }: PreparedData, size: number): [string, Float64Array][] {
  const columns = term.columns.map((name) => table.column(name));
  const isProduct = size === 1 && columns.length > 1 && columns.every(({ type }) => type === 'numeric');
  if (term.isSlope || isProduct) return [[term.name, Float64Array.of(1)]];
  if (!term.basis.categorical || columns.length > 1) return [];
  const levels = firstRows(columns[0]);
  const block = blockOf(term.basis, term.state, [
    takeColumn(
      columns[0],
      levels.map(([, row]) => row),
    ),
  ]);
  return levels.slice(1).map(([label], k) => {
    const row = new Float64Array(size);
    block.transposeMultiply(
      Float64Array.from(levels, (_, at) => Number(at === k + 1) - Number(at === 0)),
      row,
    );
    return [`${term.name}: ${label} − ${levels[0][0]}`, row];
  });
}

/** Each level in sort order, with a row that has it. */
function firstRows(column: Column): [label: string, row: number][] {
  const cells: (string | number)[] =
    column.type === 'factor' ? Array.from(column.codes, (code) => column.levels[code]) : Array.from(column.values);
  return [...new Map(cells.map((cell, row) => [cell, row]))]
    .filter(([cell]) => cell !== undefined && !Number.isNaN(cell))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([cell, row]) => [String(cell), row]);
}

function checkCurves({ data, terms, solution }: Fit, kept: readonly number[]): GamBasisCheck[] {
  const curves = kept.filter((j) => terms[j].penalties[0]?.matrix === 'roughness');
  // Neighbours in one group or stretch of time have like residuals under any basis.
  if (curves.length === 0 || dependentBlocks(data.response)) return [];
  const check = basisCheck(residualsOf(data, solution.eta));
  return curves.map((j) => ({
    term: terms[j].name,
    size: solution.terms[j].coefficients.length,
    degreesOfFreedom: solution.terms[j].degreesOfFreedom,
    ...check(data.table.numbers(terms[j].columns[0])),
  }));
}
