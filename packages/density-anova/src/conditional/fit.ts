import {
  checkChoice,
  checkKeys,
  checkNumber,
  inferTable,
  quote,
  runOptionKeys,
  SummandError,
  type RunOptions,
  type TableInput,
} from '@summand/kernel';
import { meanLogStretch } from '../common/scale.js';
import { hasClasses } from './layout.js';
import { backOffWarning, firstRule, Likelihood } from './likelihood.js';
import { ConditionalDensity } from './model.js';
import { fitConditional, TOLERANCE } from './newton.js';
import { planResponse, RESPONSE_KEYS, type ResponseOptions } from './plan.js';

export interface ConditionalDensityOptions extends ResponseOptions, RunOptions {
  /** One λ for every term, or the rule that chooses one for each. The default is `cross-validation`. */
  readonly lambda?: number | 'cross-validation' | 'performance';
}

/**
 * The whole law of a response given covariates (Gu, 1995): f(y | x) ∝ exp g(x, y), where g minimises
 * −mean log f(yᵢ | xᵢ) + (λ/2)J(g).
 */
export async function conditionalDensity(
  data: TableInput,
  options: ConditionalDensityOptions,
): Promise<ConditionalDensity> {
  checkKeys('conditionalDensity', options, [...RESPONSE_KEYS, 'lambda', ...runOptionKeys]);
  const { lambda = 'cross-validation' } = options;
  if (typeof lambda === 'string') checkChoice('rule for lambda', lambda, ['cross-validation', 'performance']);
  else checkNumber('lambda', lambda, { above: 0 });
  const warnings: string[] = [];
  const { table, layout, blocks } = planResponse(inferTable(data), options, warnings);
  const { response } = layout;
  const fit = await fitConditional(new Likelihood(layout, table, firstRule(layout)), blocks, lambda, options);
  if (hasClasses(response) && fit.freeVariance > 1e5) {
    const cause = `Unpenalised terms are collinear or separate the classes of ${quote(response.name)}`;
    throw new SummandError('invalid-data', `${cause}, so there is no solution. Use penalizeLinear, and no breaks.`);
  }
  if (fit.backedOff) warnings.push(backOffWarning(response.name));
  const converged = fit.gap <= TOLERANCE;
  if (!converged) warnings.push('The fit did not converge. Use a larger lambda.');
  const logWidth = hasClasses(response) ? 0 : meanLogStretch(table.numbers(response.name), response);
  return new ConditionalDensity({
    layout,
    parts: [{ coefficients: Array.from(fit.beta) }],
    rowCount: table.rowCount,
    terms: fit.terms,
    statistics: { logLikelihood: -table.rowCount * (fit.loss + logWidth), score: fit.score + logWidth, gap: fit.gap },
    converged,
    warnings,
  });
}
