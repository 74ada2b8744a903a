import { normalCdf } from '@summand/numerics';

interface Kernel {
  logDensity(u: number): number;
  cdf(u: number): number;
  /** Where it ends, or is negligible. */
  readonly reach: number;
  /** The bandwidth that smooths as much as a Gaussian kernel's of 1 (Marron and Nolan, 1988). */
  readonly equivalent: number;
}

export const KERNEL_NAMES = ['gaussian', 'uniform', 'quadratic', 'biweight'] as const;
export type KernelName = (typeof KERNEL_NAMES)[number];

export const KERNELS: Record<KernelName, Kernel> = {
  gaussian: { logDensity: (u) => -(u * u + Math.log(2 * Math.PI)) / 2, cdf: normalCdf, reach: 5, equivalent: 1 },
  uniform: /* @__PURE__ */ bounded(
    () => 1 / 2,
    (u) => u / 2,
    9 / 2,
  ),
  quadratic: /* @__PURE__ */ bounded(
    (u) => (3 / 4) * (1 - u * u),
    (u) => (3 * u - u ** 3) / 4,
    15,
  ),
  biweight: /* @__PURE__ */ bounded(
    (u) => (15 / 16) * (1 - u * u) ** 2,
    (u) => (15 * u - 10 * u ** 3 + 3 * u ** 5) / 16,
    35,
  ),
};

/** A kernel on [−1, 1], from its integral from 0, and ∫K² over its squared variance. */
function bounded(density: (u: number) => number, integral: (u: number) => number, ratio: number): Kernel {
  return {
    logDensity: (u) => (Math.abs(u) <= 1 ? Math.log(density(u)) : -Infinity),
    cdf: (u) => 0.5 + integral(Math.max(-1, Math.min(1, u))),
    reach: 1,
    equivalent: (2 * Math.sqrt(Math.PI) * ratio) ** 0.2,
  };
}
