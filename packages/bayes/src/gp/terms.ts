// From the chains to what is said about each column and pair.
import type { Random } from '@summand/kernel';
import { range } from '@summand/numerics/internal';
import { average } from '../data.js';
import type { Chain, ChainJob } from './chain.js';
import { Covariance } from './covariance.js';
import { leastVariance, measureEffects, pairEvidence } from './effects.js';
import { expansionEffects } from './expansion.js';
import { LowRankProcess } from './low-rank.js';
import type { GpTerm } from './model.js';
import { componentSets, type Clustering } from './two-means.js';

export interface TermSettings {
  readonly names: readonly string[];
  /** The standard deviation of the target. */
  readonly scale: number;
  readonly selection: 'probability' | 'two-means';
  readonly clustering: Clustering;
  readonly random: Random;
  readonly signal?: AbortSignal;
}

const MOST_PAIRS = 45;
/** A Bayes factor of 20. */
const LEAST_EVIDENCE = 3;

export async function weighTerms(
  { design, y, components, projection }: ChainJob,
  chains: readonly Chain[],
  { names, scale, selection, clustering, random, signal }: TermSettings,
): Promise<Record<'inclusion' | 'interactions' | 'terms', GpTerm[]>> {
  const draws = chains.flatMap((chain) => chain.draws);
  const covariance = projection ? new LowRankProcess(design, y, projection) : new Covariance(design, y, 3 * components);
  const effects = await (covariance instanceof Covariance
    ? measureEffects(covariance, draws, random, signal)
    : expansionEffects(covariance, draws, random, signal));
  const strengthsOf = new Map(effects.map(({ variables, strengths }) => [variables.join(), strengths]));
  // Components have no common order across chains, so only the finished scores are pooled.
  const sets = chains.map((chain) => componentSets(chain.draws, components, clustering, design));
  const describe = (variables: readonly number[]): GpTerm => {
    const strengths = strengthsOf.get(variables.join()) ?? [0];
    const columns = variables.map((j) => names[j]);
    const shares = sets.map((own) => {
      const counted = variables.length === 1 ? own : own.filter(({ active }) => active);
      return (
        counted.filter((set) => variables.every((j) => set.variables.includes(j))).length / Math.max(1, counted.length)
      );
    });
    return {
      name: columns.join(':'),
      columns,
      strength: scale * average(strengths),
      probability: average(strengths.map((value, d) => Number(value ** 2 > leastVariance(draws[d].noise, y.length)))),
      score: average(shares),
    };
  };
  const byProbability = (a: GpTerm, b: GpTerm): number => b.probability - a.probability || b.strength - a.strength;
  const inclusion = range(names.length)
    .map((j) => describe([j]))
    .sort(byProbability);
  const pairs = effects
    .filter(({ variables }) => variables.length === 2)
    .map(({ variables }) => ({ variables, term: describe(variables) }))
    .filter(({ term }) => term.probability > 0.1 || term.score > 0.1)
    .sort((a, b) => byProbability(a.term, b.term))
    .slice(0, MOST_PAIRS);
  const evidence = await pairEvidence(
    covariance,
    draws,
    pairs.map(({ variables }) => variables),
    signal,
  );
  const interactions = pairs.map(({ term }, k) => ({ ...term, evidence: evidence[k] }));
  const isSelected = ({ columns, probability, score, evidence = Infinity }: GpTerm): boolean =>
    selection === 'two-means'
      ? score > (columns.length === 1 ? 0.1 : 0.5)
      : probability > 0.5 && evidence > LEAST_EVIDENCE;
  return { inclusion, interactions, terms: [...inclusion, ...interactions].filter(isSelected) };
}
