// The paper's inclusion and interaction scores: shares of components, from two-means clustering (Vo and Pati, section 5).
import { addScaled, dot, norm, quantiles, sum } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import type { Design } from '../data.js';
import type { Draw } from './chain.js';
import { rateOf } from './covariance.js';
import { visibility } from './effects.js';
import type { Parameters } from './prior.js';

export type Clustering = 'raw' | 'root' | 'log';

type Member = Parameters & { readonly visible: Float64Array };

/** The logarithm is of κ plus the least κ that the data could show, or the spread of idle rates would fill the scale. */
const SCALES: Record<Clustering, (member: Member) => Float64Array> = {
  raw: ({ logRates }) => logRates.map(rateOf),
  root: ({ logRates }) => logRates.map(rateOf).map(Math.sqrt),
  log: ({ visible }) => visible.map(Math.log1p),
};
/** Below this cosine, a component starts a new label. */
const LEAST_LIKENESS = 0.5;

export interface ComponentSet {
  readonly variables: readonly number[];
  /** Whether its amplitude is among the large ones. */
  readonly active: boolean;
}

/** The variables of each component of one chain. One that is absent or flat in most draws has none. */
export function componentSets(
  draws: readonly Draw[],
  slotCount: number,
  clustering: Clustering,
  design: Design,
): ComponentSet[] {
  const bySlot = align(
    draws.map(({ components, noise }) =>
      components
        .map((component) => ({ ...component, visible: visibility(component, noise, design) }))
        .filter(({ visible }) => visible.some((size) => size > 2)),
    ),
    slotCount,
  );
  const active = selectByTwoMeans(draws.map((_, d) => Float64Array.from(bySlot, (own) => own[d]?.amplitude ?? 0)));
  return bySlot.map((own, l) => {
    const rates = own.flatMap((component) => (component ? [SCALES[clustering](component)] : []));
    const isLive = 2 * rates.length > draws.length;
    return { variables: isLive ? selectByTwoMeans(rates) : [], active: isLive && active.includes(l) };
  });
}

/** Components swap places along a chain. Each takes the free label whose earlier members' √κ point most nearly its way. */
function align(draws: readonly (readonly Member[])[], slotCount: number): (Member | undefined)[][] {
  const bySlot = range(slotCount).map(() => draws.map((): Member | undefined => undefined));
  const centres: Float64Array[] = [];
  draws.forEach((components, d) => {
    const profiles = components.map((component) => ({
      component,
      profile: component.logRates.map((u) => component.amplitude * Math.sqrt(rateOf(u))),
    }));
    for (const { component, profile } of profiles.sort((a, b) => norm(b.profile) - norm(a.profile))) {
      const likeness = (l: number): number =>
        centres[l] ? dot(centres[l], profile) / (norm(centres[l]) * norm(profile)) : LEAST_LIKENESS;
      const free = range(slotCount).filter((l) => !bySlot[l][d]);
      const label = free.reduce((best, l) => (likeness(l) > likeness(best) ? l : best));
      addScaled((centres[label] ??= new Float64Array(profile.length)), 1 / norm(profile), profile);
      bySlot[label][d] = component;
    }
  });
  return bySlot;
}

/** As many entries as the upper cluster most often has, in order of their medians. */
export function selectByTwoMeans(draws: readonly Float64Array[]): number[] {
  const tally = new Array<number>(draws[0].length + 1).fill(0);
  for (const draw of draws) tally[upperClusterSize(draw)]++;
  const medians = draws[0].map(
    (_, j) =>
      quantiles(
        Float64Array.from(draws, (draw) => draw[j]),
        [0.5],
      )[0],
  );
  return range(medians.length)
    .sort((a, b) => medians[b] - medians[a])
    .slice(0, tally.indexOf(Math.max(...tally)));
}

/** Exact two-means on a line: the split of the sorted values with the largest sum of squares between its sides. */
export function upperClusterSize(values: Float64Array): number {
  const [sorted, n, mean] = [values.toSorted(), values.length, sum(values) / values.length];
  let [size, best, excess] = [n, 0, 0];
  for (let k = 1; k < n; k++) {
    excess += sorted[n - k] - mean;
    const between = excess ** 2 / (k * (n - k));
    if (between > best) [size, best] = [k, between];
  }
  return size;
}
