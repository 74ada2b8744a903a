// What the rows of a response amount to.
import type { Response } from '@summand/kernel';
import { sum } from './vector.js';

/** The n of a criterion or a variance: the sum of counts, the effective size of a sample, or else the number of rows. */
export function observationCount({ weights, weightsAre }: Pick<Response, 'weights' | 'weightsAre'>): number {
  return weightsAre === 'counts' || weightsAre === 'sampling' ? sum(weights) : weights.length;
}

/** The blocks, if the rows within one are not independent. */
export function dependentBlocks({ groups, time, blocks }: Partial<Response>): Int32Array | undefined {
  return (groups ?? time) && blocks;
}
