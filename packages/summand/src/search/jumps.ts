// Places where a curve may jump: a step between two neighbouring values, or a spike at a value that many rows share.
import { takeValues, type NumericColumn } from '@summand/kernel';
import { dot, sortOrder, sum } from '@summand/numerics';
import { lattice, type Axis } from '@summand/standard/internal';
import type { Design, Part } from '../design/design.js';
import { normalised } from '../design/features.js';
import type { Variable } from '../design/variable.js';
import { runsOf } from '../lattice/ruler.js';
import type { Batch } from './point.js';

/** A step compares this share of the rows on each side of it. */
const WINDOWS = [1 / 8, 1 / 32, 1 / 128];
const LEAST_WINDOW = 8;
/** A value is shared by many if it has this share of the rows, and this many times as many as the average value. */
const SHARED = { share: 0.02, times: 8 };
/** With fewer distinct values the smooth parts can already draw anything. */
const LEAST_DISTINCT = 10;
/** A jump is weighed exactly if its own contrast has this χ². */
const WORTH_WEIGHING = { step: 12, spike: 3 };

/** The rows that have a measurement, from the least to the greatest, and where each run of equal values ends. */
interface Sorted {
  readonly rows: Int32Array;
  readonly ends: Int32Array;
  readonly distinct: Float64Array;
}

export class Jumps {
  readonly #sorted = new Map<Variable, Sorted>();
  readonly #parts = new Map<string, Part | undefined>();

  /** @param design On all the rows, over which a jump is centred. */
  constructor(private readonly design: Design) {}

  /** The likeliest step and the likeliest spike of a column. Every call must bring the same rows. */
  likely(variable: Variable, batch: Batch, dispersion: number): Part[] {
    const isPlain = variable.isFree || variable.direction !== undefined;
    if (!isPlain || variable.period) return [];
    if (!this.#sorted.has(variable))
      this.#sorted.set(variable, sortRows(batch.design.column(variable.term) as NumericColumn));
    const { rows, ends, distinct } = this.#sorted.get(variable)!;
    if (distinct.length < LEAST_DISTINCT) return [];
    const [scores, information] = [batch.gradient, batch.curvature].map((runs) =>
      runs.map((run) => runningSums(run, rows)),
    );
    const step = bestStep(ends, scores, information);
    const spike = variable.isFree ? bestSpike(ends, scores, information) : { at: 0, statistic: 0 };
    const { special: codes = [] } = this.design.column(variable.term) as NumericColumn;
    const axes = {
      step: { knots: [distinct[step.at], distinct[step.at + 1]], ...(codes.length > 0 && { codes }) },
      spike: { knots: [distinct[spike.at]], codes: [distinct[spike.at]] },
    };
    return [
      step.statistic > WORTH_WEIGHING.step * dispersion && this.#part(variable, 'step', axes.step),
      spike.statistic > WORTH_WEIGHING.spike * dispersion && this.#part(variable, 'spike', axes.spike),
    ].filter((part) => part !== false && part !== undefined);
  }

  /** The second node of the axis is the function. */
  #part(variable: Variable, role: 'step' | 'spike', axis: Axis): Part | undefined {
    const key = `${this.design.positionOf(variable)} ${role} ${axis.knots}`;
    if (this.#parts.has(key)) return this.#parts.get(key);
    const source = { ...variable.term, basis: lattice([axis]), state: { axes: [axis] } };
    const block = source.basis.block!(source.state, [this.design.column(source)]);
    const weights = new Float64Array(block.size).fill(1, 1, 2);
    const values = new Float64Array(this.design.rowCount);
    block.multiply(weights, values);
    const rowWeights = this.design.data.response.weights;
    const mean = dot(values, rowWeights) / sum(rowWeights);
    const features = normalised([{ weights, mean, variance: mean * (1 - mean) }]);
    return this.#parts
      .set(key, features.length > 0 ? { role, variable, source, features, size: 1 } : undefined)
      .get(key);
  }
}

function sortRows({ values, special = [] }: NumericColumn): Sorted {
  const seen = new Int32Array(values.length);
  let count = 0;
  for (let i = 0; i < values.length; i++)
    if (!Number.isNaN(values[i]) && !(special.length > 0 && special.includes(values[i]))) seen[count++] = i;
  const measured = takeValues(values, seen.subarray(0, count));
  const rows = sortOrder(measured);
  const sorted = takeValues(measured, rows);
  for (let k = 0; k < count; k++) rows[k] = seen[rows[k]];
  return { rows, ...runsOf(sorted) };
}

function runningSums(values: Float64Array, rows: Int32Array): Float64Array {
  const sums = new Float64Array(rows.length + 1);
  for (let k = 0; k < rows.length; k++) sums[k + 1] = sums[k] + values[rows[k]];
  return sums;
}

/** The distinct value after which the mean residual changes most, as in a Haar wavelet at every shift. */
function bestStep(
  ends: Int32Array,
  scores: Float64Array[],
  information: Float64Array[],
): { at: number; statistic: number } {
  const count = ends[ends.length - 1];
  const best = { at: 0, statistic: 0 };
  for (const width of WINDOWS.map((share) => Math.round(share * count)).filter((rows) => rows >= LEAST_WINDOW)) {
    for (let at = 0; at < ends.length - 1; at++) {
      const cut = ends[at];
      if (cut < LEAST_WINDOW || count - cut < LEAST_WINDOW) continue;
      const from = Math.max(0, cut - width);
      const to = Math.min(count, cut + width);
      let statistic = 0;
      for (let k = 0; k < scores.length; k++) {
        const left = information[k][cut] - information[k][from];
        const right = information[k][to] - information[k][cut];
        const contrast = (scores[k][cut] - scores[k][from]) * right - (scores[k][to] - scores[k][cut]) * left;
        statistic += (contrast * contrast) / (left * right * (left + right));
      }
      if (statistic > best.statistic) Object.assign(best, { at, statistic });
    }
  }
  return best;
}

/** The smooth parts have taken most of a spike already, so its rows are compared with their few nearest neighbours too. */
function bestSpike(
  ends: Int32Array,
  scores: Float64Array[],
  information: Float64Array[],
): { at: number; statistic: number } {
  const count = ends[ends.length - 1];
  const least = Math.max(LEAST_WINDOW, SHARED.share * count, (SHARED.times * count) / (ends.length + SHARED.times * 2));
  const width = Math.max(LEAST_WINDOW, Math.round(WINDOWS[1] * count));
  const best = { at: 0, statistic: 0 };
  ends.forEach((end, at) => {
    const start = at > 0 ? ends[at - 1] : 0;
    if (end - start < least) return;
    const [from, to] = [Math.max(0, start - width), Math.min(count, end + width)];
    const square = (k: number, a: number, b: number): number =>
      (scores[k][b] - scores[k][a]) ** 2 / (information[k][b] - information[k][a]) || 0;
    const statistic = scores.reduce(
      (total, _, k) => total + square(k, from, start) + square(k, start, end) + square(k, end, to),
      0,
    );
    if (statistic > best.statistic) Object.assign(best, { at, statistic });
  });
  return best;
}
