// Least squares on the first terms of a series, and on bins (Eubank, 1999, chapters 1 and 3).
import { checkChoice, checkKeys, checkNumber, type Smoother } from '@summand/kernel';
import { countAtMost } from '@summand/numerics';
import { smootherOf } from '../component.js';
import { checkDomain, domainOf, factorial, wholeNumbers, type Domain } from '../family.js';
import { splineBasis } from './b-splines.js';
import { gramOn, projection, type LocalBasis } from './basis-smoother.js';

const SERIES = ['cosine', 'sine', 'fourier', 'polynomial', 'polynomial-cosine'] as const;

export interface SeriesOptions {
  /** The default is `cosine`. `fourier` has both sines and cosines; `polynomial` uses Chebyshev polynomials. */
  readonly basis?: (typeof SERIES)[number];
  /** The number of terms, with the constant. The powers of `polynomial-cosine` come on top. The default is to tune it, up to 60. */
  readonly terms?: number;
  /** The highest power of `polynomial-cosine`: 2 (the default), 4 or 6. At 2, its two coefficients are the slopes in t at the ends. */
  readonly degree?: number;
  /** The default is the range of x and half a mean gap on each side. */
  readonly domain?: Domain;
}

export interface RegressogramOptions {
  /** The default is to tune it, up to 100. */
  readonly bins?: number;
  readonly domain?: Domain;
}

const MOST_TERMS = 60;

/** A series estimator. It is constant beyond its domain. */
export function seriesSmoother(options: SeriesOptions = {}): Smoother {
  checkKeys('seriesSmoother', options, ['basis', 'terms', 'degree', 'domain']);
  // eslint-disable-next-line summand/no-component-name -- This option is a kind of series, and no Basis.
  const kind = checkChoice('basis', options.basis ?? 'cosine', SERIES);
  const degree = Number(checkChoice('degree', String(options.degree ?? 2), ['2', '4', '6']));
  const powers = kind === 'polynomial-cosine' ? degree : 0;
  if (options.terms !== undefined) checkNumber('terms', options.terms, { integer: true, min: 1, max: 1000 });
  checkDomain(options.domain);
  return smootherOf('series', options, {
    label: `${kind} series`,
    parameterName: 'terms',
    parameter: options.terms,
    prepare(nodes) {
      const domain = domainOf(nodes, options.domain, true);
      const most = options.terms ?? Math.max(1, Math.min(MOST_TERMS, nodes.x.length - powers));
      // The series are nested, so one Gram matrix serves every length.
      const whole = gramOn(seriesBasis(kind, powers, most, domain), nodes.x, nodes.mass);
      return {
        domain,
        continuous: false,
        candidates: wholeNumbers(1, most),
        build(terms) {
          if (!Number.isInteger(terms) || terms < 1 || terms > most) return undefined;
          const gram = whole.slice(0, powers + terms).map((row) => row.slice(0, powers + terms));
          return projection(nodes, seriesBasis(kind, powers, terms, domain), { gram });
        },
      };
    },
  });
}

/** Means in bins of equal width, closed on the left. An empty bin joins the one before it. */
export function regressogram(options: RegressogramOptions = {}): Smoother {
  checkKeys('regressogram', options, ['bins', 'domain']);
  if (options.bins !== undefined) checkNumber('bins', options.bins, { integer: true, min: 1, max: 1000 });
  checkDomain(options.domain);
  return smootherOf('regressogram', options, {
    label: 'regressogram',
    parameterName: 'bins',
    parameter: options.bins,
    prepare(nodes) {
      const domain = domainOf(nodes, options.domain, true);
      return {
        domain,
        continuous: false,
        candidates: wholeNumbers(1, Math.min(100, nodes.x.length)),
        build(bins) {
          // A value on an edge belongs to the right, whichever way the edge was rounded.
          const edges = wholeNumbers(1, bins - 1).map((k) => domain[0] + (domain[1] - domain[0]) * (k / bins - 1e-12));
          const below = [...edges, Infinity].map((edge) => countAtMost(nodes.x, edge));
          const used = edges.filter((_, k) => below[k] > 0 && below[k + 1] > below[k]);
          return projection(nodes, splineBasis(0, used, domain));
        },
      };
    },
  });
}

/** t − t²/2, t²/2, t³, t⁴, …: the functions that let a cosine series have any slope at the ends. */
export function boundaryPower(k: number, t: number, derivative: number): number {
  const power = (p: number): number =>
    p < derivative ? 0 : (factorial(p) / factorial(p - derivative)) * t ** (p - derivative);
  return k === 0 ? power(1) - power(2) / 2 : k === 1 ? power(2) / 2 : power(k + 1);
}

function seriesBasis(kind: (typeof SERIES)[number], powers: number, terms: number, [start, end]: Domain): LocalBasis {
  const size = powers + terms;
  /** Term j is √2·cos(π(frequency·t − lag/2)). */
  function wave(j: number, t: number, derivative: number): number {
    const frequency = kind === 'sine' ? j + 1 : kind === 'fourier' ? 2 * Math.ceil(j / 2) : j;
    const lag = kind === 'sine' || (kind === 'fourier' && j % 2 === 0) ? 1 : 0;
    if (frequency === 0) return derivative === 0 ? 1 : 0;
    const value = Math.SQRT2 * Math.cos(Math.PI * (frequency * t + (derivative - lag) / 2));
    return derivative === 0 ? value : value * (Math.PI * frequency) ** derivative;
  }
  return {
    size,
    width: size,
    constant: kind === 'sine' ? undefined : new Float64Array(size).fill(1, powers, powers + 1),
    fill(x, derivative, values) {
      const t = Math.min(Math.max((x - start) / (end - start), 0), 1);
      if (kind === 'polynomial') fillChebyshev(2 * t - 1, derivative, values);
      else
        for (let k = 0; k < size; k++)
          values[k] = k < powers ? boundaryPower(k, t, derivative) : wave(k - powers, t, derivative);
      const factor = x < start || x > end ? 0 : (end - start) ** -derivative;
      if (derivative > 0) for (let k = 0; k < size; k++) values[k] *= factor;
      return 0;
    },
  };
}

/** Chebyshev polynomials of s = 2t − 1, or a derivative in t. */
function fillChebyshev(s: number, derivative: number, values: Float64Array): void {
  for (let d = 0; d <= derivative; d++) {
    let lower = values[0];
    values[0] = d === 0 ? 1 : 0;
    for (let k = 1; k < values.length; k++) {
      const product = s * values[k - 1] + (d > 0 ? 2 * d * lower : 0);
      lower = values[k];
      values[k] = k === 1 ? product : 2 * product - values[k - 2];
    }
  }
}
