// The coverage and width of the automatic fit's 90% prediction intervals and label sets, on held-out rows of real tables.
import { prepareData, type AdditiveModel } from '@summand/additive';
import { calibrationOf, heldOutOf } from '@summand/additive/internal';
import type { Table } from '@summand/kernel';
import { fit } from 'summand';
import { foldsOf, geometricMean, scoredTables } from '../scored.js';
import { mean, meanWithError, printTable, timed, type Suite } from '../suite.js';

const LEVEL = 0.9;

/** One held-out row. `size` is the width of its interval, or the number of its labels. */
interface Outcome {
  readonly covered: number;
  readonly size: number;
  readonly prediction: number;
}

export const suite: Suite = {
  description: '90% prediction intervals and label sets of the automatic fit on real tables (needs --data)',
  async run({ data, wants }) {
    const [numbers, classes]: Record<string, string | number>[][] = [[], []];
    for (const { name, table } of (await scoredTables(data)).filter(({ name }) => wants(name))) {
      const outcomes: Outcome[] = [];
      const [constant, shares]: number[][] = [[], []];
      for (const { train, test } of foldsOf(table)) {
        const { result: model, seconds } = await timed(1, () => fit(train, { target: 'y' }));
        const prepared = prepareData(train, { target: 'y', family: model.loss });
        const spent = await timed(1, () => calibrationOf(prepared, model.fitted, heldOutOf.get(model)));
        shares.push(spent.seconds / (seconds - spent.seconds));
        outcomes.push(...(model.classes ? labelOutcomes(model, test) : intervalOutcomes(model, test)));
        if (!model.classes) constant.push(constantWidth(model, prepared.response.values));
      }
      const size = mean(outcomes.map((row) => row.size));
      const covered = outcomes.sort((a, b) => a.prediction - b.prediction).map((row) => row.covered);
      const thirds = [0, 1, 2].map((k) =>
        mean(covered.slice((k * covered.length) / 3, ((k + 1) * covered.length) / 3)),
      );
      const row = {
        Table: name,
        Rows: String(table.rowCount),
        Coverage: meanWithError(covered),
        'Added time': mean(shares),
      };
      if (constant.length === 0) classes.push({ ...row, Labels: size });
      else numbers.push({ ...row, 'Worst third': Math.min(...thirds), 'Width ÷ constant': size / mean(constant) });
    }
    const ratio = geometricMean(numbers.map((row) => Number(row['Width ÷ constant'])));
    if (numbers.length > 0) printTable('Intervals', [...numbers, { Table: 'all', 'Width ÷ constant': ratio }]);
    if (classes.length > 0) printTable('Label sets', classes);
  },
};

function intervalOutcomes(model: AdditiveModel, test: Table): Outcome[] {
  const { estimate, lower, upper } = model.interval(test, { level: LEVEL, kind: 'prediction' });
  return Array.from(test.numbers('y'), (y, i) => ({
    covered: Number(lower[i] <= y && y <= upper[i]),
    size: upper[i] - lower[i],
    prediction: estimate[i],
  }));
}

function labelOutcomes(model: AdditiveModel, test: Table): Outcome[] {
  const target = test.column('y');
  const labelOf = (i: number): string =>
    String(target.type === 'factor' ? target.levels[target.codes[i]] : target.values[i]);
  return model
    .labelSets(test, { level: LEVEL })
    .map((set, i) => ({ covered: Number(set.includes(labelOf(i))), size: set.length, prediction: 0 }));
}

/** That of the plain conformal interval from the same held-out residuals. */
function constantWidth(model: AdditiveModel, values: Float64Array): number {
  const sizes = heldOutOf
    .get(model)!
    .flatMap(({ rows, eta }) =>
      Array.from(model.loss.mean?.(eta, 1) ?? eta, (own, i) => Math.abs(values[rows[i]] - own)),
    )
    .sort((a, b) => a - b);
  return 2 * sizes[Math.ceil(LEVEL * (sizes.length + 1)) - 1];
}
