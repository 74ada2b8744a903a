// Finds codes among measurements: values that many rows share, far from the rest, such as −999 for "not asked".
import { fewDistinct } from '@summand/numerics';
import { extremes } from '@summand/numerics/internal';

/** A code is in at least this many rows, and this share of them. */
const LEAST = { rows: 4, share: 0.002 };
/** How many codes may lie together at one end, as 997, 998 and 999 do. */
const MOST_CODES = 3;
/** How many times the range of the rest away a value must be. A run of nines need be less far. */
const FAR = { any: 3, nines: 0.5 };

/** The codes, in increasing order. */
export function specialValues(values: Float64Array): number[] {
  const { ends, counts } = extremes(values);
  const enough = Math.max(LEAST.rows, LEAST.share * values.length);
  const [low, high] = ends.map((end, k) =>
    counts[k] < enough ? [] : sharedRun(values, end, k === 0 ? 1 : -1, enough),
  );
  // The most values first, since one code can hide another.
  for (let total = low.length + high.length; total > 0; total--) {
    for (let count = Math.min(total, low.length); count >= Math.max(0, total - high.length); count--) {
      const codes = [...low.slice(0, count), ...high.slice(0, total - count).reverse()];
      if (standApart(codes, values)) return codes;
    }
  }
  return [];
}

/** The most extreme values, from `end` inwards, for as long as each is in enough rows. */
function sharedRun(values: Float64Array, end: number, direction: number, enough: number): number[] {
  const run: number[] = [];
  for (let value = end; run.length < MOST_CODES && Number.isFinite(value);) {
    let count = 0;
    let next = Infinity;
    for (let i = 0; i < values.length; i++) {
      if (values[i] === value) count++;
      else if (direction * values[i] > direction * value && direction * values[i] < next) next = direction * values[i];
    }
    if (count < enough) break;
    run.push(value);
    value = direction * next;
  }
  return run;
}

function standApart(codes: readonly number[], values: Float64Array): boolean {
  const [first, last] = [codes[0], codes[codes.length - 1]];
  let least = Infinity;
  let greatest = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] >= least && values[i] <= greatest) continue;
    if (Number.isNaN(values[i]) || (values[i] >= first && values[i] <= last && codes.includes(values[i]))) continue;
    least = Math.min(least, values[i]);
    greatest = Math.max(greatest, values[i]);
  }
  const isNines = (code: number): boolean => /^-?9+[789]$/.test(String(code));
  const isFar = (code: number): boolean =>
    (isNines(code) && code < 0 && least >= 0) ||
    Math.max(least - code, code - greatest) > (isNines(code) ? FAR.nines : FAR.any) * (greatest - least);
  if (!(least < greatest) || !codes.every(isFar)) return false;
  // A few doses such as 0, 1, 2 and 10 are all measurements.
  const fewest = codes.every(isNines) ? 2 : 6;
  return !fewDistinct(
    values.filter((value) => value >= least && value <= greatest),
    fewest,
  );
}
