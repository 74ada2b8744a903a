// The quantile universal threshold of a wavelet model (Sardy and Ma, 2022, Definition 2): a quantile of the least λ
// that drops every penalised coefficient, when the response follows the model without them.
import { takeRows, type TrainingData } from '@summand/additive';
import { inlineExecutor, type RunOptions, type Table, type Task } from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import { isSquaredError } from '@summand/solver/internal';
import { buildDictionary, freeCount, hasTies } from '../dictionary.js';
import { openDescent, type Settings } from '../problem.js';
import { isWeighted } from '../solver/data-term.js';
import type { Descent } from '../solver/descent.js';
import { sidakThreshold, upperQuantile } from './rules.js';
import { DEFAULT_ALPHA, type QutOptions } from './tuners.js';

type NullModel = { readonly data: TrainingData; readonly settings: Settings; readonly eta: Float64Array };
type Draws = { readonly seed: number; readonly first: number; readonly count: number };

const DRAWS = 500;
const FEWEST_DRAWS = 100;
const CHUNK = 50;
/** The most coefficients, over all draws, that are simulated unasked. */
const BUDGET = 1e8;

/** For squared error the result is for noise of standard deviation 1. Any other loss must fix its dispersion. */
export async function nullThreshold(
  data: TrainingData,
  settings: Settings,
  { parts }: Descent,
  { alpha = DEFAULT_ALPHA, draws }: QutOptions,
  { seed = 1, executor = inlineExecutor, signal, onProgress }: RunOptions,
): Promise<number> {
  const { table, loss } = data;
  const isGaussian = isSquaredError(loss);
  const robust = settings.robust && settings.squareRoot;
  const affordable = Math.floor(BUDGET / (parts.length * table.rowCount));
  const fewest = Math.max(FEWEST_DRAWS, Math.ceil(5 / alpha));
  // Ties and overlapping parts make the formula too cautious.
  const isTight = !settings.threePart && !parts.some(hasTies);
  if (draws === undefined && isGaussian && !isWeighted(data) && (isTight || affordable < fewest)) {
    const dimension = parts.reduce((left, part) => left - freeCount(part), table.rowCount);
    const bands = parts.filter(({ kind }) => robust || kind !== 'outliers').map((part) => part.bands);
    return sidakThreshold(bands, alpha, settings.squareRoot ? dimension : undefined);
  }
  const total = draws ?? Math.max(fewest, Math.min(DRAWS, affordable));
  const keys = data.offset === undefined ? settings.predictors : [...settings.predictors, data.offset];
  const ordered = takeRows(data, canonicalOrder(table.select(keys)), settings.predictors);
  const nullFit = openDescent(ordered, { ...settings, robust });
  await nullFit.solve(Infinity, { ...settings, signal });
  const chunks = Array.from({ length: Math.ceil(total / CHUNK) }, (_, k) => ({
    seed,
    first: k * CHUNK,
    count: Math.min(CHUNK, total - k * CHUNK),
  }));
  const onDone = (count: number): void => onProgress?.({ stage: 'threshold', fraction: count / chunks.length });
  const shared = { data: ordered, settings: { ...settings, robust }, eta: nullFit.eta };
  return upperQuantile((await executor.map(nullDraws, shared, chunks, { signal, onDone })).flat(), alpha);
}

export const nullDraws: Task<NullModel, Draws, number[]> = {
  name: 'wavelet-null-draws',
  async run({ data, settings, eta }, { seed, first, count }, signal) {
    const parts = buildDictionary(data.table, settings);
    const dispersion = isSquaredError(data.loss) ? 1 : data.loss.dispersion!;
    const entries: number[] = [];
    for (let draw = first; draw < first + count; draw++) {
      const values = data.loss.simulate!(eta, data.response, dispersion, createRandom(seed).fork(draw));
      const descent = openDescent({ ...data, response: { ...data.response, values } }, settings, parts);
      entries.push(await descent.solveNull({ tolerance: 1e-3, maxIterations: 200, signal }));
    }
    return entries;
  },
};

/** The rows sorted by every column in turn, so that the draws do not depend on the order of the table. */
function canonicalOrder({ columns, rowCount }: Table): number[] {
  const keys = columns.map((column) => (column.type === 'numeric' ? column.values : column.codes));
  const labels = columns.map((column) => (column.type === 'factor' ? column.levels : undefined));
  return Array.from({ length: rowCount }, (_, row) => row).sort((a, b) => {
    for (let j = 0; j < keys.length; j++) {
      const [x, y] = [keys[j][a], keys[j][b]];
      if (x === y || Object.is(x, y)) continue;
      const levels = labels[j];
      return (levels ? (levels[x] ?? '') < (levels[y] ?? '') : x < y || Number.isNaN(y)) ? -1 : 1;
    }
    return 0;
  });
}
