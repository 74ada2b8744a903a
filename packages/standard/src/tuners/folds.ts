// Deals rows into folds. Every method that holds rows out does it here, so all agree on what belongs together.
import { SummandError, type Random, type Response } from '@summand/kernel';
import { shuffle } from '@summand/numerics';
import { lowest, range } from '@summand/numerics/internal';

/** The rows to train on and those to score, both in increasing order. It is also a `RefitRequest`. */
export interface Split {
  readonly rows: Int32Array;
  readonly testRows: Int32Array;
}

/** What the dealer reads of the rows. A method with no target, such as a density, gives the weights alone. */
export type Dealt = Pick<Response, 'weights'> & Partial<Response>;

export interface DealOptions {
  /** Rows with the same label stay together. */
  readonly groups?: ArrayLike<unknown>;
  /** Rows with the same number are spread evenly. It takes the place of `stratify`. */
  readonly strata?: ArrayLike<number>;
  /** Spread the response evenly. The default is to do so where a fold could miss a class, or every event of a rare count. */
  readonly stratify?: boolean;
}

/**
 * A split for each fold. `count` defaults to 10, or 5 above 10,000 rows, or as many as there are rows or groups. Rows in
 * time order are tested on stretches of their later half, the latest first, each after training on all before it.
 */
export function dealFolds(dealt: Dealt, count: number | undefined, random: Random, options: DealOptions = {}): Split[] {
  if (!dealt.time || options.groups) return dealParts(dealt, count, random, options);
  const stretches = count ?? (dealt.weights.length > 10_000 ? 5 : 10);
  const groupFolds = dealt.groups && dealParts(dealt, Math.min(stretches, new Set(dealt.groups).size), random);
  const splits = range(stretches).map((k) => {
    const split = laterSplit(dealt.time!, 1 - (k + 1) / (2 * stretches), 1 - k / (2 * stretches));
    return groupFolds ? withNewGroups(split, dealt.groups!, groupFolds[k % groupFolds.length].testRows) : split;
  });
  return usable(splits);
}

/** Parts of equal size that keep each block of rows together, whatever their order in time. */
export function dealParts(dealt: Dealt, count: number | undefined, random: Random, options: DealOptions = {}): Split[] {
  const rowCount = dealt.weights.length;
  const labels = options.groups ?? dealt.blocks;
  const groups = labels && rowsByLabel(labels);
  const available = groups?.length ?? rowCount;
  checkEnough(count ?? 2, available, groups ? 'groups' : 'rows');
  const folds = count ?? Math.min(available, rowCount > 10_000 ? 5 : 10);
  const foldOf = new Int32Array(rowCount);
  if (groups) dealGroups(groups, folds, random, foldOf);
  else dealingOrder(dealt, random, options).forEach((row, position) => (foldOf[row] = position % folds));
  return range(folds).map((fold) => splitRows(rowCount, (row) => foldOf[row] === fold));
}

/** One split that holds out about this share of the rows: the latest, or whole groups, or any. */
export function dealHoldOut(dealt: Dealt, fraction: number, random: Random, options: DealOptions = {}): Split {
  const { time, groups, blocks, weights } = dealt;
  if (time) {
    const split = laterSplit(time, 1 - fraction, 1);
    const unseen = groups && dealHoldOut({ weights, blocks }, fraction, random).testRows;
    return usable([unseen ? withNewGroups(split, groups, unseen) : split])[0];
  }
  const isTest = new Uint8Array(weights.length);
  if (blocks) {
    let count = 0;
    for (const group of shuffle(rowsByLabel(blocks), random).slice(1)) {
      if (count > 0 && count + group.length / 2 > fraction * weights.length) break;
      for (const row of group) isTest[row] = 1;
      count += group.length;
    }
  } else {
    const isPicked = (k: number): boolean => Math.round((k + 1) * fraction) > Math.round(k * fraction);
    dealingOrder(dealt, random, options).forEach((row, k) => (isTest[row] = Number(isPicked(k))));
  }
  return splitRows(isTest.length, (row) => isTest[row] === 1);
}

/** Tests the rows between two quantiles of time, and trains on those before. Rows of one time stay on one side. */
function laterSplit(time: Float64Array, from: number, to: number): Split {
  const sorted = time.toSorted();
  const [start, end] = [from, to].map((share) => sorted[Math.round(share * sorted.length)] ?? Infinity);
  const all = new Int32Array(time.length).map((_, row) => row);
  return {
    rows: all.filter((row) => time[row] < start),
    testRows: all.filter((row) => time[row] >= start && time[row] < end),
  };
}

/** Takes the groups of `unseen` out of training, and then tests only groups that training lacks. */
function withNewGroups({ rows, testRows }: Split, groups: Int32Array, unseen: Int32Array): Split {
  const groupsOf = (own: Int32Array): Set<number> => new Set(own.map((row) => groups[row]));
  const [barred, tested] = [groupsOf(unseen), groupsOf(testRows)];
  const training = rows.filter((row) => !(barred.has(groups[row]) && tested.has(groups[row])));
  const known = groupsOf(training);
  return { rows: training, testRows: testRows.filter((row) => !known.has(groups[row])) };
}

function usable(splits: readonly Split[]): Split[] {
  const kept = splits.filter(({ rows, testRows }) => rows.length > 1 && testRows.length > 0);
  if (kept.length > 0) return kept;
  throw new SummandError('too-few-rows', 'There are too few different times to test on later rows. Leave out "time".');
}

/** A split for each different label, which holds out the rows that have it. */
export function givenFolds(labels: ArrayLike<unknown>): Split[] {
  const distinct = [...new Set(Array.from(labels))];
  checkEnough(2, distinct.length, 'different fold labels');
  return distinct.map((label) => splitRows(labels.length, (row) => labels[row] === label));
}

/** What the folds of these rows test, in words that follow "cross-validation". */
export function describeFolds({ groups, time }: Dealt): string {
  return time ? ` on later rows${groups ? ' of new groups' : ''}` : groups ? ' on new groups' : '';
}

export function splitRows(rowCount: number, isTest: (row: number) => boolean): Split {
  // Training rows fill one array from the front, and test rows from the back.
  const both = new Int32Array(rowCount);
  let count = 0;
  for (let row = 0; row < rowCount; row++) both[isTest(row) ? rowCount - 1 - (row - count) : count++] = row;
  return { rows: both.slice(0, count), testRows: both.slice(count).reverse() };
}

function checkEnough(folds: number, available: number, unit: string): void {
  if (available >= folds) return;
  throw new SummandError('too-few-rows', `${folds} folds need at least ${folds} ${unit}; the data has ${available}.`);
}

/** The rows of each label, in order of first appearance. */
function rowsByLabel(labels: ArrayLike<unknown>): number[][] {
  const rows = new Map<unknown, number[]>();
  for (let i = 0; i < labels.length; i++) {
    if (!rows.has(labels[i])) rows.set(labels[i], []);
    rows.get(labels[i])!.push(i);
  }
  return [...rows.values()];
}

/** Largest groups first, each into the fold that is smallest so far. */
function dealGroups(groups: number[][], count: number, random: Random, foldOf: Int32Array): void {
  const sizes = new Array<number>(count).fill(0);
  for (const group of shuffle(groups, random).sort((a, b) => b.length - a.length)) {
    const fold = lowest(sizes);
    sizes[fold] += group.length;
    for (const row of group) foldOf[row] = fold;
  }
}

/** The rows in random order; if stratified, then sorted by stratum, so that evenly spaced picks are balanced. */
function dealingOrder({ weights, values, classes }: Dealt, random: Random, options: DealOptions): Int32Array {
  const order = shuffle(
    new Int32Array(weights.length).map((_, row) => row),
    random,
  );
  const isMostlyZero = (y: Float64Array): boolean => y.reduce((zeros, x) => zeros + Number(x === 0), 0) > y.length / 2;
  const wanted = values && (options.stratify ?? (classes !== undefined || isMostlyZero(values)));
  const strata = options.strata ?? (wanted ? values : undefined);
  return strata ? sortedBy(order, strata) : order;
}

/** A stable sort by counting, which takes linear time where the strata are few. */
function sortedBy(order: Int32Array, strata: ArrayLike<number>): Int32Array {
  const next = new Map<number, number>();
  for (let row = 0; row < order.length; row++) next.set(strata[row], (next.get(strata[row]) ?? 0) + 1);
  let start = 0;
  for (const stratum of Float64Array.from(next.keys()).sort()) {
    const count = next.get(stratum)!;
    next.set(stratum, start);
    start += count;
  }
  const sorted = new Int32Array(order.length);
  for (const row of order) {
    const at = next.get(strata[row])!;
    sorted[at] = row;
    next.set(strata[row], at + 1);
  }
  return sorted;
}
