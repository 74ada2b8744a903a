// The bases of one column.
import { extent } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { apply, brokenLine, choice, product, sum, type Formula, type Key } from '../formula.js';
import { HIGHEST_DEGREE } from '../interpolate.js';
import { keysOf, type Site, type Translator } from './site.js';

type Range = { readonly lower: number; readonly upper: number };
type Smoothed = { readonly x: readonly Key[]; readonly inner?: { readonly step?: number } | null };

/** A smoother that takes more pieces than this has corners, which are then looked for at its data. */
const FEW_SPLITS = 150;

export const linear: Translator<{ origin: number }> = ({ source, state }, [slope]) =>
  product(slope, sum([source.variable, -state.origin]));

export const factor: Translator<{ levels: string[] }> = (site, beta) => site.levels(beta, site.state.levels);

export const spline: Translator<{ breaks: number[]; degree: number }> = (site, beta) =>
  site.pieces(beta, site.state.breaks, site.state.degree);

export const straightBetweenKnots: Translator<{ knots: number[] }> = (site, beta) =>
  site.pieces(beta, site.state.knots, 1);

export const polynomial: Translator<Range> = (site, beta) =>
  site.pieces(beta, [site.state.lower, site.state.upper], beta.length);

export const landmarkKernel: Translator<Range & { landmarks: number[] }> = (site, beta) => {
  const { lower, upper, landmarks } = site.state;
  return site.pieces(
    beta,
    [lower, upper, ...landmarks.map((share) => lower + share * (upper - lower))],
    HIGHEST_DEGREE,
  );
};

export const cosine: Translator<Range> = ({ scope, source, state }, beta) => {
  const angle = scope.derive(source, 'angle', brokenLine(source.variable, [state.lower, state.upper], [0, Math.PI]));
  return sum(beta.map((own, j) => product(Math.SQRT2 * own, apply('cos', product(j + 1, angle)))));
};

export const fourier: Translator<{ period: number }> = ({ scope, source, state }, beta) => {
  const turns = apply('ratio', source.variable, state.period);
  const angle = scope.derive(source, 'angle', product(2 * Math.PI, sum([turns, product(-1, apply('floor', turns))])));
  return sum(
    beta.map((own, j) => product(Math.SQRT2 * own, apply(j % 2 === 0 ? 'cos' : 'sin', product(1 + (j >> 1), angle)))),
  );
};

/** The fit of any smoother, which holds its training column. */
export const smoothed: Translator<{ column: Smoothed }> = (site, beta) => {
  const { x, inner } = site.state.column;
  if (site.source.type === 'factor')
    return site.levels(
      beta,
      x.map((cell) => String(cell ?? '')),
    );
  const numbers = x.filter((cell) => typeof cell === 'number');
  if (inner === undefined) {
    const keys = keysOf(site.source, numbers.map(String));
    return choice(
      site.source.variable,
      keys.map((key) => [key, site.valuesAt(beta, [key])[0]]),
      0,
    );
  }
  const [least, greatest] = extent(Float64Array.from(numbers));
  const step = inner?.step;
  // Its own domain may be a little wider than its data.
  const [from, to] = [2 * least - greatest, 2 * greatest - least];
  const ends = [from, least, greatest, to];
  const corners = step ? range(Math.ceil((greatest - least) / step)).map((k) => least + k * step) : numbers;
  const whole = step ? undefined : site.tryPieces(beta, ends, HIGHEST_DEGREE, FEW_SPLITS);
  const inside = whole ?? site.tryPieces(beta, [...ends, ...corners], HIGHEST_DEGREE);
  if (inside === undefined) throw site.refusal('its curve has too many corners to write out');
  const [below, above] = [tail(site, beta, from, from - to), tail(site, beta, to, to - from)];
  const isFlat = typeof below === 'number' && typeof above === 'number';
  return site.orMissing(
    beta,
    isFlat ? inside : { kind: 'pieces', of: site.source.variable, breaks: [from, to], parts: [below, inside, above] },
  );
};

/** The line on which a curve goes on from `end`, in the direction of `reach`. */
function tail(site: Site<unknown>, beta: readonly number[], end: number, reach: number): Formula {
  const [near, far, farther] = site.valuesAt(beta, [end, end + reach, end + Math.PI * reach]);
  const bend = farther - near - Math.PI * (far - near);
  const [inner] = site.valuesAt(beta, [end + reach / Math.E]);
  const size = Math.abs(near) + Math.abs(far);
  if (Math.abs(bend) + Math.abs(inner - near - (far - near) / Math.E) > 1e-9 * size)
    throw site.refusal('its smoother is not straight beyond the data');
  return sum([product((far - near) / reach, sum([site.source.variable, -end])), near]);
}
