import { formatNumber, formatTable } from '@summand/additive';
import { printable, quote } from '@summand/kernel';
import type { Domain, Family } from '../family.js';
import { linearTermsOf } from './coefficients.js';
import type { CurveState } from './saved.js';

export function summarizeCurve(state: CurveState, { label, parameterName: name }: Family, domain: Domain): string {
  const value = state.parameter;
  const scale = name === 'lambda' ? `, with ${domain.join(' to ')} as the unit of x` : '';
  const knots = state.smoother.options?.knots;
  const facts = [
    ['Smoother', label],
    [
      'Loss',
      state.robust ? 'Huber' : printable(state.loss.name) + (state.classes ? `, for ${quote(state.classes[1])}` : ''),
    ],
    [name[0].toUpperCase() + name.slice(1), `${formatNumber(value, 4)} (${state.tuned ? 'tuned' : 'fixed'})${scale}`],
    ...(Array.isArray(knots) && knots.length > 0
      ? [['Knots at', knots.map((knot) => formatNumber(knot as number, 6)).join(', ')]]
      : []),
    ['Degrees of freedom', formatNumber(state.edf, 4)],
    ...(state.score === undefined ? [] : [[`Score (${printable(state.criterion)})`, formatNumber(state.score, 5)]]),
    ...(state.variance === undefined ? [] : [['Noise variance', formatNumber(state.variance, 4)]]),
  ];
  const terms = linearTermsOf(state).map((term) => [
    printable(term.name),
    ...[term.estimate, term.standardError, term.z, term.pValue].map((number) => formatNumber(number)),
  ]);
  return [
    `Curve of ${quote(state.target)} against ${quote(state.inputs[0].name)}, from ${state.n} rows`,
    '',
    ...formatTable(facts),
    ...(terms.length > 0
      ? ['', ...formatTable([['Linear term', 'Estimate', 'Std. error', 'z', 'p'], ...terms], [1, 2, 3, 4])]
      : []),
  ].join('\n');
}
