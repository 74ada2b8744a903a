// What a model of any kind predicts, read from its members and its saved form.
import { AdditiveModel } from '@summand/additive';
import type { Baseline } from '@summand/additive/internal';
import {
  checkShape,
  quote,
  Registry,
  SummandError,
  type Component,
  type Loss,
  type Model,
  type Plugin,
  type Table,
} from '@summand/kernel';
import { gaussian, standardPlugin } from '@summand/standard';

/** The members that some kinds of model have. */
export type AnyModel = Model & {
  readonly target?: string;
  readonly classes?: readonly string[];
  readonly levels?: readonly string[];
  readonly selected?: readonly string[];
  readonly series?: readonly string[];
  node?(series: string): AdditiveModel;
  logDensity?(data: Table): Float64Array;
  quantile?(probabilities: number[], given: Table): Float64Array;
  interval?(data: Table, options: object): Record<'lower' | 'upper', Float64Array>;
  labelSets?(data: Table, options: object): readonly (readonly string[])[];
};

export interface Outcome extends Baseline {
  /** The columns that are predicted. A density of whole rows has none. */
  readonly targets: readonly string[];
  readonly classes?: readonly string[];
  readonly event?: string;
  readonly offset?: string;
  /** The loss of each target. */
  readonly loss: Loss;
  /** Set if each row predicts the next. `clock` then tells a step from a gap. */
  readonly ahead?: { readonly clock?: { readonly name: string; readonly step: number } };
}

type Saved = Omit<Outcome, 'targets' | 'loss' | 'ahead'> & {
  readonly target?: string;
  readonly loss?: Component;
  readonly layout?: Outcome['ahead'];
};

export function outcomeOf(model: AnyModel, plugins: readonly Plugin[] = []): Outcome {
  const saved = savedOf(model);
  const { event, offset, average, nullIntercept, nullThresholds, target = model.target } = saved;
  const lossOf = (component?: Component): Loss =>
    component ? new Registry([standardPlugin, ...plugins]).loss(component) : gaussian();
  const common = { classes: classesOf(model), event, offset, average, nullIntercept, nullThresholds };
  if (model instanceof AdditiveModel) {
    const { outputs, classes, loss } = model;
    if (!outputs || classes || loss.predictors) return { ...common, targets: [model.target], loss };
    return { average, targets: outputs, loss: lossOf(loss.options?.family as Component | undefined) };
  }
  if (model.series && model.node) {
    const nodes = model.series.map((name) => outcomeOf(model.node!(name)));
    const averages = nodes.flatMap((node) => node.average ?? []);
    const ahead = { clock: saved.layout?.clock };
    return { targets: model.series, loss: nodes[0].loss, average: averages.length > 0 ? averages : undefined, ahead };
  }
  if (target !== undefined)
    return { ...common, targets: [target], loss: lossOf(model.logDensity ? undefined : saved.loss) };
  if (model.logDensity) return { targets: [], loss: gaussian() };
  throw new SummandError('incompatible', `A model fitted by ${quote(model.method)} predicts no target to score.`);
}

export function classesOf(model: AnyModel): readonly string[] | undefined {
  // The prediction of a density of whole rows is no probability of a class, whatever its columns hold.
  if (model.logDensity) return model.target === undefined ? undefined : model.levels;
  return model instanceof AdditiveModel ? model.classes : savedOf(model).classes;
}

/** Of two classes, the one whose probability `prediction` is. */
export function positiveOf(model: AnyModel, predictions: Table): string | undefined {
  const classes = classesOf(model);
  return classes?.length === 2 && predictions.columns[0].type === 'numeric' ? classes[1] : undefined;
}

function savedOf(model: Model): Saved {
  if (typeof model?.toJSON !== 'function' || typeof model.predictTable !== 'function')
    throw new SummandError('invalid-option', 'Give a fitted model first. Open a saved one with loadModel.');
  const saved = model.toJSON();
  checkShape<Saved>(saved, { 'target?': 'string', 'classes?': ['string'], 'average?': ['number'] }, 'model');
  return saved;
}
