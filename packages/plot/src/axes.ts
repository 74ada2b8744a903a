// Chooses the ticks and margins of a plot, so that no label is clipped or touches another.
import type * as Plot from '@observablehq/plot';
import { fitText, FONT_SIZE, textWidth } from './text.js';
import { dateTicks, everyNth, logarithmTicks, numberTicks, type Ruler, type Tick } from './ticks.js';

/** A plot's options, with its own ticks for any axis that is not one of plain numbers, dates or labels. */
export type Specification = Plot.PlotOptions & { readonly rulers?: { readonly x?: Ruler; readonly y?: Ruler } };
type Sized = Specification & { readonly width: number; readonly height: number };

const MOST_TICKS = 6;
const GAP = { x: 8, y: 3 };
/** How far a label may pass the end of the horizontal axis. */
const OVERHANG = 18;
/** A vertical axis's tick marks and the space about them. */
const TICK_ROOM = 13;

/** `scaleOf` gives the scales that Observable Plot infers from the marks. */
export function fitAxes(
  { rulers = {}, ...options }: Sized,
  scaleOf: (axis: 'x' | 'y') => Plot.Scale | undefined,
): Plot.PlotOptions {
  const { width } = options;
  const [x, y] = (['x', 'y'] as const).map((axis) => (options[axis]?.axis === null ? undefined : scaleOf(axis)));
  const fitted = { ...options };
  if (y) {
    const fits = (ticks: readonly Tick[]): boolean => areApart(ticks, y.apply, () => FONT_SIZE + GAP.y);
    const ticks = choose(y, rulers.y ?? rulerOf(y, options.y), (all) => all, fits).map((tick) => ({
      ...tick,
      text: fitText(tick.text, 0.42 * width),
    }));
    fitted.marginLeft = Math.ceil(TICK_ROOM + Math.max(16, ...ticks.map(({ text }) => textWidth(text))));
    fitted.y = withTicks(options.y, ticks, width - 8);
  }
  if (x) {
    const [first, last] = [...x.range!].toSorted((a, b) => a - b) as number[];
    const start = first + (fitted.marginLeft ?? 0) - (options.marginLeft ?? 0);
    const place = (at: number): number =>
      start + ((x.apply(at) + (x.bandwidth ?? 0) / 2 - first) * (last - start)) / (last - first);
    const isInside = ({ at, text }: Tick): boolean =>
      place(at) - textWidth(text) / 2 >= 1 && place(at) + textWidth(text) / 2 <= last + OVERHANG;
    const fits = (ticks: readonly Tick[]): boolean => areApart(ticks, place, (text) => textWidth(text) + GAP.x);
    const ticks = choose(x, rulers.x ?? rulerOf(x, options.x), (all) => all.filter(isInside), fits);
    // Plot's own places for the label, at the right or under the middle of the frame, would leave it less room.
    fitted.x = { ...withTicks(options.x, ticks, width - 8), label: null, labelAnchor: undefined };
  }
  return fitted;
}

/** The most ticks that fit. */
function choose(
  scale: Plot.Scale,
  ruler: Ruler,
  keep: (ticks: Tick[]) => Tick[],
  fits: (ticks: readonly Tick[]) => boolean,
): Tick[] {
  const ends = [...scale.domain!].map(Number);
  const [from, to] = [Math.min(...ends), Math.max(...ends)];
  const slack = 1e-9 * (to - from);
  const isWithin = ({ at }: Tick): boolean => isOrdinal(scale) || (at >= from - slack && at <= to + slack);
  let thinnest: Tick[] = [];
  for (let count = isOrdinal(scale) ? ends.length : MOST_TICKS; count >= 1; count--) {
    const ticks = keep(ruler(from, to, count).filter(isWithin));
    if (ticks.length < 2 && thinnest.length > 0) break;
    if (fits(ticks) && ticks.length > 0) return ticks;
    thinnest = ticks;
  }
  return thinnest.reduce((kept: Tick[], tick) => (fits([...kept, tick]) ? [...kept, tick] : kept), []);
}

function isOrdinal({ type }: Plot.Scale): boolean {
  return type === 'band' || type === 'point';
}

function rulerOf(scale: Plot.Scale, { ticks, tickFormat }: Plot.ScaleOptions = {}): Ruler {
  const listed = Array.isArray(ticks) ? ticks : isOrdinal(scale) ? [...scale.domain!] : undefined;
  const format = typeof tickFormat === 'function' ? tickFormat : String;
  if (listed) return everyNth(listed.map((at, k) => ({ at, text: String(format(at, k)) })));
  if (scale.type === 'utc') return dateTicks;
  if (scale.type !== 'log') return numberTicks;
  return (from, to, count) =>
    logarithmTicks(Math.log(from), Math.log(to), count).map(({ at, text }) => ({ at: Math.exp(at), text }));
}

function areApart(ticks: readonly Tick[], place: (at: number) => number, room: (text: string) => number): boolean {
  return ticks.every(
    ({ at, text }, k) =>
      k === 0 || Math.abs(place(at) - place(ticks[k - 1].at)) >= (room(text) + room(ticks[k - 1].text)) / 2,
  );
}

function withTicks(options: Plot.ScaleOptions | undefined, ticks: readonly Tick[], room: number): Plot.ScaleOptions {
  const texts = new Map(ticks.map(({ at, text }) => [String(at), text]));
  return {
    ...options,
    ticks: ticks.map(({ at }) => at),
    tickFormat: (at: unknown) => texts.get(String(at instanceof Date ? at.getTime() : at)) ?? '',
    label: options?.label ? fitText(options.label, room) : null,
    labelArrow: false,
    labelAnchor: 'top',
  };
}
