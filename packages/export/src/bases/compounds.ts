// The bases that are made of other bases.
import type { Component, Json } from '@summand/kernel';
import { range } from '@summand/numerics/internal';
import { choice, product, sum, type Formula, type Key } from '../formula.js';
import { keyOf, keysOf, strangerTo, type Site, type Translator } from './site.js';

type Wraps = { readonly basis: Component };
type Margin = { readonly site: Site; readonly means: readonly number[] };
type Task = { level: string; inner: Json; center: number[]; directions: number[][] };
type ByState = { inner: Json; levels?: string[]; curves: { share: number; means: number[] }[] };

export const recombined: Translator<{ inner: Json; weights: number[][] }, Wraps> = (site, beta) =>
  site.part(site.options.basis, site.state.inner).translate(combine(site.state.weights, beta));

export const joined: Translator<Json[], { bases: Component[] }> = (site, beta) => {
  const left = [...beta];
  const parts = site.options.bases.map((basis, k) => site.part(basis, site.state[k]));
  return sum(parts.map((part) => part.translate(left.splice(0, part.size))));
};

export const withMissing: Translator<{ inner: Json }, Wraps & { special?: number[] }> = (site, beta) => {
  const marked = [...(site.options.special ?? []), null];
  const levels = site.valuesAt(beta, marked);
  const inner = site.part(site.options.basis, site.state.inner, [{ ...site.source, mayLack: false }]);
  return choice(
    site.source.variable,
    marked.map((key, k) => [key, levels[k]]),
    inner.translate(beta.slice(0, -marked.length)),
  );
};

export const tensor: Translator<{ state: Json; means: number[] }[], { margins: Component[] }> = (site, beta) =>
  overMargins(
    site.state.map(({ state, means }, k) => ({
      site: site.part(site.options.margins[k], state, [site.sources[k]]),
      means,
    })),
    beta,
  );

export const by: Translator<ByState, Wraps> = (site, beta) => {
  const { inner, levels, curves } = site.state;
  const other = site.sources[1];
  const part = site.part(site.options.basis, inner, [site.source]);
  const betas = runsOf(beta, curves.length);
  const shifts = curves.map(({ means }, k) => -dot(means, betas[k]));
  const own = betas.map((run, k) => sum([part.translate(run), shifts[k]]));
  if (!levels) return product(other.variable, own[0]);
  const shares = curves.map(({ share }) => share);
  const average = sum([part.translate(combine(betas, shares)), dot(shares, shifts)]);
  return choice(
    other.variable,
    levels.map((level, k) => [keyOf(other, level), own[k]]),
    average,
  );
};

export const byTask: Translator<{ tasks: Task[] }, Wraps> = (site, beta) => {
  const { tasks } = site.state;
  const betas = runsOf(beta, tasks.length);
  const cases = tasks.map(({ level, inner, center, directions }, k): [Key, Formula] => {
    const raw = combine(directions, betas[k]);
    return [
      level,
      sum([site.part(site.options.basis, inner, site.sources.slice(0, -1)).translate(raw), -dot(raw, center)]),
    ];
  });
  return choice(site.sources.at(-1)!.variable, cases, NaN);
};

/** One margin is taken out: by its levels if it has any, and otherwise function by function. The last changes fastest in β. */
function overMargins(margins: readonly Margin[], beta: readonly number[]): Formula {
  const centred = ({ site, means }: Margin, own: readonly number[]): Formula =>
    sum([site.translate(own), -dot(means, own)]);
  if (margins.length === 1) return centred(margins[0], beta);
  const cost = (margin: Margin): number => (labelsOf(margin) ? -1 : margin.means.length);
  const outer = margins.reduce((best, margin) => (cost(margin) < cost(best) ? margin : best));
  const { site, means } = outer;
  const stride = margins.slice(margins.indexOf(outer) + 1).reduce((count, margin) => count * margin.means.length, 1);
  const slices = means.map((): number[] => []);
  beta.forEach((value, at) => slices[Math.floor(at / stride) % means.length].push(value));
  const rest = (own: readonly number[]): Formula =>
    overMargins(
      margins.filter((margin) => margin !== outer),
      own,
    );
  const labels = labelsOf(outer);
  if (!labels)
    return sum(
      slices.map((slice, a) =>
        product(
          centred(
            outer,
            means.map((_, j) => Number(j === a)),
          ),
          rest(slice),
        ),
      ),
    );
  const at = (key: Key): Formula =>
    rest(
      combine(
        slices,
        [...site.functionsAt(key)].map((value, j) => value - means[j]),
      ),
    );
  const keys = keysOf(site.source, labels);
  return choice(
    site.source.variable,
    keys.map((key) => [key, at(key)]),
    at(strangerTo(site.source, keys)),
  );
}

function labelsOf({ site }: Margin): readonly string[] | undefined {
  return site.reader.categorical ? (site.state as { levels?: string[] }).levels : undefined;
}

function runsOf(beta: readonly number[], count: number): number[][] {
  const size = beta.length / count;
  return range(count).map((k) => beta.slice(k * size, (k + 1) * size));
}

/** The sum of the lists, each times its weight. */
function combine(lists: readonly (readonly number[])[], weights: readonly number[]): number[] {
  const totals = lists[0]?.map(() => 0) ?? [];
  lists.forEach((list, k) => weights[k] !== 0 && list.forEach((value, j) => (totals[j] += weights[k] * value)));
  return totals;
}

function dot(a: readonly number[], b: readonly number[]): number {
  return a.reduce((total, value, j) => total + value * b[j], 0);
}
