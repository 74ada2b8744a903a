// What a change of coding does to a model of patterns (Shi and others, 2008, appendix D).
import type { AdditiveModel } from '@summand/additive';
import { quote, SummandError } from '@summand/kernel';
import type { PatternModel } from '../details.js';
import { ruleText } from './conditions.js';

/**
 * The same log odds, with each condition x on the given columns written as 1 − (NOT x). A coding that needs fewer
 * rules, all of them positive, is likely the natural one. The rule of the constant is empty.
 */
export function flipPatterns(
  model: AdditiveModel,
  columns: readonly string[],
): { rule: string; coefficient: number }[] {
  if (model?.method !== 'pattern-search')
    throw new SummandError('incompatible', 'flipPatterns needs a model from patternSearch.');
  if (!Array.isArray(columns)) throw new SummandError('invalid-option', 'flipPatterns needs an array of column names.');
  const stranger = columns.find((column) => !model.inputs.some(({ name }) => name === column));
  if (stranger !== undefined)
    throw new SummandError('unknown-column', `No pattern of the model uses the column ${quote(String(stranger))}.`);
  const { constant, patterns } = (model as PatternModel).details;
  const totals = new Map([['', constant]]);
  for (const { conditions, coefficient } of patterns) {
    let products = [{ parts: [] as string[], value: coefficient }];
    for (const condition of conditions) {
      const text = ruleText([condition]);
      products = products.flatMap(({ parts, value }) =>
        columns.includes(condition.column)
          ? [
              { parts, value },
              { parts: [...parts, `NOT ${text}`], value: -value },
            ]
          : [{ parts: [...parts, text], value }],
      );
    }
    for (const { parts, value } of products)
      totals.set(parts.join(' AND '), (totals.get(parts.join(' AND ')) ?? 0) + value);
  }
  return [...totals].map(([rule, coefficient]) => ({ rule, coefficient }));
}
