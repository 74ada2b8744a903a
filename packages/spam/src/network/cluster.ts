// Spectral clustering of a network, helped by covariates of its nodes (Binkiewicz, Vogelstein and Rohe, 2017).
import { checkKeys, checkNumber, inferTable, quote, SummandError, type Random, type TableInput } from '@summand/kernel';
import { addScaled, createRandom, norm, scale, sum, symmetricEigen } from '@summand/numerics';

export interface ClusterOptions {
  /** How many clusters. */
  readonly clusters: number;
  /** Numeric columns with a row for each series, in their order, such as coordinates. They are centred, and not scaled. */
  readonly covariates?: TableInput;
  /** The weight of the covariates. At the default, 1, their leading eigenvalue equals that of the graph. */
  readonly covariateWeight?: number;
  readonly seed?: number;
}

interface Graph {
  readonly series: readonly string[];
  readonly edges: readonly { readonly from: string; readonly to: string }[];
}

const STARTS = 20;

/** The names of the series in each cluster. Directions, strengths and self-edges play no part. */
export function clusterNetwork(network: Graph, options: ClusterOptions): string[][] {
  checkKeys('clusterNetwork', options, ['clusters', 'covariates', 'covariateWeight', 'seed']);
  const { series } = network;
  const size = series.length;
  const count = checkNumber('clusters', options.clusters, { integer: true, min: 1, max: size });
  const weight = checkNumber('covariateWeight', options.covariateWeight ?? 1, { min: 0 });
  const leading = (matrix: Float64Array): number => symmetricEigen(matrix, size).values[size - 1];
  const matrix = normalisedAdjacency(network);
  if (options.covariates !== undefined) {
    const products = covariateProducts(options.covariates, size);
    addScaled(matrix, (weight * (leading(matrix) || 1)) / (leading(products) || 1), products);
  }
  if (matrix.every((value) => value === 0))
    throw new SummandError(
      'invalid-data',
      'The network has no edge between two series, so there is nothing to cluster by.',
    );
  const { vectors } = symmetricEigen(matrix, size);
  const points = series.map((_, i) => {
    const point = new Float64Array(count).map((_value, k) => vectors[(size - 1 - k) * size + i]);
    scale(point, norm(point) > 1e-10 ? 1 / norm(point) : 0);
    return point;
  });
  const random = createRandom(checkNumber('seed', options.seed ?? 1, { integer: true }));
  const { labels } = Array.from({ length: STARTS }, () => kMeans(points, count, random)).reduce((best, run) =>
    run.squares < best.squares ? run : best,
  );
  return [...new Set(labels)].map((label) => series.filter((_, i) => labels[i] === label));
}

/** The symmetric 0/1 matrix, with each side divided by the root of its degree plus the mean degree. */
function normalisedAdjacency({ series, edges }: Graph): Float64Array {
  const size = series.length;
  const position = new Map(series.map((name, i) => [name, i]));
  const matrix = new Float64Array(size * size);
  for (const { from, to } of edges) {
    const [i, j] = [position.get(from)!, position.get(to)!];
    if (i !== j) matrix[i * size + j] = matrix[j * size + i] = 1;
  }
  const meanDegree = sum(matrix) / size;
  const roots = series.map((_, i) => Math.sqrt(sum(matrix.subarray(i * size, (i + 1) * size)) + meanDegree));
  return matrix.map((value, at) => value && value / (roots[at % size] * roots[Math.floor(at / size)]));
}

function covariateProducts(covariates: TableInput, size: number): Float64Array {
  const table = inferTable(covariates);
  if (table.rowCount !== size)
    throw new SummandError(
      'invalid-data',
      `The covariates have ${table.rowCount} rows, but the network has ${size} series.`,
    );
  const products = new Float64Array(size * size);
  for (const name of table.names) {
    const mean = sum(table.numbers(name)) / size;
    if (!Number.isFinite(mean))
      throw new SummandError('invalid-data', `The covariate ${quote(name)} needs a finite value for every series.`);
    const centred = table.numbers(name).map((value) => value - mean);
    centred.forEach((value, j) => addScaled(products.subarray(j * size, (j + 1) * size), value, centred));
  }
  return products;
}

/** Lloyd's steps from centres that are spread out at random (Arthur and Vassilvitskii, 2007). */
function kMeans(points: readonly Float64Array[], count: number, random: Random): { labels: number[]; squares: number } {
  const centres = [points[random.integer(points.length)].slice()];
  const gaps = (point: Float64Array): number[] =>
    centres.map((centre) => centre.reduce((total, value, k) => total + (value - point[k]) ** 2, 0));
  const misses = (): Float64Array => Float64Array.from(points, (point) => Math.min(...gaps(point)));
  while (centres.length < count) {
    const chances = misses();
    let left = random.uniform() * sum(chances);
    centres.push(
      points[
        Math.max(
          0,
          chances.findIndex((chance) => (left -= chance) < 0),
        )
      ].slice(),
    );
  }
  for (let before = Infinity; ;) {
    const labels = points.map(gaps).map((own) => own.indexOf(Math.min(...own)));
    const squares = sum(misses());
    if (squares >= before) return { labels, squares };
    before = squares;
    centres.forEach((centre, k) => {
      const members = points.filter((_, i) => labels[i] === k);
      if (members.length > 0) centre.fill(0);
      for (const member of members) addScaled(centre, 1 / members.length, member);
    });
  }
}
