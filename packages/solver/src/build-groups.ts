import { checkNumber, checkpoint } from '@summand/kernel';
import type { BlockCache } from './block-cache.js';
import { Group } from './group.js';
import type { Likelihood } from './likelihood/likelihood.js';
import type { PathProblem } from './problem.js';
import { ScaledBlock } from './scaled-block.js';

/** A group for each term that is not constant on these rows, and the one vector that holds all their gradients. */
export async function buildGroups(
  problem: PathProblem,
  likelihood: Likelihood,
  { signal, cache }: { readonly signal?: AbortSignal; readonly cache?: BlockCache },
): Promise<{ groups: Group[]; gradients: Float64Array }> {
  const { terms, response } = problem;
  const { outputs, totalWeight } = likelihood;
  const shares = response.weights.map((weight) => weight / totalWeight);
  const blocks: ScaledBlock[] = [];
  for (const term of terms) {
    const weight = checkNumber('A term weight', term.weight ?? 1, { min: 0 });
    const scaling = weight === 0 ? 'orthonormal' : (term.penalty ?? problem.penalty).scaling;
    const build = (): ScaledBlock => new ScaledBlock(term, scaling, shares);
    blocks.push(cache?.get(term, scaling, response.weights, build) ?? build());
    if ((blocks.length * shares.length) % 2 ** 18 < shares.length) await checkpoint(signal);
  }
  const thetas = new Float64Array(outputs * blocks.reduce((length, block) => length + block.size, 0));
  const gradients = new Float64Array(thetas.length);
  const groups: Group[] = [];
  let start = 0;
  blocks.forEach((block, index) => {
    if (block.rank === 0) return;
    const term = terms[index];
    const end = start + outputs * block.size;
    const group = new Group(
      index,
      term,
      block,
      term.penalty ?? problem.penalty,
      outputs,
      start,
      thetas.subarray(start, end),
      gradients.subarray(start, end),
    );
    const linear = likelihood.linearTerm(term);
    if (linear) {
      const { size } = block.block;
      group.linear = new Float64Array(end - start);
      for (let k = 0; k < outputs; k++)
        block.fromBasis(linear.subarray(k * size, (k + 1) * size), group.linear, k * block.size);
    }
    groups.push(group);
    start = end;
  });
  return { groups, gradients };
}
