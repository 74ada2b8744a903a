// AR(1) noise: rows that are k steps apart in one series have the correlation ρᵏ.
import { checkNumber, SummandError } from '@summand/kernel';
import { quantiles } from '@summand/numerics';
import { lowest, range } from '@summand/numerics/internal';

/** The scan of atanh ρ, which reaches from −0.9 to 0.995. */
const SCAN = { first: -1.5, step: 0.5, count: 10 };
const HALVINGS = 6;

/** The order of the rows in time, within each group. */
export class Series {
  /** For each row that has one before it: both, and the steps between them. */
  readonly #links: { row: number; before: number; steps: number }[];

  constructor(times: ArrayLike<number>, groups?: ArrayLike<number>) {
    const groupOf = (row: number): number => groups?.[row] ?? 0;
    const order = range(times.length).sort((a, b) => groupOf(a) - groupOf(b) || times[a] - times[b]);
    const links = order.flatMap((row, k) =>
      k > 0 && groupOf(order[k - 1]) === groupOf(row)
        ? [{ row, before: order[k - 1], gap: times[row] - times[order[k - 1]] }]
        : [],
    );
    if (links.length === 0 || links.some(({ gap }) => !(gap > 0)))
      throw new SummandError(
        'invalid-data',
        'AR(1) noise needs series with one row for each time. Name the column of times, and of groups if there are several series.',
      );
    const [step] = quantiles(
      Float64Array.from(links, ({ gap }) => gap),
      [0.25],
    );
    this.#links = links.map(({ gap, ...link }) => ({ ...link, steps: Math.max(1, Math.round(gap / step)) }));
  }

  /** Lr, where LᵀL is the inverse of the correlation matrix (Prais and Winsten, 1954). */
  whiten(values: Float64Array, rho: number): Float64Array {
    const white = values.slice();
    for (const { row, before, steps } of this.#links) {
      const kept = rho ** steps;
      white[row] = (values[row] - kept * values[before]) / Math.sqrt(1 - kept * kept);
    }
    return white;
  }

  /** Lᵀv. */
  whitenTransposed(values: Float64Array, rho: number): Float64Array {
    const result = values.slice();
    for (const { row, before, steps } of this.#links) {
      const kept = rho ** steps;
      const scaled = values[row] / Math.sqrt(1 - kept * kept);
      result[row] += scaled - values[row];
      result[before] -= kept * scaled;
    }
    return result;
  }

  /** Of the correlation matrix. */
  logDeterminant(rho: number): number {
    return this.#links.reduce((total, { steps }) => total + Math.log1p(-(rho ** (2 * steps))), 0);
  }
}

export function checkCorrelation(rho: unknown): number {
  return checkNumber('ar1', rho, { above: -1, below: 1 });
}

/** The ρ of least score. A wavy curve and correlated noise can pass for each other, so a scan comes first. */
export async function bestCorrelation(scoreAt: (rho: number) => Promise<number>, warnings: string[]): Promise<number> {
  const tried: number[] = [];
  const scores: number[] = [];
  const visit = async (points: readonly number[]): Promise<number> => {
    for (const point of points) {
      tried.push(point);
      scores.push(await scoreAt(Math.tanh(point)));
    }
    return tried[lowest(scores)];
  };
  let best = await visit(range(SCAN.count).map((k) => SCAN.first + k * SCAN.step));
  if (best === tried[SCAN.count - 1])
    warnings.push(
      'The noise is close to a random walk, so the level and any trend are poorly determined. Try fitting the changes.',
    );
  for (let k = 1; k <= HALVINGS; k++) best = await visit([best - SCAN.step / 2 ** k, best + SCAN.step / 2 ** k]);
  return Math.tanh(best);
}
