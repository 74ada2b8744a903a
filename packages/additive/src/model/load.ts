import {
  checkSaved,
  Table,
  readModel,
  SummandError,
  type Plugin,
  type Registry,
  type SavedModel,
} from '@summand/kernel';
import { standardReaders } from '@summand/standard';
import { termRows } from '../fit.js';
import { gridOver } from './grid.js';
import { AdditiveModel } from './model.js';
import { checkSavedAdditive } from './saved.js';

/** Reads additive models and the standard bases, with no fitting code. */
export const additiveReaders: Plugin = { name: '@summand/additive', models: { additive: readAdditive } };

/**
 * Opens a saved additive model, from JSON text or the parsed object. It knows the standard bases and losses; pass the
 * plugins of any others. It needs no solver and no WebAssembly, and runs no code from the file.
 *
 * @example
 * ```js live
 * import { loadModel } from '@summand/additive';
 * import { readTableFile } from '@summand/io/node';
 * import { gam } from '@summand/smoothers';
 *
 * const data = await readTableFile('data/penguins.csv');
 * const text = JSON.stringify(await gam(data, { formula: 'body_mass_g ~ s(flipper_length_mm)' }));
 * console.log(loadModel(text).predict([{ flipper_length_mm: 200 }]));
 * ```
 */
export function loadModel(source: string | object, plugins: readonly Plugin[] = []): AdditiveModel {
  const model = readModel(source, [standardReaders, additiveReaders, ...plugins]);
  if (model instanceof AdditiveModel) return model;
  throw new SummandError(
    'invalid-model',
    'This is not an additive model. Open it with readModel from @summand/kernel.',
  );
}

function readAdditive(saved: SavedModel, registry: Registry): AdditiveModel {
  checkSavedAdditive(saved);
  const inputs = new Map(saved.inputs.map((input) => [input.name, input]));
  const bases = saved.terms.map((term) => {
    const basis = registry.reader(term.basis);
    basis.checkState?.(term.state);
    const noRows = new Table(
      [...new Set(term.columns)].map((name) => gridOver([inputs.get(name)!], 2).take([]).columns[0]),
    );
    const { size } = termRows({ ...term, basis }, noRows).block;
    checkSaved(
      size * term.means.length === term.coefficients.length,
      `the term ${term.name} has the wrong number of coefficients`,
    );
    return basis;
  });
  const loss = registry.loss(saved.loss);
  const classCount = loss.probabilities?.(Float64Array.of(0)).length ?? saved.outputs?.length ?? 2;
  const hasClasses = saved.classes || loss.probabilities;
  checkSaved(!hasClasses || saved.classes?.length === classCount, 'it has the wrong number of classes');
  return new AdditiveModel(saved, loss, bases);
}
