// Gives a fitted model a p-value for each candidate column, and bands that hold after selection.
import {
  formatNumber,
  formatTable,
  takeRows,
  type AdditiveModel,
  type PreparedData,
  type TrainingData,
} from '@summand/additive';
import { counted, thinned, type SavedAdditive } from '@summand/additive/internal';
import { printable, quoteAll, type RunOptions } from '@summand/kernel';
import { quantiles } from '@summand/numerics';
import { SIGNIFICANT, testColumns, type ColumnTest } from './tests.js';

/** The tests keep a few hundred functions of the rows in memory, so a taller table is thinned. */
const MOST_ROWS = 50_000;
/** No row is taken to be more than this many times as noisy as the median row, or as quiet. */
const WIDEST_RATIO = 3;
const MOST_LISTED = 40;

/** The same predictions, with `details.pValues`. Only the terms of significant columns keep their bands, made wider. */
export async function withInference(model: AdditiveModel, data: PreparedData, run: RunOptions): Promise<AdditiveModel> {
  const { predictors, table } = data;
  const rows = takeRows({ ...data, loss: model.loss }, thinned(table.rowCount, MOST_ROWS), predictors);
  const saved = model.toJSON() as SavedAdditive;
  const terms = model.terms.map(({ name, periods }) => {
    const fitted = model.fitted.terms[saved.terms.findIndex((term) => term.name === name)];
    return { ...fitted, periods, term: { ...fitted.term, name } };
  });
  const tests = await testColumns(
    { ...rows, precisions: precisionsOf(model, rows) },
    predictors,
    { ...model.fitted, terms },
    run,
  );
  const byName = new Map(tests.map((test) => [test.name, test]));
  const significant = tests.filter(({ pValue }) => pValue <= SIGNIFICANT);
  return model.revised({
    bandShare: significant.length / tests.length || 1,
    terms: saved.terms.map((term) => {
      if (term.columns.length > 1) return term;
      const { pValue, multiples } = byName.get(term.columns[0])!;
      const multiple = pValue <= SIGNIFICANT ? (multiples.get(term.name) ?? { value: 1, error: 0 }) : undefined;
      return { ...term, multiple, details: { ...term.details, pValue } };
    }),
    details: { ...model.details, pValues: Object.fromEntries(tests.map(({ name, pValue }) => [name, pValue])) },
    notes: [...saved.notes, ...describe(tests, model, rows.table.rowCount < table.rowCount)],
  });
}

/** For squared error, the inverse variances that the prediction intervals found. Other families bring their own. */
function precisionsOf(model: AdditiveModel, { table, response }: TrainingData): Float64Array | undefined {
  const { calibration } = model.toJSON() as SavedAdditive;
  if (!model.loss.quadratic || response.weightsAre === 'precision' || !calibration?.spread.length) return undefined;
  const { standardError } = model.interval(table, { kind: 'prediction' });
  const [usual] = quantiles(standardError, [0.5]);
  return standardError.map((error) => Math.min(WIDEST_RATIO, Math.max(1 / WIDEST_RATIO, usual / error || 1)) ** 2);
}

function describe(tests: readonly ColumnTest[], model: AdditiveModel, isThinned: boolean): string[] {
  const selected = new Set(model.terms.flatMap(({ columns }) => columns));
  const listed = tests
    .filter(({ name, pValue }) => selected.has(name) || pValue <= SIGNIFICANT)
    .sort((a, b) => a.pValue - b.pValue);
  const remark = ({ name, rivals }: ColumnTest): string =>
    !selected.has(name)
      ? 'not in the model'
      : rivals.length > 0
        ? `cannot be told apart from ${quoteAll(rivals, 3)}`
        : '';
  const lines = listed
    .slice(0, MOST_LISTED)
    .map((test) => [printable(test.name), test.pValue < 1e-15 ? '<1e-15' : formatNumber(test.pValue, 2), remark(test)]);
  const count = tests.filter(({ pValue }) => pValue <= SIGNIFICANT).length;
  const basis = isThinned ? `, on ${MOST_ROWS} of the rows` : '';
  return [
    '',
    ...(lines.length > 0 ? formatTable([['Column', 'p', ''], ...lines], [1]) : []),
    ...(listed.length > MOST_LISTED ? [`and ${listed.length - MOST_LISTED} more, in details`] : []),
    `Significant at 5%: ${count} of ${counted(tests.length, 'column')}, allowing for the search and for their number${basis}.`,
    ...(count > 0 ? ['Only their own terms have bands, which allow for the selection.'] : []),
  ];
}
