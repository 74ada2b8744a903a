// Calibrates one site to the reference site, and tests the match.
import { monteCarloPValue, type Reference } from '@summand/additive';
import { quote, SummandError, type RunOptions, type Table } from '@summand/kernel';
import { createRandom, extendOrthonormal, quantiles, shuffle } from '@summand/numerics';
import { isConstant } from '@summand/numerics/internal';
import { discrepancyFrom } from '../mmd/discrepancy.js';
import {
  approximationNote,
  frequencyCount,
  inFrame,
  centerAndSpread,
  meanAndDeviation,
  type Frame,
  type KernelOptions,
  type Points,
} from '../mmd/kernel.js';
import { gramOf, limitJob, nullDiscrepancies } from '../mmd/null.js';
import { valuesAt, type Site } from '../sites.js';
import { bendsOf, bentTerms, type ReferenceTransform } from './bends.js';
import { bent, mapped, objectiveOf, onRows, startsOf, type Matching } from './match.js';
import { minimize, type Minimum } from './minimize.js';
import { capped, drawRows, matchedSize, sharedStrata, type Stratum } from './strata.js';
import { jackknife, rowsOfRound, subsample } from './subsample.js';
import { termsOf, termValues, type FittedTerm, type Transform } from './terms.js';

export interface Plan {
  readonly table: Table;
  readonly columns: readonly string[];
  readonly reference: Site;
  readonly frame: Frame;
  readonly transform: Transform;
  readonly increasing: boolean;
  readonly referenceTransform?: ReferenceTransform;
  readonly leastSlope: number;
  readonly strata: readonly string[];
  readonly bins: number;
  readonly rounds: number;
  readonly draws: number;
  readonly options: KernelOptions & RunOptions;
}

export interface Calibration {
  readonly terms: readonly FittedTerm[];
  /** Empty if the reference site is left as it is. */
  readonly referenceTerms: readonly FittedTerm[];
  /** The rows of the site and of the reference that the test compared. */
  readonly sizes: readonly [number, number];
  readonly before: number;
  readonly after: number;
  readonly reference: Reference;
  readonly pValue: number;
  readonly frequencies: number;
  readonly identified: boolean;
  readonly converged: boolean;
  readonly gap: number;
  readonly warnings: string[];
}

/** The least slope of an increasing map, in bandwidths for each standard deviation. */
const LEAST_SLOPE = 1e-6;
const SEARCH_ROWS = 2000;
const ROUND_ROWS = 2000;
const EXACT_ROUND_ROWS = 300;
/** Maps are distinct if they move a typical row this many bandwidths apart. */
const DISTINCT = 0.25;

export async function calibrate(plan: Plan, site: Site): Promise<Calibration> {
  const { table, frame, options } = plan;
  const { seed = 1 } = options;
  const source = valuesAt(table, plan.columns, site.rows);
  const { matching, toTerms } = matchingOf(plan, site, source);
  const { strata, warnings } = sharedStrata(table, plan.strata, [site, plan.reference], plan.bins);
  const fewest = 3 * [...matching.terms, ...matching.bends].filter(({ output }) => output === 0).length;
  if (matchedSize(strata) < fewest)
    throw new SummandError(
      'too-few-rows',
      `Site ${quote(site.label)} and the reference have ${matchedSize(strata)} comparable rows each, and this transformation needs ${fewest}.`,
    );

  // Repeated rows would inflate the MMD, so the test is on a draw without replacement.
  const rows = plan.strata.length > 0 ? drawRows(strata, createRandom(seed).fork(-2), false) : strata[0].rows;
  const matched = onRows(matching, rows[0], rows[1]);
  const sizes = [rows[0].length, rows[1].length] as const;
  const frequencies = frequencyCount(options, sizes[0] + sizes[1]);
  const { minima, rowShare } = await search(matched, frequencies, options);
  const best = await minimize(objectiveOf(matched, frequencies, seed), minima[0].point, matched, options.signal);
  const target = bent(matched, best.point);
  const { reference, values: drawn } = await nullDiscrepancies(
    frequencies > 0 ? limitJob(target, sizes, frequencies, seed) : { name: 'bootstrap', gram: gramOf(target), sizes },
    plan.draws,
    options,
  );
  const isRival = ({ point, value }: Minimum): boolean =>
    distance(mapped(matched, point), mapped(matched, best.point)) > DISTINCT &&
    monteCarloPValue(Math.sqrt(Math.max(0, value - minima[0].value) * rowShare), drawn) > 0.05;
  const identified = !minima.some(isRival);
  const name = `site ${quote(site.label)}`;
  if (!identified)
    warnings.push(
      `The transformation of ${name} is not identified: a quite different one matches as well. Use increasing maps of single columns, or rows measured at both sites.`,
    );
  if (matching.terms.some((_, p) => best.point[p] <= matching.lower[p]))
    warnings.push(`A slope of ${name} is at its bound of zero. The class of transformations does not suit the data.`);
  const theta = best.point.subarray(matching.terms.length);
  if (matching.bends.some(({ lower, upper }, p) => theta[p] <= lower || theta[p] >= upper))
    warnings.push(
      'The map of the reference site is at a bound that leastSlope sets, so the data alone did not fix it.',
    );
  if (frequencies > 0) warnings.push(approximationNote(frequencies));

  const averaged = plan.rounds > 0 ? await average(plan, matching, strata, best, toTerms) : undefined;
  const fitted = averaged?.fitted ?? toTerms(best.point);
  const { converged, gap } = averaged ?? best;
  if (!converged) warnings.push(`The fit of ${name} did not converge.`);
  const untouched = inFrame(
    valuesAt(
      table,
      plan.columns,
      rows[0].map((i) => site.rows[i]),
    ),
    frame,
  );
  // The bootstrap is a test only of a reference site that is left as it is.
  const isBound = matching.bends.length > 0;
  return {
    terms: fitted.slice(0, matching.terms.length),
    referenceTerms: fitted.slice(matching.terms.length),
    sizes,
    before: Math.sqrt(discrepancyFrom(matched.target, frequencies, seed)(untouched)),
    after: Math.sqrt(best.value),
    reference: isBound ? { name: 'bound' } : reference,
    pValue: isBound ? boundPValue(Math.sqrt(best.value), sizes) : monteCarloPValue(Math.sqrt(best.value), drawn),
    frequencies: frequencies || (averaged?.frequencies ?? 0),
    identified,
    converged,
    gap,
    warnings: [...warnings, ...(averaged?.warnings ?? [])],
  };
}

/** Theorem 2.7, solved for the level at which the bound is just reached. */
export function boundPValue(mmd: number, [n, m]: readonly [number, number]): number {
  const excess = Math.max(0, mmd - 2 / Math.sqrt(n) - 2 / Math.sqrt(m));
  return Math.exp((-excess * excess * n * m) / (2 * (n + m)));
}

/** The problem in standardised terms, and the way back from its weights to both sites' terms in the units of the data. */
function matchingOf(
  { table, columns, reference, frame, transform, increasing, referenceTransform, leastSlope }: Plan,
  site: Site,
  source: Points,
): { matching: Matching; toTerms: (weights: Float64Array) => FittedTerm[] } {
  const terms = termsOf(
    transform,
    source.map((values) => meanAndDeviation(values)[0]),
  );
  const moments: [number, number][] = [];
  let basis: Float64Array[] = [];
  const features = terms.map((term) => {
    const values = termValues(term, source);
    const where = `${quote(columns[term.input])} at site ${quote(site.label)}`;
    if (!values.every(Number.isFinite))
      throw new SummandError(
        'invalid-data',
        `Column ${where} has a zero or a value too large for this transformation.`,
      );
    // Squares and cubes are heavy-tailed by nature, and a robust spread would let their tails swamp the search.
    const measure = term.power === 2 || term.power === 3 ? meanAndDeviation : centerAndSpread;
    const [mean, deviation] = term.power === 0 ? [0, 1] : measure(values);
    const standard = values.map((value) => (value - mean) / deviation);
    if (term.power === 0) basis = [];
    if ((term.power !== 0 && isConstant(values)) || !extendOrthonormal(basis, standard))
      throw new SummandError(
        'invalid-data',
        `The transformation is not identified: column ${where} has too few distinct values, or follows from the other columns.`,
      );
    moments.push([mean, deviation]);
    return standard;
  });
  const target = inFrame(valuesAt(table, columns, reference.rows), frame);
  const bends = referenceTransform ? bendsOf(target, columns, referenceTransform, leastSlope) : [];
  const lower = Float64Array.of(
    ...terms.map(({ power }) => (increasing && (power === 1 || power === 'log') ? LEAST_SLOPE : -Infinity)),
    ...bends.map((bend) => bend.lower),
  );
  const upper = Float64Array.of(...terms.map(() => Infinity), ...bends.map((bend) => bend.upper));
  function toCoefficients(weights: Float64Array): number[] {
    const slopes = terms.map(({ output }, p) => (frame.units[output] * weights[p]) / moments[p][1]);
    return terms.map(({ output, power }, p) => {
      if (power !== 0) return slopes[p];
      const shift = terms.reduce((all, term, q) => all + (term.output === output ? slopes[q] * moments[q][0] : 0), 0);
      return frame.centers[output] + slopes[p] - shift;
    });
  }
  const toTerms = (weights: Float64Array): FittedTerm[] => [
    ...toCoefficients(weights).map((coefficient, p) => ({ ...terms[p], coefficient })),
    ...bentTerms(bends, weights.subarray(terms.length), frame),
  ];
  return { matching: { terms, features, target, bends, lower, upper }, toTerms };
}

/** The minimum from each start, best first. Large sites are searched on a sample, and `rowShare` rescales its MMD² to all rows. */
async function search(
  matching: Matching,
  frequencies: number,
  { seed = 1, signal, onProgress }: RunOptions,
): Promise<{ minima: Minimum[]; rowShare: number }> {
  const random = createRandom(seed).fork(-3);
  const all = [matching.features[0], matching.target[0]];
  const rows = all.map((values) =>
    values.length > SEARCH_ROWS ? shuffle([...values.keys()], random).slice(0, SEARCH_ROWS) : [...values.keys()],
  );
  const part = onRows(matching, rows[0], rows[1]);
  const objective = objectiveOf(part, frequencies, seed);
  const starts = startsOf(part, random);
  const minima: Minimum[] = [];
  for (const start of starts) {
    onProgress?.({ stage: 'matching', fraction: minima.length / starts.length });
    minima.push(await minimize(objective, start, part, signal));
  }
  const noise = (sets: readonly ArrayLike<number>[]): number => 1 / sets[0].length + 1 / sets[1].length;
  return { minima: minima.sort((a, b) => a.value - b.value), rowShare: noise(all) / noise(rows) };
}

async function average(
  { rounds, options }: Plan,
  matching: Matching,
  shared: readonly Stratum[],
  start: Minimum,
  toTerms: (weights: Float64Array) => FittedTerm[],
): Promise<
  Pick<Calibration, 'frequencies' | 'converged' | 'gap' | 'warnings'> & {
    fitted: FittedTerm[];
  }
> {
  const { seed = 1 } = options;
  const strata = capped(shared, ROUND_ROWS);
  const frequencies = frequencyCount(options, 2 * matchedSize(strata), EXACT_ROUND_ROWS);
  const minima = await subsample({ matching, strata, start: start.point, frequencies, seed }, rounds, options);
  const maps = minima.map(({ point }) => toTerms(point));
  const results = maps[0].map((_, p) =>
    jackknife(
      maps.map((terms) => terms[p].coefficient),
      strata,
      (round) => rowsOfRound(strata, seed, round),
    ),
  );
  const warnings = frequencies > 0 ? [approximationNote(frequencies)] : [];
  if (matchedSize(strata) < matchedSize(shared))
    warnings.push(`Each round of subsampling drew ${matchedSize(strata)} rows from each site.`);
  if (results.some(({ isRough }) => isRough))
    warnings.push(
      `${rounds} rounds are too few for the jackknife, so some standard errors are upper bounds. Give more rounds.`,
    );
  return {
    fitted: results.map(({ mean, variance }, p) => ({
      ...maps[0][p],
      coefficient: mean,
      standardError: Math.sqrt(variance),
    })),
    frequencies,
    converged: start.converged && minima.every(({ converged }) => converged),
    gap: minima.reduce((most, { gap }) => Math.max(most, gap), start.gap),
    warnings,
  };
}

/** The median over rows. */
function distance(a: Points, b: Points): number {
  const squares = a[0].map((_, i) => a.reduce((all, column, j) => all + (column[i] - b[j][i]) ** 2, 0));
  return Math.sqrt(quantiles(squares, [0.5])[0]);
}
