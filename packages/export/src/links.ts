// From the predictors to the columns of a prediction. A link is known by what it computes, so a plugin's works too.
import type { AdditiveModel } from '@summand/additive';
import { quote, SummandError } from '@summand/kernel';
import { range } from '@summand/numerics/internal';
import { apply, brokenLine, evaluate, product, sum, variable, type Formula, type Variable } from './formula.js';

/** The result that goes with the first of the greatest scores: a label, or that score itself. */
export type Greatest = {
  readonly kind: 'greatest';
  readonly scores: readonly Variable[];
  readonly labels?: readonly string[];
};

export interface Step {
  readonly name: string;
  readonly formula: Formula | Greatest;
  readonly comment?: string;
}

export interface Link {
  /** Each stage may read those before it. */
  readonly stages: readonly (readonly Step[])[];
  readonly outputs: readonly Step[];
}

const PROBES = range(41).map((k) => 0.31 * (k - 20) * Math.abs(k - 20) * 0.05 + 0.013);

export function linkOf(model: AdditiveModel, predictors: readonly Variable[]): Link {
  const { loss, classes, outputs } = model;
  if (classes && (outputs ?? loss.probabilities)) return classLink(model, classes, predictors);
  const means = predictors.map((eta, k) => checked(model, predictors, k, candidatesFor(model, eta)));
  return {
    stages: [],
    outputs: means.map((formula, k) => ({ name: k === 0 ? 'prediction' : `prediction_${outputs![k]}`, formula })),
  };
}

function candidatesFor({ loss, intercept }: AdditiveModel, eta: Variable): Formula[] {
  const plain = [
    eta,
    apply('exp', eta),
    logistic(eta),
    { kind: 'pieces', of: eta, breaks: [0], parts: [0, eta] } as const,
  ];
  if (intercept.length > 1 || !loss.mean) return plain;
  // A logistic curve of any centre and slope, as a support vector machine has, or a table of a learned transformation.
  const [atZero, atOne] = loss.mean(Float64Array.of(0, 1e-1), 1).map((p) => Math.log(p / (1 - p)));
  const { y, h } = (loss.options ?? {}) as { y?: number[]; h?: number[] };
  const shifted = logistic(sum([product((atOne - atZero) / 1e-1, eta), atZero]));
  return [...plain, shifted, ...(Array.isArray(y) && Array.isArray(h) ? [brokenLine(eta, h, y)] : [])];
}

function classLink(model: AdditiveModel, classes: readonly string[], predictors: readonly Variable[]): Link {
  const named = (chances: readonly Formula[]): Step[] =>
    chances.map((formula, k) => ({ name: `probability_${classes[k]}`, formula }));
  const label = (scores: readonly Variable[]): Step => ({
    name: 'prediction',
    formula: { kind: 'greatest', scores, labels: classes },
  });
  const own = classes.map((_, k) => variable(`chance_${k + 1}`));
  const stageOf = (formulas: readonly Formula[]): Step[] =>
    formulas.map((formula, k) => ({ name: own[k].name, formula }));
  if (model.loss.probabilities) {
    const { thresholds } = model.loss.options as { thresholds?: number[] };
    const above = [1, ...(thresholds ?? []).map((cut) => logistic(sum([predictors[0], -cut]))), 0];
    const chances = classes.map((_, k) =>
      checked(model, predictors, k, [sum([above[k] ?? NaN, product(-1, above[k + 1] ?? NaN)])]),
    );
    return { stages: [stageOf(chances)], outputs: [label(own), ...named(own)] };
  }
  const odds = (top: Formula): Formula[] => predictors.map((eta) => apply('exp', sum([eta, product(-1, top)])));
  odds(0).forEach((part, k, all) => checked(model, predictors, k, [apply('ratio', part, sum(all))]));
  return {
    stages: [
      [{ name: 'top', formula: { kind: 'greatest', scores: predictors } }],
      stageOf(odds(variable('top'))),
      [{ name: 'total', formula: sum(own) }],
    ],
    outputs: [label(predictors), ...named(own.map((part) => apply('ratio', part, variable('total'))))],
  };
}

function logistic(eta: Formula): Formula {
  return apply('ratio', 1, sum([apply('exp', product(-1, eta)), 1]));
}

/** The first candidate that gives the run of the loss's means or probabilities at `position`. */
function checked(
  { loss }: AdditiveModel,
  predictors: readonly Variable[],
  position: number,
  candidates: readonly Formula[],
): Formula {
  const count = PROBES.length;
  const eta = Float64Array.from(
    predictors.flatMap((_, k) => PROBES.map((_value, row) => PROBES[(row + 7 * k) % count])),
  );
  const means = (loss.probabilities?.(eta) ?? loss.mean?.(eta, predictors.length) ?? eta).subarray(
    position * count,
    (position + 1) * count,
  );
  const starts = new Map(predictors.map(({ name }, k) => [name, k * count]));
  const size = Math.max(...means.map(Math.abs));
  const found = candidates.find((formula) =>
    means.every(
      (mean, row) =>
        Math.abs(evaluate(formula, (name) => eta[starts.get(name)! + row]) - mean) <= 1e-11 * Math.max(size, 1e-3),
    ),
  );
  if (found !== undefined) return found;
  throw new SummandError(
    'incompatible',
    `The loss ${quote(loss.name)} cannot be exported: its link is none of the built-in ones.`,
  );
}
