// What the drawings of terms share.
import type { AdditiveModel, TermSummary } from '@summand/additive';
import type { EffectScale } from '../effect-scale.js';
import type { PlotSize } from '../size.js';
import { gridOf, type Axis } from './axis.js';

export type Range = readonly [number, number];

/** A term of a model, ready to be drawn. */
export interface Subject {
  readonly model: AdditiveModel;
  readonly term: TermSummary;
  readonly axes: readonly Axis[];
  readonly scale: EffectScale;
  /** The names of the predictors that it moves, if there are several. */
  readonly outputs?: readonly string[];
  /** The coverage of its limits. */
  readonly level?: number;
}

/** A term's contribution to one predictor, at some points. */
export interface Run {
  readonly estimate: Float64Array;
  readonly lower?: Float64Array;
  readonly upper?: Float64Array;
}

/** One plot. */
export interface Panel {
  readonly runs: readonly Run[];
  /** A surface shows effects by colour, and so shares a scale only with other surfaces. */
  readonly isSurface?: boolean;
  draw(size: PlotSize, shared?: Range): string;
}

/** A run for each predictor, at every combination of the values. */
export function evaluate(
  { model, term, axes, outputs, level }: Subject,
  values: readonly (readonly number[])[],
): Run[] {
  const at = gridOf(axes, values);
  const effect = model.effect(term.name, { at, level });
  return (outputs ?? ['']).map((_, k) => mapRun(effect, (own) => own.slice(k * at.rowCount, (k + 1) * at.rowCount)));
}

export function mapRun({ estimate, lower, upper }: Run, change: (values: Float64Array) => Float64Array): Run {
  return { estimate: change(estimate), lower: lower && change(lower), upper: upper && change(upper) };
}

export function takeRun(run: Run, positions: readonly number[]): Run {
  return mapRun(run, (values) => Float64Array.from(positions, (at) => values[at]));
}

/** Zero, the estimates, and their limits as far as `reach` times the estimates' range beyond it. */
export function rangeOf(runs: readonly Run[], reach: number = Infinity): Range {
  const ends = (lists: readonly (Float64Array | undefined)[]): number[] =>
    [Math.min, Math.max].map((pick) => lists.reduce((end, list) => list?.reduce((a, b) => pick(a, b), end) ?? end, 0));
  const [least, greatest] = ends(runs.map(({ estimate }) => estimate));
  const [lowest, highest] = ends(runs.flatMap(({ estimate, lower, upper }) => [estimate, lower, upper]));
  if (least === greatest) return lowest < highest ? [lowest, highest] : [-1, 1];
  const room = reach * (greatest - least);
  return [Math.max(lowest, least - room), Math.min(highest, greatest + room)];
}

export function clampTo([least, greatest]: Range): (value: number) => number {
  return (value) => Math.min(greatest, Math.max(least, value));
}

/** Such as "×1.4 (×1.2 to ×1.7)". */
export function runText({ estimate, lower, upper }: Run, at: number, { text }: EffectScale): string {
  return text(estimate[at]) + (lower && upper ? ` (${text(lower[at])} to ${text(upper[at])})` : '');
}
