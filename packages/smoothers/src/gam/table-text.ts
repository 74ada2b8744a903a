// The tables of a gam's summary, as lines of text.
import { formatNumber, formatTable } from '@summand/additive';
import { quoteAll } from '@summand/kernel';
import type { GamTables } from './tables.js';

const MOST_LISTED = 40;
/** A curve with a pattern in its residuals is short of basis only if it uses more than this share of what it has. */
const WELL_USED = 0.7;

export function tableText({ coefficients, tests, basisChecks, residualDegreesOfFreedom, aic }: GamTables): string[] {
  const isKnown = residualDegreesOfFreedom === null;
  const checks = new Map(basisChecks.map((check) => [check.term, check]));
  const short = basisChecks.filter((check) => check.pValue < 0.05 && check.degreesOfFreedom > WELL_USED * check.size);
  const coefficientRows = coefficients.map(({ name, estimate, standardError, statistic, pValue }) => [
    name,
    formatNumber(estimate, 4),
    formatNumber(standardError),
    statistic.toFixed(2),
    formatP(pValue),
  ]);
  const testRows = tests.map(({ term, degreesOfFreedom, referenceDegreesOfFreedom, statistic, pValue }) => {
    const check = checks.get(term);
    return [
      term,
      ...[degreesOfFreedom, referenceDegreesOfFreedom, statistic].map((value) => value.toFixed(2)),
      formatP(pValue),
      ...(check ? [String(check.size), check.index.toFixed(2), formatP(check.pValue)] : ['', '', '']),
    ];
  });
  const checkHeadings = checks.size > 0 ? ['Most df', 'k-index', 'p of k'] : ['', '', ''];
  return [
    ...(aic === null ? [] : [`AIC: ${aic.toFixed(1)}`]),
    ...lines(['Coefficient', 'Estimate', 'Std. error', isKnown ? 'z' : 't', 'p'], coefficientRows),
    ...lines(['Test of term', 'df', 'Ref. df', isKnown ? 'χ²' : 'F', 'p', ...checkHeadings], testRows),
    ...(short.length > 0
      ? [`The residuals keep a pattern along ${quoteAll(short.map(({ term }) => term))}. Try twice the k.`]
      : []),
  ];
}

function lines(headings: readonly string[], rows: readonly string[][]): string[] {
  if (rows.length === 0) return [];
  const more = rows.length > MOST_LISTED ? [`and ${rows.length - MOST_LISTED} more, in details`] : [];
  return ['', ...formatTable([headings, ...rows.slice(0, MOST_LISTED)], [...headings.keys()].slice(1)), ...more];
}

function formatP(p: number): string {
  return p < 1e-15 ? '<1e-15' : formatNumber(p, 2);
}
