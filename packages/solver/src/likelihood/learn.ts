import type { Json, Loss, PilotFit } from '@summand/kernel';

/** Rounds end once no option moves by more than this share. Estimates of a shape or a scale are seldom that sure. */
const SETTLED = 0.02;
const MOST_ROUNDS = 6;

/**
 * The loss with its own parameters learned, by turns with a pilot fit. Folds then share them, so that their deviances
 * can be compared. A loss that learns nothing is returned as it is.
 */
export async function learnLoss(loss: Loss, pilot: (loss: Loss) => PilotFit | Promise<PilotFit>): Promise<Loss> {
  // The width of a smoothing hardly moves the fit that it is learned from.
  const rounds = loss.smoothedKink ? 1 : MOST_ROUNDS;
  let current = loss;
  for (let round = 0; loss.learn && round < rounds; round++) {
    const previous = current;
    current = loss.learn(await pilot(previous));
    if (isSettled(current.options, previous.options)) break;
  }
  return current;
}

function isSettled(now: Json | undefined, before: Json | undefined): boolean {
  if (typeof now === 'number' && typeof before === 'number') return Math.abs(now - before) <= SETTLED * Math.abs(now);
  if (typeof now !== 'object' || typeof before !== 'object' || !now || !before) return now === before;
  return Object.entries(now).every(([key, value]) => isSettled(value, (before as Record<string, Json>)[key]));
}
