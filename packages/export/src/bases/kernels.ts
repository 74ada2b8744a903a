// The bases of the COSSO family: sums of products, with one function of each column.
import { choice, product, sum, type Formula, type Key } from '../formula.js';
import { HIGHEST_DEGREE } from '../interpolate.js';
import type { Site, Translator } from './site.js';

type Margin = { readonly range?: readonly number[]; readonly levels?: readonly string[] };
type Kernel = {
  readonly margins: readonly Margin[];
  readonly knots: readonly (readonly number[])[];
  readonly scale: number;
};
type Condition = { readonly is?: string | number; readonly above?: number; readonly atMost?: number };

/** The degree of the Sobolev kernel between its knots. */
const QUARTIC = 4;

export const anovaKernel: Translator<Kernel, { kernel?: string }> = (site, beta) => {
  const { margins, knots, scale } = site.state;
  const hasCorners = ['sobolev', 'smooth'].includes(site.options.kernel ?? 'sobolev');
  if (margins.length === 1)
    return onMargin(site, beta, margins[0], hasCorners ? knots[0] : [], hasCorners ? QUARTIC : HIGHEST_DEGREE);
  return sumOfProducts(
    site,
    beta.map((value) => scale * value),
    (j, k) => ({ margins: [margins[k]], knots: [[knots[k][j]]], scale: 1 }),
  );
};

export const pursuitAtoms: Translator<{ sides: Kernel[]; atoms: number[][] }> = (site, beta) => {
  const { sides, atoms } = site.state;
  if (sides.length > 1) return sumOfProducts(site, beta, (j, k) => ({ sides: [sides[k]], atoms: [[atoms[j][k]]] }));
  // The first function of a number is a line, and each later one has a knot.
  const knots = atoms.flatMap(([j]) => sides[0].knots[0][j - 1] ?? []);
  return onMargin(site, beta, sides[0].margins[0], knots, QUARTIC);
};

export const pattern: Translator<Condition[]> = ({ state, sources }, [coefficient]) =>
  state.reduceRight((met: Formula, { is, above, atMost }, k) => {
    const { variable, type } = sources[k];
    if (is !== undefined) return choice(variable, [[type === 'factor' ? String(is) : is, met]], 0);
    const [cut, low, high] = above === undefined ? [atMost!, met, 0] : [above, 0, met];
    const cases = new Map<Key, Formula>([
      [null, 0],
      [cut, low],
    ]);
    return {
      kind: 'choice',
      of: variable,
      cases,
      otherwise: { kind: 'pieces', of: variable, breaks: [cut], parts: [low, high] },
    };
  }, coefficient);

/** `knots` are positions in the range, from 0 to 1. A negative one is nowhere. */
function onMargin(
  site: Site<unknown>,
  beta: readonly number[],
  { levels, range }: Margin,
  knots: readonly number[],
  degree: number,
): Formula {
  if (levels) return site.levels(beta, levels);
  const [lower, upper] = range!;
  const inside = knots.filter((knot) => knot > 0 && knot < 1).map((knot) => lower + knot * (upper - lower));
  return site.pieces(beta, [lower, upper, ...inside], degree);
}

/** `stateOf` gives the same basis with only the function j of the column k. */
function sumOfProducts(
  site: Site<unknown>,
  beta: readonly number[],
  stateOf: (j: number, k: number) => object,
): Formula {
  const factorsOf = (value: number, j: number): Formula[] =>
    site.sources.map((source, k) => site.part(site.basis, stateOf(j, k), [source]).translate([k === 0 ? value : 1]));
  return sum(beta.map((value, j) => (value === 0 ? 0 : product(...factorsOf(value, j)))));
}
