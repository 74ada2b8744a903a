import {
  locationTest,
  policyTest,
  scaleTest,
  shapeTest,
  twoWayTest,
  type LocationOptions,
  type ShapeOptions,
  type TwoWayOptions,
} from '@summand/hypothesis';
import { cauchy, printSizeTable, vector, type Experiment } from '../rejections.js';
import type { Suite } from '../suite.js';

const EVEN = [30, 30, 30];
const UNEVEN = [5, 12, 40];
const LARGE = [100, 100, 100];
const ONE_SMALL = [8, 30, 30, 30];
const COLUMNS = { target: 'y', by: 'g', draws: 19 };

/** What is done to the noise of a group. */
type Change = (noise: number, group: number) => number;
const plain: Change = (noise) => noise;
const rounded: Change = (noise) => Math.round(2 * noise) / 2;
const wide: Change = (noise, group) => (group === 0 ? 3 : 1) * noise;

const EXPERIMENTS: Record<string, Experiment> = {
  'location, 3 × 30 (F)': location(EVEN),
  'location, 3 × 30, rounded (F)': location(EVEN, rounded),
  'location, 5 + 12 + 40': location(UNEVEN),
  'location, 8 wide + 30': location([8, 30], wide),
  'location, functional, 8 wide + 30': location([8, 30], wide, { statistic: 'functional' }),
  'scale, 5 + 12 + 40': scale(UNEVEN),
  'scale, 3 × 100, rounded (χ²)': scale(LARGE, rounded),
  'shape, 2 × 30, scales 1 and 10': shape([30, 30]),
  'shape, functional, 2 × 30, scales 1 and 10': shape([30, 30], 'functional'),
  'policy, 8 wide + 30': policy([8, 30], wide),
  'two-way, 8 wide + 3 × 30': twoWay(ONE_SMALL, wide),
  'two-way, center, 8 wide + 3 × 30': twoWay(ONE_SMALL, wide, { statistic: 'center' }),
  'two-way, main effect, 8 + 3 × 30, rounded': twoWay(ONE_SMALL, rounded, { effect: 'first' }),
  'two-way, 0 to 24 a cell': twoWay([0, 3, 6, 9, 12, 15, 18, 21, 24], plain),
  'two-way, center, 0 to 24 a cell': twoWay([0, 3, 6, 9, 12, 15, 18, 21, 24], plain, { statistic: 'center' }),
};

export const suite: Suite = {
  description: 'size and power of the kernel tests: location, scale, shape, policy, two-way',
  run: (options) => printSizeTable(EXPERIMENTS, ['Cauchy', cauchy], options),
};

function labels(sizes: readonly number[]): Float64Array {
  return Float64Array.from(sizes.flatMap((size, k) => Array<number>(size).fill(k)));
}

function location(sizes: readonly number[], change = plain, options: Partial<LocationOptions> = {}): Experiment {
  const g = labels(sizes);
  return (noise, effect, _, seed) =>
    locationTest({ g, y: g.map((k) => 3 + 0.5 * effect * k + change(noise(), k)) }, { ...COLUMNS, seed, ...options });
}

function scale(sizes: readonly number[], change = plain): Experiment {
  const g = labels(sizes);
  return (noise, effect, _, seed) =>
    scaleTest(
      { g, y: g.map((k) => change(k / 3 + Math.sqrt(1 + 0.75 * effect * (k - 1)) * noise(), k)) },
      { ...COLUMNS, seed },
    );
}

/** Powers of 1 + noise, folded to be positive. Exponential noise gives Weibull groups. */
function shape(sizes: readonly number[], statistic?: ShapeOptions['statistic']): Experiment {
  const g = labels(sizes);
  return (noise, effect, _, seed) =>
    shapeTest(
      { g, y: g.map((k) => 10 ** k * Math.abs(1 + noise()) ** (1 / (1 + effect * k))) },
      { ...COLUMNS, seed, statistic },
    );
}

function policy(sizes: readonly number[], change: Change): Experiment {
  const g = labels(sizes);
  return (noise, effect, random, seed) => {
    const u = vector(g.length, () => random.normal());
    const y = g.map((k, i) => 0.5 * (effect * k + u[i]) + change(noise(), k));
    return policyTest({ g, u, y }, { ...COLUMNS, covariate: 'u', seed });
  };
}

/** A square layout. The effects that are not under test are large. */
function twoWay(sizes: readonly number[], change: Change, options: Partial<TwoWayOptions> = {}): Experiment {
  const [cells, side] = [labels(sizes), Math.sqrt(sizes.length)];
  const [a, b] = [cells.map((cell) => Math.floor(cell / side)), cells.map((cell) => cell % side)];
  const mean = (i: number, effect: number): number =>
    3 * b[i] + (options.effect === 'first' ? 0.5 * effect * a[i] : a[i] + 1.5 * effect * Number(cells[i] === 1));
  return (noise, effect) =>
    twoWayTest(
      { a, b, y: cells.map((cell, i) => mean(i, effect) + change(noise(), cell)) },
      { target: 'y', by: ['a', 'b'], ...options },
    );
}
