// The rows of a pattern search: screened, packed into bits, and merged where they meet the same conditions.
import type { Response } from '@summand/kernel';
import { normalCdf } from '@summand/numerics';
import { Likelihood } from '@summand/solver/internal';
import { binomial } from '@summand/standard';
import { emptyFit, type DenseFit, type RowLoss } from '../common/dense-fit.js';
import { packBits, type BitTable } from './bits.js';

/** For each column, for each of its conditions, which rows meet it. */
export type Passes = readonly (readonly Uint8Array[])[];

export interface Sample extends RowLoss {
  readonly empty: DenseFit;
  readonly bits: BitTable;
  /** The share of events in each cell, and its weight. */
  readonly response: Response;
}

/** The positions of the columns that have a Wald p-value below the level, each in a logistic regression of its own. */
export function screenColumns(passes: Passes, { values, weights }: Response, level: number | undefined): number[] {
  if (level === undefined) return [...passes.keys()];
  return [...passes.keys()].filter((column) => {
    const own = passes[column];
    const cells = Array.from({ length: own.length + 1 }, () => [0, 0]);
    for (let i = 0; i < values.length; i++) {
      const cell = cells[1 + own.findIndex((pass) => pass[i])];
      cell[0] += weights[i] * (1 - values[i]);
      cell[1] += weights[i] * values[i];
    }
    return cells.slice(1).some((cell) => {
      const counts = [...cells[0], ...cell];
      // With an empty cell the Wald test has no power at all, so the table gets Haldane's half counts.
      const [a, b, c, d] = counts.includes(0) ? counts.map((count) => count + 0.5) : counts;
      return 2 * normalCdf(-Math.abs(Math.log((a * d) / (b * c))) / Math.sqrt(1 / a + 1 / b + 1 / c + 1 / d)) < level;
    });
  });
}

export function mergeRows(passes: Passes, response: Response): Sample {
  const owners = Int32Array.from(passes.flatMap((own, column) => own.map(() => column)));
  const rowCount = response.values.length;
  const { bytes } = packBits(passes.flat(), owners, rowCount);
  const rowBytes = new Uint8Array(bytes.length / rowCount);
  const cells = new Map<string, { row: number; events: number; weight: number }>();
  for (let row = 0; row < rowCount; row++) {
    for (let k = 0; k < rowBytes.length; k++) rowBytes[k] = bytes[k * rowCount + row];
    const key = rowBytes.join();
    const cell = cells.get(key) ?? { row, events: 0, weight: 0 };
    cell.events += response.weights[row] * response.values[row];
    cell.weight += response.weights[row];
    cells.set(key, cell);
  }
  const list = [...cells.values()];
  const merged = {
    name: response.name,
    values: Float64Array.from(list, ({ events, weight }) => Math.min(1, events / weight)),
    weights: Float64Array.from(list, ({ weight }) => weight),
  };
  const kept = new Uint8Array(rowBytes.length * list.length).map(
    (_, at) => bytes[Math.floor(at / list.length) * rowCount + list[at % list.length].row],
  );
  const likelihood = new Likelihood({ loss: binomial(), response: merged }, { method: 'pattern search' });
  const empty = emptyFit(likelihood);
  // What merging takes out of the loss: it is put back, so that scores are those of the rows.
  const whole = binomial().bind(response).evaluate(new Float64Array(rowCount).fill(empty.beta[0]));
  return {
    bits: { rowCount: list.length, owners, bytes: kept },
    response: merged,
    loss: likelihood.loss,
    rowCount: list.length,
    empty: { ...empty, loss: whole },
    at(fitted) {
      const point = likelihood.at(fitted);
      return { ...point, loss: point.loss + (whole - empty.loss) };
    },
  };
}
