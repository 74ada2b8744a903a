// The additive model of a fit, with what its reader should be told.
import {
  buildModel,
  formatNumber,
  type AdditiveModel,
  type DetailedModel,
  type FittedTerm,
  type HeldOut,
  type PreparedData,
  type TermReport,
} from '@summand/additive';
import { isStraight } from '@summand/additive/internal';
import { quoteAll, type Table } from '@summand/kernel';
import type { QuadraticOptions, QuadraticSolution, SmoothingCriterion } from '@summand/solver';
import { whitenedRows } from './ar1.js';
import type { PenalisedTerm } from './penalised-terms.js';
import { tableText } from './table-text.js';
import { gamTables, type GamTables } from './tables.js';

/** What only `gam` reports. Where a row's predictors are fitted separately, the tables are the first one's. */
export type GamDetails = GamTables & {
  readonly criterion: SmoothingCriterion;
  readonly score: number | null;
  readonly binned: boolean;
  /** The correlation of the noise one step apart, with `ar1`. */
  readonly ar1?: number;
  /** The terms that shrank to nothing. */
  readonly dropped: readonly string[];
  /** The tables of each predictor that was fitted separately, by its name. */
  readonly stages?: Readonly<Record<string, GamTables>>;
};

/** An additive model whose `details` are those of `gam`. */
export type GamModel = DetailedModel<
  GamDetails,
  { readonly lambdas: readonly number[]; readonly slope?: number; readonly standardError?: number }
>;

export interface GamFit {
  readonly data: PreparedData;
  readonly terms: readonly PenalisedTerm[];
  readonly settings: QuadraticOptions;
  readonly solution: QuadraticSolution;
  readonly ar1?: number;
  readonly heldOut?: readonly HeldOut[];
  readonly warnings: readonly string[];
}

/** Degrees of freedom below which a term, or the bend in one, has shrunk to nothing. */
const VANISHED = 0.005;
/** A curve is bent if it strays from its chord by more than this share of its size. */
const BENT = 0.01;
/** A curve that uses more than this share of its basis may need a larger one. */
const CROWDED = 0.95;

/** A fit that is not `whole` is that of one predictor with the others held, and has no likelihood of its own. */
export function gamModel(fit: GamFit, whole: boolean = true): AdditiveModel {
  const { data, terms, settings, solution, ar1 } = fit;
  const { deviance, nullDeviance, converged, dispersion, robust, binned, score, intercept } = solution;
  let end = 1;
  const all = solution.terms.map((own, j) => {
    const size = own.coefficients.length / intercept.length;
    return { ...own, term: terms[j], size, start: (end += size) - size };
  });
  const kept = all.filter(({ term, degreesOfFreedom }) => !term.shrink || degreesOfFreedom >= VANISHED);
  const places = [0, ...kept.flatMap(({ start, size }) => Array.from({ length: size }, (_, k) => start + k))];
  const names = (list: typeof all): string[] => list.map(({ term }) => term.name);
  const dropped = names(all.filter((own) => !kept.includes(own)));
  const open = names(kept.filter(({ undetermined }) => undetermined));
  const isCurve = ({ term }: (typeof all)[number]): boolean =>
    intercept.length === 1 && term.penalties[0]?.matrix === 'roughness';
  const crowded = names(
    kept.filter(
      (own) =>
        isCurve(own) &&
        own.term.penalties[0].lambda === undefined &&
        own.size === Number(own.term.basis.options?.df ?? Infinity) &&
        own.degreesOfFreedom > CROWDED * own.size,
    ),
  );
  const criterion = settings.criterion ?? 'reml';
  const isTuned = terms.some(({ penalties, shrink }) => shrink || penalties.some(({ lambda }) => lambda === undefined));
  const isSeparated = data.response.classes !== undefined && deviance < 1e-3 * nullDeviance;
  const sentences = (list: (string | false)[]): string[] => list.filter((sentence) => sentence !== false);
  const tables = {
    ...gamTables(
      ar1 === undefined ? fit : { ...fit, data: whitenedRows(data) },
      kept.map(({ index }) => index),
    ),
    ...(ar1 !== undefined && { aic: null, logLikelihood: null, basisChecks: [] }),
    ...(!whole && { aic: null, logLikelihood: null }),
  };

  return buildModel(
    data,
    { intercept, terms: kept },
    {
      method: 'gam',
      title: 'Generalised additive model',
      statistics: { candidateCount: terms.length, deviance, nullDeviance, converged, dispersion, robust },
      terms: kept.map((own): TermReport => ({
        periods: own.term.periods,
        kind: isCurve(own) && isLine(own, data.table) ? 'linear' : undefined,
        details: {
          lambdas: [...own.lambdas],
          ...(own.term.isSlope &&
            intercept.length === 1 && {
              slope: own.coefficients[0],
              standardError: Math.sqrt(solution.covariance[0][own.start * (end + 1)]),
            }),
        },
      })),
      covariance: solution.covariance.map((matrix) =>
        new Float64Array(places.length ** 2).map(
          (_, at) => matrix[places[at % places.length] * end + places[Math.floor(at / places.length)]],
        ),
      ),
      heldOut: fit.heldOut,
      details: { criterion, score: Number.isFinite(score) ? score : null, binned, dropped, ar1, ...tables },
      warnings: sentences([
        ...fit.warnings,
        !converged &&
          `The fit did not converge in ${solution.iterations} iterations. Raise maxIterations, or simplify the model.`,
        isSeparated &&
          'The model separates the classes perfectly, so the sizes of its effects and their intervals mean little.',
        open.length > 0 &&
          `The data do not determine all of ${quoteAll(open)}: terms repeat each other, or some rows are fitted perfectly. Their intervals are very wide; setting select to true steadies them.`,
      ]),
      notes: sentences([
        isTuned && `Smoothing parameters were chosen by ${criterion.toUpperCase()}.`,
        ar1 !== undefined && `The noise is AR(1), with a correlation of ${formatNumber(ar1, 2)} one step apart.`,
        robust && 'The bands rest on the residuals, and allow for uneven noise and for any groups or time.',
        dropped.length > 0 && `Shrunk to nothing: ${quoteAll(dropped)}.`,
        crowded.length > 0 && `Nearly all of the basis is used by ${quoteAll(crowded)}. A larger k may fit better.`,
        binned && 'Smoothing parameters and intervals come from binned columns. Set binned to false for exact ones.',
        ...tableText(tables),
      ]),
    },
  );
}

/** Whether a curve lies on a line, and has spent no more than that needs beside its levels for missing values and codes. */
function isLine(fitted: FittedTerm, table: Table): boolean {
  const column = table.column(fitted.term.columns[0]);
  if (column.type === 'factor') return false;
  const levels = (fitted.term.takesMissing?.length ?? 0) + (column.special?.length ?? 0);
  return fitted.degreesOfFreedom <= 1 + levels + VANISHED && isStraight(fitted, column, BENT);
}
