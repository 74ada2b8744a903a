import type { TrainingData } from '@summand/additive';
import { offsetOf } from '@summand/additive/internal';
import { buildDictionary, type DictionarySettings, type Part } from './dictionary.js';
import { dataTerm } from './solver/data-term.js';
import { Descent } from './solver/descent.js';

/** A wavelet model as plain data, which another thread can fit. */
export interface Settings extends DictionarySettings {
  readonly seeksTrends: boolean;
  readonly squareRoot: boolean;
  readonly leastNorm: boolean;
  readonly tolerance: number;
  readonly maxIterations: number;
}

/** A solver at the fit with only an intercept. */
export function openDescent(data: TrainingData, settings: Settings, parts?: readonly Part[]): Descent {
  const term = dataTerm(data);
  const { table } = data;
  return new Descent(
    parts ?? buildDictionary(table, settings),
    term,
    table.rowCount,
    offsetOf(data),
    settings.squareRoot,
  );
}

/** The deviance of the model with no terms. */
export async function interceptDeviance(data: TrainingData, settings: Settings): Promise<number> {
  const descent = openDescent(data, { ...settings, predictors: [], robust: false });
  await descent.solve(Infinity, { tolerance: 1e-8, maxIterations: 1000 });
  return 2 * data.loss.bind(data.response).evaluate(descent.eta);
}
