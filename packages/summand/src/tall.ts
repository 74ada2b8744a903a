// The automatic fit of a tall table. The search starts on a sample, and goes on over all the rows in batches.
import type { HeldOut, TestError, TrainingData } from '@summand/additive';
import { Scorer, totalWithError } from '@summand/additive/internal';
import type { Response, RunOptions } from '@summand/kernel';
import { BlockArena, createRandom } from '@summand/numerics';
import { dealHoldOut } from '@summand/standard/internal';
import { pairChoice, type Settings } from './candidates.js';
import { Design } from './design/design.js';
import { allRows, batchedRows } from './design/rows.js';
import { keepDirections } from './search/monotone.js';
import { Search, type Found } from './search/search.js';

/** About here, batches take as long as a search on stored columns and its fold, in far less memory. */
const TALL = 60_000;
const SAMPLE_ROWS = 20_000;
const DETAIL_ROWS = 100_000;
const MOST_TEST_ROWS = 100_000;
/** So many rows of each class join the sample, however rare the class. */
const CLASS_ROWS = 10;

/** Batches need a loss that is a sum over rows. */
export function isTall({ table, loss }: TrainingData): boolean {
  return table.rowCount > TALL && !loss.coupled;
}

/** The model on all the rows. Its terms were chosen, and its error measured, with some rows held out. */
export async function searchTall(
  data: TrainingData,
  settings: Settings,
  { seed, signal, onProgress }: RunOptions,
): Promise<{ search: Search; found: Found; testError: TestError; heldOut: HeldOut[] }> {
  const rows = splitRows(data.response, seed);
  const design = await Design.learn(data, settings, signal, new BlockArena());
  const samples = { sample: design.on(rows.sample), detail: design.on(rows.detail) };
  const choice = pairChoice(design, settings.pairs);

  onProgress?.({ stage: 'search', fraction: 0.2 });
  const pilot = new Search(design, allRows(samples.sample), signal);
  const start = await pilot.mainEffects();

  onProgress?.({ stage: 'search', fraction: 0.4 });
  const training = new Search(design, batchedRows(design, rows.training, samples), signal);
  const found = await training.amongLattices(await training.amongParts(training.adopt(start)), choice);

  onProgress?.({ stage: 'search', fraction: 0.8 });
  const scorer = new Scorer(data, { testRows: rows.test });
  const [eta, nullEta] = [keepDirections(training, found), training.start].map(({ point }) =>
    scorer.predict(training.toFit(point)),
  );
  const { total, error } = totalWithError(scorer.deviances(eta), scorer.batchWeights);
  const testError = {
    method: `${rows.test.length} held-out rows${data.response.time ? ', the latest' : data.response.groups ? ', in whole groups' : ''}`,
    deviance: total / scorer.weight,
    standardError: error / scorer.weight,
    nullDeviance: totalWithError(scorer.deviances(nullEta)).total / scorer.weight,
    errorRate: data.response.classes && scorer.wrong(eta) / scorer.weight,
  };
  const search = new Search(design, batchedRows(design, rows.all, samples), signal);
  return { search, found: search.adopt(found), testError, heldOut: [{ rows: rows.test, eta }] };
}

export function splitRows(
  response: Response,
  seed: number | undefined,
): Record<'all' | 'training' | 'test' | 'sample' | 'detail', Int32Array> {
  const random = createRandom(seed);
  const { values, classes } = response;
  const { length } = values;
  const { rows, testRows } = dealHoldOut(response, Math.min(0.2, MOST_TEST_ROWS / length), random);
  const sampleOf = (size: number): Int32Array => {
    const seen = new Int32Array(classes?.length ?? 0);
    const isNeeded = (row: number): boolean => classes !== undefined && seen[values[row]]++ < CLASS_ROWS;
    return rows.filter((row) => isNeeded(row) || random.uniform() < size / rows.length);
  };
  return {
    all: new Int32Array(length).map((_, row) => row),
    training: rows,
    test: testRows,
    sample: sampleOf(SAMPLE_ROWS),
    detail: sampleOf(DETAIL_ROWS),
  };
}
