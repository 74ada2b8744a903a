// f(x) = Σ gₘ(x): subnetworks of one skeleton, which all read the same columns.
import { SummandError, type Random } from '@summand/kernel';
import { createWorkspace } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import {
  activation,
  drawFixed,
  featureSteps,
  fixedLength,
  linear,
  residualNoise,
  scaled,
  type Batch,
  type Inner,
  type Signal,
  type Step,
} from './blocks.js';
import type { FeatureBlock, FullNode } from './skeleton.js';

export type Architecture = {
  readonly skeleton: readonly FullNode[];
  readonly subnetworks: number;
  /** For each variable, its number of coded columns. */
  readonly widths: readonly number[];
  readonly dropout: number;
};

/** Where a node's weights lie: `inner` for each of its `width` units, the last of them a bias. */
export interface Layer {
  readonly start: number;
  readonly inner: number;
  readonly width: number;
  readonly posterior: FullNode['posterior'];
  readonly isFirst: boolean;
}

const MOST_NUMBERS = 5e7;

export class Network {
  readonly rows: number;
  readonly outputs: number;
  readonly weights: Float64Array;
  readonly gradient: Float64Array;
  /** The untrained numbers of the feature blocks. */
  readonly fixed: Float64Array;
  readonly layers: Layer[] = [];
  /** For each subnetwork and variable, the positions of the weights that join them. */
  readonly groups: number[][][] = [];
  /** After `forward`, the outputs for the batch. Before `backward`, the gradient of the loss in them. */
  readonly output: Float64Array;
  /** Set in training only, for blocks that add noise to each row. */
  rowNoise?: Random;
  readonly #batch: Batch;
  readonly #input: Signal;
  readonly #subnetworks: { steps: Step[]; signals: Inner[] }[] = [];
  readonly #blocks: { block: Required<FeatureBlock>; inputs: number; fixed: Float64Array }[] = [];
  readonly #used = { weights: 0, fixed: 0 };

  constructor(
    readonly architecture: Architecture,
    batchSize: number,
  ) {
    const { skeleton, subnetworks, widths } = architecture;
    const rows = (this.rows = 8 * Math.ceil(batchSize / 8));
    const width = widths.reduce((total, own) => total + own, 0);
    const sizes = measure(skeleton, width);
    this.outputs = skeleton.at(-1)!.width;
    const capacity =
      subnetworks * (2 * sizes.weights + sizes.fixed + 2 * rows * sizes.columns) + rows * (width + this.outputs + 2);
    if (capacity > MOST_NUMBERS)
      throw new SummandError(
        'limit-exceeded',
        'The network would need over 400 MB. Use fewer columns, subnetworks or units, or smaller batches.',
      );
    const { take } = (this.#batch = { ...createWorkspace(capacity), rows });
    [this.weights, this.gradient, this.fixed] = [sizes.weights, sizes.weights, sizes.fixed].map((size) =>
      take(subnetworks * size),
    );
    this.output = take(rows * this.outputs);
    this.#input = { width, values: take(rows * (width + 1)).fill(1, rows * width) };
    for (let m = 0; m < subnetworks; m++) this.#addSubnetwork();
  }

  drawFeatures(random: Random): void {
    for (const { block, inputs, fixed } of this.#blocks) fixed.set(drawFixed(block, inputs, random));
  }

  /** Puts `count` rows in the batch: those from `first` on, in the given order if there is one. */
  load(columns: readonly (Float64Array | undefined)[], first: number, count: number, order?: Int32Array): void {
    const { values } = this.#input;
    for (let c = 0, at = 0; c < columns.length; c++, at += this.rows) {
      const column = columns[c];
      if (column) for (let i = 0; i < count; i++) values[at + i] = column[order ? order[first + i] : first + i];
    }
  }

  /** Runs all the subnetworks, or only one. */
  forward(only?: number): void {
    const { output } = this;
    output.fill(0);
    for (const { steps, signals } of only === undefined ? this.#subnetworks : [this.#subnetworks[only]]) {
      for (const step of steps) step.forward();
      this.#batch.kernels.combine(output, 1, signals.at(-1)!.values, output, output.length);
    }
  }

  backward(): void {
    this.gradient.fill(0);
    for (const { steps, signals } of this.#subnetworks) {
      for (const signal of signals) signal.gradient.fill(0);
      signals.at(-1)!.gradient.set(this.output);
      for (let k = steps.length - 1; k >= 0; k--) steps[k].backward();
    }
  }

  /** The outputs on all rows for each draw of the weights, the outputs running fastest. */
  evaluate(
    columns: readonly (Float64Array | undefined)[],
    rowCount: number,
    draws: readonly Float64Array[],
    only?: number,
  ): Float64Array[] {
    const { rows, outputs, output } = this;
    const span = only === undefined ? this.weights.length : this.weights.length / this.#subnetworks.length;
    const start = (only ?? 0) * span;
    const own = draws.map((draw) => draw.subarray(start, start + span));
    const results = range(draws.length * outputs).map(() => new Float64Array(rowCount));
    for (let first = 0; first < rowCount; first += rows) {
      const count = Math.min(rows, rowCount - first);
      this.load(columns, first, count);
      own.forEach((weights, d) => {
        this.weights.set(weights, start);
        this.forward(only);
        for (let k = 0; k < outputs; k++)
          results[d * outputs + k].set(output.subarray(k * rows, k * rows + count), first);
      });
    }
    return results;
  }

  #addSubnetwork(): void {
    const { skeleton } = this.architecture;
    const [batch, used] = [this.#batch, this.#used];
    const [steps, signals, nodes]: [Step[], Inner[], Inner[]] = [[], [], []];
    const signal = (width: number): Inner => {
      const values = batch.take(batch.rows * (width + 1)).fill(1, batch.rows * width);
      signals.push({ width, values, gradient: batch.take(batch.rows * width) });
      return signals.at(-1)!;
    };
    this.groups.push(this.#groupsFrom(used.weights));
    for (const [k, node] of skeleton.entries()) {
      const parents = node.parents.map((parent) => nodes[parent]);
      let joined = parents.length > 1 ? signal(parents.reduce((total, { width }) => total + width, 0)) : parents[0];
      for (let j = 0, column = 0; parents.length > 1 && j < parents.length; column += parents[j++].width)
        steps.push(scaled(batch, parents[j], joined, 1, column));
      for (const block of node.features) {
        const [input, middle] = [joined, signal(block.count)];
        const fixed = this.fixed.subarray(used.fixed, (used.fixed += fixedLength(block, input.width)));
        this.#blocks.push({ block, inputs: input.width, fixed });
        steps.push(...featureSteps(batch, block, fixed, input, middle, (joined = signal(block.count))));
      }
      const [input, output, start] = [joined ?? this.#input, signal(node.width), used.weights];
      used.weights += (input.width + 1) * node.width;
      this.layers.push({
        start,
        inner: input.width + 1,
        width: node.width,
        posterior: node.posterior,
        isFirst: k === 0,
      });
      steps.push(linear(batch, input, output, this.weights.subarray(start), this.gradient.subarray(start)));
      const last = node.features.at(-1);
      if (last?.type === 'inducing' && last.residual)
        steps.push(residualNoise(batch, joined, output, () => this.rowNoise));
      if (k < skeleton.length - 1) steps.push(activation(batch, output, node.activation));
      nodes.push(output);
    }
    this.#subnetworks.push({ steps, signals });
  }

  #groupsFrom(start: number): number[][] {
    const { skeleton, widths } = this.architecture;
    let column = 0;
    return widths.map((width) =>
      range(width).flatMap(() => {
        const first = start + column++;
        return range(skeleton[0].width).map((unit) => first + unit * (this.#input.width + 1));
      }),
    );
  }
}

/** For one subnetwork: its trained and untrained numbers, and a bound on the columns of its signals. */
function measure(skeleton: readonly FullNode[], inputs: number): { weights: number; fixed: number; columns: number } {
  const sizes = { weights: 0, fixed: 0, columns: 0 };
  for (const node of skeleton) {
    const joined = node.parents.reduce((total, parent) => total + skeleton[parent].width, 0);
    let width = joined || inputs;
    for (const block of node.features) {
      sizes.fixed += fixedLength(block, width);
      sizes.columns += 2 * (width = block.count) + 3;
    }
    sizes.weights += (width + 1) * node.width;
    sizes.columns += joined + node.width + 2;
  }
  return sizes;
}
