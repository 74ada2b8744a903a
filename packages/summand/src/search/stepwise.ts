// Adds, drops and reweighs parts on one local model, for as long as that raises the evidence by more than it costs.
import type { Part } from '../design/design.js';
import { bestVariance, gainAt } from './evidence.js';
import type { LocalModel } from './local-model.js';
import type { Prices } from './prices.js';

export interface StepRules {
  /** That of a part's scores. It may change as the model does. */
  dispersion(part: Part): number;
  /** By how much a part's scores are discounted when it is weighed against its price. */
  inflation(part: Part): number;
  /** No part's inflation is more than this. */
  readonly mostInflation: number;
  prices(): Prices;
  readonly restraint: number;
  readonly mostAdded: number;
  /** The most parts in the model. */
  readonly mostParts: number;
}

/** A change of variance that gains less than this is not worth its update. */
const LEAST_GAIN = 0.02;
/** A part stays until it is this far short of its price, so that it does not go in and out by turns. */
const SLACK = 0.1;
/** The prior variance of a forced part is at least this many times its sampling variance. */
const HELD_RATIO = 100;

/** Returns how many parts were added or dropped, and what the changes of variance gained. */
export function stepwise(local: LocalModel, rules: StepRules): { moves: number; gained: number } {
  const progress = { moves: 0, gained: 0 };
  for (const part of local.pool)
    if (isHeld(part) && !local.variances.has(part)) local.setVariance(part, heldVariance(part, local, rules));
  for (let pass = 0, allowed = rules.mostAdded; pass < 3; pass++) {
    const added = addParts(local, rules, allowed);
    const { dropped, gained } = reviseParts(local, rules);
    allowed -= added;
    progress.moves += added + dropped;
    progress.gained += gained;
    if (dropped === 0 && gained < 0.5) break;
  }
  return progress;
}

/** The best first. A part's gain is computed again only when it reaches the front, or none is left that pays. */
function addParts(local: LocalModel, rules: StepRules, allowed: number): number {
  let prices = rules.prices();
  let added = 0;
  const weigh = (part: Part): { part: Part; surplus: number; at: number } => {
    const spectrum = local.spectrum(part);
    const surplusAt = (inflation: number): number =>
      bestVariance(spectrum, rules.dispersion(part) * inflation, rules.restraint).gain - prices.of(part, false);
    const atBest = surplusAt(1);
    return { part, surplus: atBest > SLACK ? surplusAt(rules.inflation(part)) : atBest, at: added };
  };
  let queue = allowed > 0 ? local.pool.filter((part) => !local.variances.has(part)).map(weigh) : [];
  while (queue.length > 0 && added < allowed && local.variances.size < rules.mostParts) {
    const [front] = queue.sort((a, b) => b.surplus - a.surplus);
    if (front.surplus <= SLACK) {
      if (queue.every(({ at }) => at === added)) break;
      queue = queue.map((entry) => (entry.at === added ? entry : weigh(entry.part)));
    } else if (front.at < added) queue[0] = weigh(front.part);
    else {
      local.setVariance(
        front.part,
        bestVariance(local.spectrum(front.part), rules.dispersion(front.part), rules.restraint).variance,
      );
      queue.shift();
      added++;
      prices = rules.prices();
      // The other parts of its column have just become cheaper.
      queue = queue.map((entry) => (entry.part.variable === front.part.variable ? weigh(entry.part) : entry));
    }
  }
  return added;
}

function reviseParts(local: LocalModel, rules: StepRules): { dropped: number; gained: number } {
  const { restraint } = rules;
  let prices = rules.prices();
  let [dropped, gained] = [0, 0];
  for (const [part, current] of [...local.variances].reverse()) {
    if (isHeld(part)) {
      local.setVariance(part, heldVariance(part, local, rules));
      continue;
    }
    const spectrum = local.spectrum(part);
    const dispersion = rules.dispersion(part);
    const { variance, gain } = bestVariance(spectrum, dispersion, restraint);
    const paysAt = (inflation: number): boolean =>
      bestVariance(spectrum, dispersion * inflation, restraint).gain >= prices.of(part, true) - SLACK;
    const rise = gain - gainAt(spectrum, current, dispersion, restraint);
    if (variance === 0 || !(paysAt(rules.mostInflation) || paysAt(rules.inflation(part)))) {
      local.setVariance(part, 0);
      prices = rules.prices();
      dropped++;
    } else if (rise > LEAST_GAIN) {
      local.setVariance(part, variance);
      gained += rise;
    }
  }
  return { dropped, gained };
}

/** A forced column keeps its first part: its line, its levels or its cycle. */
function isHeld({ variable, features }: Part): boolean {
  return variable.isForced === true && features === [...variable.groups.values()][0];
}

/** Wide enough to leave the estimate all but unshrunk, however weak it is. */
function heldVariance(part: Part, local: LocalModel, rules: StepRules): number {
  const spectrum = local.spectrum(part);
  const least = Math.min(
    HELD_RATIO / Math.max(...spectrum.information),
    rules.restraint > 0 ? rules.restraint ** -2 : HELD_RATIO,
  );
  return Math.max(least, bestVariance(spectrum, rules.dispersion(part), rules.restraint).variance);
}
