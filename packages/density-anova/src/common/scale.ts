// The map from a column's own units to [0, 1], where its density is fitted. It is linear, or for a skewed or zero-heavy
// column linear in asinh((x − center)/width), which is a logarithm far from the centre (Johnson, 1949).
import type { Shape, Table } from '@summand/kernel';
import { createRandom, extent, meanAndVariance, quantiles } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { domainOf, entryFor, fromUnit, toUnit, type Interval } from './input.js';
import { spreadTies } from './rounding.js';

/** How a density treats columns that are rounded or skewed. */
export interface ScaleOptions {
  /** Whether tied values are taken as rounded, and spread over their cell. The default is true. */
  readonly rounding?: boolean;
  /** Whether a skewed column may be fitted on a transformed scale. The density is in its own units either way. The default is true. */
  readonly transform?: boolean;
}

export interface Transform {
  readonly center: number;
  readonly width: number;
}

export interface Scale {
  readonly domain: Interval;
  readonly transform?: Transform;
}

export const TRANSFORM_SHAPE: Record<keyof Transform, Shape> = {
  center: 'number',
  width: (width) => Number.isFinite(width) && (width as number) > 0,
};

/** A transformation is chosen on this many quantiles. */
const QUANTILES = 256;
/** The log-likelihood that it must gain in all, which is more than its two parameters gain by chance. */
const LEAST_TOTAL_GAIN = 4;

export function unitOf(x: number, { domain, transform }: Scale): number {
  return transform ? toUnit(forward(x, transform), endsOf(domain, transform)) : toUnit(x, domain);
}

export function valueOf(u: number, { domain, transform }: Scale): number {
  if (!transform) return fromUnit(u, domain);
  return Math.min(domain[1], Math.max(domain[0], backward(fromUnit(u, endsOf(domain, transform)), transform)));
}

/** log dx/du, which is taken from a log density on [0, 1] to give one in the column's units. */
export function logStretch(x: number, { domain, transform }: Scale): number {
  if (!transform) return Math.log(domain[1] - domain[0]);
  const [lower, upper] = endsOf(domain, transform);
  return Math.log((upper - lower) * Math.hypot(x - transform.center, transform.width));
}

export function meanLogStretch(values: Float64Array, scale: Scale): number {
  return values.reduce((all, x) => all + logStretch(x, scale), 0) / values.length;
}

/**
 * A column's values as they are fitted, its linear scale, and a transformed one if that makes them more normal by
 * `leastGain` in log-likelihood a row. Unless its domain is given, the values leave a `margin` on each side of each scale.
 */
export function scalesOf(
  table: Table,
  name: string,
  options: ScaleOptions & { readonly domain?: Readonly<Record<string, Interval>>; readonly seed?: number },
  { margin, leastGain }: { margin: number; leastGain: number },
): { values: Float64Array; linear: Scale; transformed?: Scale } {
  const checked = domainOf(table, name, options.domain, margin);
  const given = entryFor(name, options.domain) && checked;
  const random = createRandom(options.seed).fork(table.names.indexOf(name));
  const values = options.rounding === false ? table.numbers(name) : spreadTies(table.numbers(name), random, given);
  const widened = ([least, most]: Interval): Interval => [
    least - margin * (most - least),
    most + margin * (most - least),
  ];
  const linear = { domain: given ?? widened(extent(values)) };
  const transform = options.transform === false ? undefined : mostNormal(values, leastGain);
  if (!transform) return { values, linear };
  const [lower, upper] = widened(endsOf(extent(values), transform));
  return {
    values,
    linear,
    transformed: { domain: given ?? [backward(lower, transform), backward(upper, transform)], transform },
  };
}

/** The centre is an end or a quantile, and the width a quantile of the distances from it. */
function mostNormal(values: Float64Array, leastGain: number): Transform | undefined {
  const count = Math.min(QUANTILES, values.length);
  const points = Float64Array.from(
    quantiles(
      values,
      range(count).map((k) => k / (count - 1)),
    ),
  );
  const ones = points.map(() => 1);
  const logSpread = (own: Float64Array): number => Math.log(meanAndVariance(own, ones)[1]) / 2;
  let best: Transform | undefined;
  let least = logSpread(points) - Math.max(leastGain, LEAST_TOTAL_GAIN / values.length);
  for (const center of quantiles(points, [0, 0.1, 0.25, 0.5, 0.75, 0.9, 1])) {
    const distances = points.map((x) => Math.abs(x - center));
    for (const width of quantiles(distances, [Math.max(0.03, 3 / count), 0.15, 0.3, 0.5, 0.75])) {
      if (!(width > 1e-9 * Math.abs(center))) continue;
      const stretch = distances.reduce((all, distance) => all + Math.log(Math.hypot(distance, width)), 0) / count;
      const loss = logSpread(points.map((x) => forward(x, { center, width }))) + stretch;
      if (loss < least) [best, least] = [{ center, width }, loss];
    }
  }
  return best;
}

export function forward(x: number, { center, width }: Transform): number {
  return Math.asinh((x - center) / width);
}

export function backward(t: number, { center, width }: Transform): number {
  return center + width * Math.sinh(t);
}

function endsOf([lower, upper]: Interval, transform: Transform): Interval {
  return [forward(lower, transform), forward(upper, transform)];
}
