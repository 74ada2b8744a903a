import { AdditiveModel } from '@summand/additive';
import { checkFlag } from '@summand/additive/internal';
import { checkChoice, checkKeys, quote, SummandError, type Model } from '@summand/kernel';
import { javascript } from './languages/javascript.js';
import { python } from './languages/python.js';
import { writeScript } from './languages/script.js';
import { writeSql } from './languages/sql.js';
import { programOf } from './program.js';

export interface ExportOptions {
  readonly to: 'sql' | 'python' | 'js';
  /** Also give what each term adds to the predictor. */
  readonly contributions?: boolean;
  /** For SQL, the table to read, such as `sales.orders`. The default is `data`. */
  readonly table?: string;
  /** For SQL, columns of that table to return beside the prediction, such as its key. */
  readonly id?: readonly string[];
}

/**
 * The text of one SQL query, or of a Python or JavaScript file with no dependencies, that predicts as the model does.
 *
 * @example
 * ```js live
 * import { exportModel } from '@summand/export';
 * import { readTableFile } from '@summand/io/node';
 * import { gam } from '@summand/smoothers';
 *
 * const data = await readTableFile('data/penguins.csv');
 * const model = await gam(data, { formula: 'body_mass_g ~ flipper_length_mm' });
 * console.log(exportModel(model, { to: 'sql', table: 'penguins' }));
 * ```
 */
export function exportModel(model: Model, options: ExportOptions): string {
  checkKeys('exportModel', options, ['to', 'contributions', 'table', 'id']);
  const to = checkChoice('language', options.to, ['sql', 'python', 'js']);
  const { table = 'data', id = [] } = options;
  if (to !== 'sql' && (options.table ?? options.id) !== undefined)
    throw new SummandError('invalid-option', 'The options "table" and "id" are for SQL.');
  if (!Array.isArray(id) || [table, ...id].some((name) => typeof name !== 'string' || name === ''))
    throw new SummandError('invalid-option', 'table must be a name, and id a list of names.');
  if (!(model instanceof AdditiveModel))
    throw new SummandError(
      'incompatible',
      `Only an additive model can be exported, and one fitted by ${quote(String(model?.method))} is not.`,
    );
  const program = programOf(model, checkFlag('contributions', options.contributions));
  return to === 'sql' ? writeSql(program, table, id) : writeScript(program, to === 'python' ? python : javascript);
}
