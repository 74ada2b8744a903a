// Steps along a least-squares path that leave the rows alone.
//
// From a point whose rows were read, the gradient and the loss anywhere else follow from the Gram matrix of the working
// set. So do the inner products that the certificate needs. While it proves every other block optimal, no row is read.
import { dot } from '@summand/numerics';
import type { Certificate } from './certificate.js';
import { descend } from './descent.js';
import type { GramModel } from './gram-model.js';
import type { Group } from './group.js';
import type { Iterate } from './iterate.js';

/** The loss is found as a difference, so the rows are read again before it has lost more than this factor. */
const MOST_FALL = 100;

export class GramSteps {
  private readonly thetas: Float64Array[];
  private readonly gradients: Float64Array[];
  private readonly intercept: number;
  private readonly loss: number;
  private readonly products: number[];

  /** The iterate and the groups' gradients must be exact, and `model` prepared for the groups. */
  constructor(
    private readonly iterate: Iterate,
    private readonly model: GramModel,
    private readonly certificate: Certificate,
    private readonly groups: readonly Group[],
  ) {
    this.thetas = groups.map(({ theta }) => theta.slice());
    this.gradients = groups.map(({ gradient }) => gradient.slice());
    this.intercept = iterate.intercept[0];
    this.loss = iterate.loss;
    this.products = certificate.measure();
  }

  /** Descends at this λ. Without a `distance`, the point could not be vouched for, and the rows must be read. */
  solve(lambda: number, tolerance: number, mostSweeps: number): { sweeps: number; distance?: number } {
    const { iterate, model, groups } = this;
    const sweeps = descend(model, groups, lambda, tolerance / 8, mostSweeps);
    const moves = groups.map(({ theta }, g) => theta.map((value, j) => value - this.thetas[g][j]));
    let rise = 0;
    let distance = 0;
    iterate.intercept[0] = this.intercept;
    groups.forEach((group, g) => {
      model.gradient(group, group.gradient);
      rise += (dot(this.gradients[g], moves[g]) + dot(group.gradient, moves[g])) / (2 * iterate.perWeight);
      iterate.intercept[0] -= dot(model.curvature.of(group).means, moves[g]);
      distance = Math.max(distance, group.distance(lambda));
    });
    iterate.leaveRows(this.loss + rise);
    const isProved =
      distance <= tolerance &&
      MOST_FALL * iterate.loss > this.loss &&
      this.certificate.provesMoved(lambda, this.products, groups, moves, rise);
    return { sweeps, distance: isProved ? distance : undefined };
  }
}
