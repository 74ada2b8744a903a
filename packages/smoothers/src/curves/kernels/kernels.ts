// Polynomial kernels on [−1, 1], and their versions of higher order, for derivatives and for boundaries (Eubank, 1999, chapter 4).
import { gaussLegendre } from '@summand/numerics';
import { invert, matrixOf } from '@summand/numerics/internal';
import { factorial } from '../family.js';

/** Kernel k of this list is proportional to (1 − u²)ᵏ. `quadratic` is Epanechnikov's. */
export const KERNELS = ['uniform', 'quadratic', 'biweight'] as const;
export type KernelName = (typeof KERNELS)[number];

/** A function on [lower, upper], and zero elsewhere. */
export interface Kernel {
  readonly lower: number;
  readonly upper: number;
  at(u: number): number;
}

let rule: ReturnType<typeof gaussLegendre> | undefined;

export function plainKernel(name: KernelName, lower: number = -1, upper: number = 1): Kernel {
  if (name === 'uniform') return { lower, upper, at: () => 0.5 };
  if (name === 'quadratic') return { lower, upper, at: (u) => 0.75 * (1 - u * u) };
  return { lower, upper, at: (u) => 0.9375 * (1 - u * u) * (1 - u * u) };
}

/** The weight function that makes Müller and Wang's (1994) kernels on a support cut short at one end. */
export function mullerWangWeight(name: KernelName, lower: number, upper: number): Kernel {
  const power = KERNELS.indexOf(name);
  const [left, right] = lower > -1 ? [power - 1, power] : [power, power - 1];
  return { lower, upper, at: (u) => (u - lower) ** Math.max(0, left) * (upper - u) ** Math.max(0, right) };
}

/** The weight times the polynomial for which moments below the order vanish, except that moment d is (−1)ᵈd!. */
export function withMoments(weight: Kernel, order: number, derivative: number): Kernel {
  const moments = Array.from({ length: 2 * order - 1 }, (_, k) => integral(weight, (u) => u ** k));
  const inverse = invert(
    matrixOf(order, (i, j) => moments[i + j]),
    0,
  )!;
  const factors = inverse[derivative].map((value) => value * (-1) ** derivative * factorial(derivative));
  return {
    ...weight,
    at(u) {
      let total = 0;
      for (let k = order - 1; k >= 0; k--) total = total * u + factors[k];
      return total * weight.at(u);
    },
  };
}

/** ∫K(u)g(u)du over part of the support, exact for polynomials up to degree 23. */
export function integral(kernel: Kernel, g: (u: number) => number, from: number = -1, to: number = 1): number {
  const { nodes, weights } = (rule ??= gaussLegendre(12));
  const start = Math.max(from, kernel.lower);
  const width = Math.min(to, kernel.upper) - start;
  let total = 0;
  for (let k = 0; k < nodes.length && width > 0; k++) {
    const u = start + width * nodes[k];
    total += width * weights[k] * kernel.at(u) * g(u);
  }
  return total;
}
