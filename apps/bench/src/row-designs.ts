// Tables whose rows are weighted, dependent or unevenly noisy. Columns a and b matter, and z1 to z6 do not.
import type { DataOptions } from '@summand/additive';
import type { Random } from '@summand/kernel';
import { normalQuantile, randomBinomial, randomGamma, randomPoisson } from '@summand/numerics';
import { quantile } from '@summand/standard';

/** `truth` is what a band should cover. */
export type Row = Record<string, number | string> & { y: number | string; truth: number };

export interface Situation {
  readonly options?: Partial<DataOptions>;
  readonly rowCount?: number;
  /** Rows come in order of time, where that matters. */
  draw(count: number, random: Random): Row[];
}

export const NOISE = ['z1', 'z2', 'z3', 'z4', 'z5', 'z6'];

type Columns = Record<string, number>;

const signal = ({ a, b }: Columns): number => Math.sin(2 * Math.PI * a) + 2 * (b - 0.5);
const logistic = (eta: number): number => 1 / (1 + Math.exp(-eta));
const uniforms = (random: Random, names = ['a', 'b', ...NOISE]): Columns =>
  Object.fromEntries(names.map((name) => [name, random.uniform()]));

/** Independent rows. `respond` gives the target, the truth and any further columns. */
function independent(respond: (x: Columns, random: Random) => Row): Situation['draw'] {
  return (count, random) =>
    Array.from({ length: count }, () => {
      const x = uniforms(random);
      return { ...x, ...respond(x, random) };
    });
}

/** Groups of ten, within which b and half of the idle columns are constant. */
function grouped(respond: (eta: number, effect: number, random: Random) => Row): Situation['draw'] {
  return (count, random) =>
    Array.from({ length: count / 10 }, (_, group) => {
      const shared = { group, ...uniforms(random, ['b', 'z1', 'z2', 'z3']) };
      const effect = random.normal();
      return Array.from({ length: 10 }, () => {
        const x = { ...uniforms(random), ...shared };
        return { ...x, ...respond(signal(x), effect, random) };
      });
    }).flat();
}

/** The noise and every column are autoregressive, with a correlation of 0.7. */
function series(count: number, random: Random): Row[] {
  const names = ['noise', 'a', 'b', ...NOISE];
  let state = names.map(() => random.normal());
  return Array.from({ length: count }, (_, day) => {
    state = state.map((value) => 0.7 * value + Math.sqrt(0.51) * random.normal());
    const x = Object.fromEntries(names.map((name, j) => [name, logistic(1.7 * state[j])]));
    return { ...x, day, truth: signal(x), y: signal(x) + state[0] };
  });
}

/** Every combination of three levels of a, b and three idle columns, with the counts of each outcome. */
function frequencies(count: number, random: Random): Row[] {
  return Array.from({ length: 243 }, (_, cell) => {
    const level = (j: number): number => (Math.floor(cell / 3 ** j) % 3) / 2;
    const x = { a: 0.25 + level(0) / 2, b: level(1), z1: level(2), z2: level(3), z3: level(4) };
    const total = 1 + randomPoisson(count / 243, random);
    const truth = logistic(signal(x));
    const ones = randomBinomial(total, truth, random);
    return [total - ones, ones].map((w, y) => ({ ...x, z4: 0, z5: 0, z6: 0, truth, y, w }));
  }).flat();
}

const fan = ({ a }: Columns): number => 0.1 + 1.5 * a;

export const SITUATIONS: Record<string, Situation> = {
  counts: { options: { weights: 'w', weightsAre: 'counts' }, rowCount: 2000, draw: frequencies },
  precision: {
    options: { weights: 'w' },
    draw: independent((x, random) => {
      const w = 1 + random.integer(30);
      return { w, truth: signal(x), y: signal(x) + (3 * random.normal()) / Math.sqrt(w) };
    }),
  },
  sampling: {
    options: { weights: 'w', weightsAre: 'sampling' },
    draw: independent((x, random) => ({
      w: 900 * Math.exp(0.8 * random.normal()),
      truth: signal(x),
      y: signal(x) + random.normal(),
    })),
  },
  'sampling, two classes': {
    options: { weights: 'w' },
    rowCount: 1500,
    draw: independent((x, random) => {
      const truth = logistic(signal(x));
      return { w: 900 * Math.exp(0.8 * random.normal()), truth, y: Number(random.uniform() < truth) };
    }),
  },
  groups: {
    options: { groups: 'group' },
    draw: grouped((truth, effect, random) => ({ truth, y: truth + 0.7 * (effect + random.normal()) })),
  },
  'groups, counts': {
    options: { groups: 'group', family: 'poisson' },
    draw: grouped((eta, effect, random) => {
      const truth = 3 * Math.exp(0.7 * eta);
      return { truth, y: randomPoisson(truth * Math.exp(0.4 * effect - 0.08), random) };
    }),
  },
  time: { options: { time: 'day' }, rowCount: 1000, draw: series },
  overdispersed: {
    draw: independent((x, random) => {
      const truth = 4 * Math.exp(0.7 * signal(x));
      return { truth, y: randomPoisson((truth * randomGamma(1.5, random)) / 1.5, random) };
    }),
  },
  fan: { draw: independent((x, random) => ({ truth: signal(x), y: signal(x) + fan(x) * random.normal() })) },
  'fan, 0.9 quantile': {
    options: { family: quantile({ tau: 0.9 }) },
    rowCount: 1000,
    draw: independent((x, random) => ({
      truth: signal(x) + fan(x) * normalQuantile(0.9),
      y: signal(x) + fan(x) * random.normal(),
    })),
  },
  'codes and gaps': {
    draw: independent((x, random) => {
      const chance = random.uniform();
      const [a, truth] = chance < 0.1 ? [-999, 2 * x.b] : chance < 0.2 ? [NaN, 2 * x.b - 2] : [x.a, signal(x)];
      return { a, truth, y: truth + random.normal() };
    }),
  },
};
