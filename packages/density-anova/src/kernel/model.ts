import { formatNumber, formatTable } from '@summand/additive';
import {
  checkSaved,
  checkShape,
  printable,
  quoteAll,
  summaryWith,
  type SavedModel,
  type Shape,
  type Table,
} from '@summand/kernel';
import { extent, findRoot } from '@summand/numerics';
import { softmax } from '@summand/numerics/internal';
import { Density, saved } from '../common/density.js';
import { sampleStream, tableOf, type Interval } from '../common/input.js';
import { backward, forward, TRANSFORM_SHAPE, type Transform } from '../common/scale.js';
import { KERNEL_NAMES, KERNELS, type KernelName } from './kernels.js';

/** A column's rows and bandwidth, after any transformation. */
export interface Axis {
  readonly name: string;
  readonly transform?: Transform;
  readonly bandwidth: number;
  readonly centers: readonly number[];
}

interface State {
  readonly kernel: KernelName;
  readonly axes: readonly Axis[];
  readonly warnings: readonly string[];
}

/** A kernel density estimate. A Gaussian kernel leaves under a millionth of its mass beyond the `domain`. */
export class KernelDensity extends Density {
  readonly method: string = 'kernel-density';
  readonly rowCount: number;
  /** By column. That of a transformed column is on its transformed scale. */
  readonly bandwidths: Readonly<Record<string, number>>;
  readonly transformed: readonly string[];
  readonly #state: State;

  /** @internal */
  constructor(state: State) {
    const { axes, kernel } = state;
    const domain = axes.map((axis): Interval => {
      const [lower, upper] = endsOf(axis, kernel);
      return [fromAxis(lower, axis), fromAxis(upper, axis)];
    });
    super(
      axes.map(({ name }) => name),
      domain,
      state.warnings,
    );
    this.#state = state;
    this.rowCount = axes[0].centers.length;
    this.bandwidths = Object.fromEntries(axes.map(({ name, bandwidth }) => [name, bandwidth]));
    this.transformed = axes.filter(({ transform }) => transform).map(({ name }) => name);
  }

  sample(count: number, options: { readonly seed?: number } = {}): Table {
    const random = sampleStream(count, options);
    const { cdf, reach } = KERNELS[this.#state.kernel];
    const rows = new Float64Array(count).map(() => random.integer(this.rowCount));
    const step = (p: number): number => findRoot((u) => cdf(u) - p, -2 * reach, 2 * reach);
    const columns = this.#state.axes.map((axis) =>
      rows.map((row) => fromAxis(axis.centers[row] + axis.bandwidth * step(random.uniform()), axis)),
    );
    return tableOf(this.columns, columns);
  }

  summary(): string {
    const { axes, kernel } = this.#state;
    const rows = axes.map(({ name, bandwidth, transform }) => [
      printable(name),
      formatNumber(bandwidth),
      transform ? 'transformed' : 'its own',
    ]);
    const head = `Density of ${quoteAll(this.columns)}, from ${this.rowCount} rows, by the ${kernel} kernel.`;
    return summaryWith(
      [head, '', ...formatTable([['Column', 'Bandwidth', 'Scale'], ...rows], [1])].join('\n'),
      this.warnings,
    );
  }

  toJSON(): SavedModel {
    return saved('kernel-density', this.#state);
  }

  protected logDensityAt(columns: readonly Float64Array[]): Float64Array {
    const { logDensity } = KERNELS[this.#state.kernel];
    const logs = new Float64Array(this.rowCount);
    return columns[0].map((_, row) => {
      let logVolume = Math.log(this.rowCount);
      logs.fill(0);
      this.#state.axes.forEach((axis, j) => {
        const { transform, bandwidth, centers } = axis;
        const x = columns[j][row];
        const at = toAxis(x, axis);
        logVolume += Math.log(bandwidth * (transform ? Math.hypot(x - transform.center, transform.width) : 1));
        for (let i = 0; i < logs.length; i++) logs[i] += logDensity((at - centers[i]) / bandwidth);
      });
      return logs.some(Number.isFinite) ? softmax(logs) - logVolume : -Infinity;
    });
  }

  protected line(): { cdf: (x: number) => number; quantile: (p: number) => number } {
    const { kernel, axes } = this.#state;
    const [axis] = axes;
    const [lower, upper] = endsOf(axis, kernel);
    const below = (at: number): number =>
      axis.centers.reduce((all, center) => all + KERNELS[kernel].cdf((at - center) / axis.bandwidth), 0) /
      this.rowCount;
    const quantile = (p: number): number => {
      if (p <= below(lower)) return lower;
      if (p >= below(upper)) return upper;
      return lower + (upper - lower) * findRoot((u) => below(lower + (upper - lower) * u) - p, 0, 1);
    };
    return { cdf: (x) => below(toAxis(x, axis)), quantile: (p) => fromAxis(quantile(p), axis) };
  }
}

function toAxis(x: number, { transform }: Axis): number {
  return transform ? forward(x, transform) : x;
}

function fromAxis(at: number, { transform }: Axis): number {
  return transform ? backward(at, transform) : at;
}

function endsOf({ centers, bandwidth }: Axis, kernel: KernelName): Interval {
  const [least, most] = extent(Float64Array.from(centers));
  const reach = KERNELS[kernel].reach * bandwidth;
  return [least - reach, most + reach];
}

export function readKernelDensity(source: SavedModel): KernelDensity {
  const state: unknown = source;
  const shape: Shape = {
    kernel: (name) => KERNEL_NAMES.includes(name as KernelName),
    axes: [{ name: 'string', 'transform?': TRANSFORM_SHAPE, bandwidth: 'number', centers: ['number'] }],
    warnings: ['string'],
  };
  checkShape<State>(state, shape, 'model');
  const rowCount = state.axes[0]?.centers.length;
  const isWhole = ({ centers, bandwidth }: Axis): boolean => centers.length === rowCount && bandwidth > 0;
  checkSaved(rowCount > 0 && state.axes.every(isWhole), 'its columns do not match');
  return new KernelDensity(state);
}
