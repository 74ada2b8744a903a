// Whether bands, test errors and selection hold when the rows are not independent, equal and evenly noisy.
import { prepareData, type AdditiveModel, type DataOptions } from '@summand/additive';
import { createRandom } from '@summand/numerics';
import { gam } from '@summand/smoothers';
import { spam } from '@summand/spam';
import { fit } from 'summand';
import { NOISE, SITUATIONS, type Row, type Situation } from '../row-designs.js';
import { mean, meanWithError, printTable, type Suite } from '../suite.js';

const METHODS = { fit, gam, spam };
const FRESH_ROWS = 3000;

export const suite: Suite = {
  description: `fit, gam and spam on rows with ${Object.keys(SITUATIONS).join('; ')}`,
  async run({ runs = 40, wants }) {
    const rows = [];
    for (const [name, situation] of Object.entries(SITUATIONS).filter(([name]) => wants(name))) {
      const row: Record<string, string | number> = { Rows: name };
      for (const [label, method] of Object.entries(METHODS)) {
        const results: number[][] = [];
        for (let run = 0; run < runs; run++) results.push(await measure(situation, method, run));
        const [coverage, reported, actual, noise] = [0, 1, 2, 3].map((k) => results.map((result) => result[k]));
        if (!Number.isNaN(coverage[0])) row[`${label}: coverage`] = meanWithError(coverage);
        if (!Number.isNaN(reported[0])) row[`${label}: reported / true error`] = mean(reported) / mean(actual);
        if (method === fit) row['fit: noise columns'] = meanWithError(noise);
      }
      rows.push(row);
    }
    printTable(`Means of ${runs} runs`, rows);
  },
};

/** Coverage at the training rows, the reported and the true error on new rows, and the idle columns that were kept. */
async function measure(
  { draw, options, rowCount = 600 }: Situation,
  method: (data: Row[], options: DataOptions) => Promise<AdditiveModel>,
  seed: number,
): Promise<number[]> {
  const random = createRandom(seed);
  const settings = { target: 'y', columns: ['a', 'b', ...NOISE], ...options };
  const training = draw(rowCount, random);
  const model = await method(training, settings);
  const { testError, tuning } = model.statistics;
  const band = model.hasIntervals ? model.interval(training) : undefined;
  const fresh = draw(FRESH_ROWS, random);
  const { table, response } = prepareData(fresh, { ...settings, family: model.loss });
  const objective = (model.loss.unsmoothed ?? model.loss).bind(response);
  return [
    band ? mean(training.map(({ truth }, i) => Number(band.lower[i] <= truth && truth <= band.upper[i]))) : NaN,
    testError?.deviance ?? tuning?.scores?.[tuning.index!] ?? NaN,
    (2 * objective.evaluate(model.predict(table, { scale: 'link' }))) / response.weights.reduce((a, b) => a + b),
    NOISE.filter((name) => model.terms.some(({ columns }) => columns.includes(name))).length,
  ];
}
