// A model as steps that any language can take: read the columns, compute the terms, add them up, and apply the link.
import type { AdditiveModel, InputProfile, TermSummary } from '@summand/additive';
import type { SavedAdditive } from '@summand/additive/internal';
import { printable, quote, quoteAll, Registry } from '@summand/kernel';
import { PLUGINS, TRANSLATORS } from './bases/index.js';
import { choice, variable, variablesOf, type Formula, type Variable } from './formula.js';
import { linkOf, type Link, type Step } from './links.js';
import { termFormulas, type TermScope } from './terms.js';

/** The names of variables are lower-case ASCII words. A user's text is only in comments, `column`, labels and outputs. */
export interface Program extends Link {
  /** Lines of printable text. */
  readonly heading: readonly string[];
  readonly inputs: readonly Input[];
  readonly derived: readonly Step[];
  readonly terms: readonly Step[];
  readonly predictors: readonly Step[];
}

export interface Input {
  readonly name: string;
  readonly column: string;
  readonly type: 'number' | 'date' | 'label';
  readonly levels: readonly string[];
}

const KINDS = {
  linear: 'a line',
  nonlinear: 'a curve',
  factor: 'an effect for each level',
  interaction: 'an interaction',
};

export function programOf(model: AdditiveModel, hasContributions: boolean): Program {
  const { offset, offsetOutputs } = model.toJSON() as SavedAdditive;
  const { outputs, intercept } = model;
  const nameFor = namer();
  const inputs = model.inputs.map((profile) => ({ profile, input: inputOf(profile, nameFor('x', profile.name)) }));
  const derived = new Map<string, Step & { formula: Formula }>();
  const scope: TermScope = {
    registry: new Registry(PLUGINS),
    translators: TRANSLATORS,
    sourceOf(name) {
      const { profile, input } = inputs.find((own) => own.profile.name === name)!;
      return { name, type: profile.type, variable: variable(input.name), profile };
    },
    derive(source, role, formula) {
      const key = JSON.stringify(formula);
      if (!derived.has(key))
        derived.set(key, { name: nameFor(role, source.name), formula: choice(source.variable, [[null, 0]], formula) });
      return variable(derived.get(key)!.name);
    },
    definitionOf: (name) => [...derived.values()].find((step) => step.name === name)?.formula,
  };
  const parts = model.terms.flatMap((term) =>
    termFormulas(
      model.fitted.terms.find((own) => own.term.name === term.name)!,
      scope,
    ).map((formula, k) => {
      const label = outputs ? `${term.name}[${outputs[k]}]` : term.name;
      return { label, k, step: { name: nameFor('t', label), formula, comment: commentOn(term, outputs?.[k]) } };
    }),
  );
  const predictors = intercept.map((constant, k) => {
    const own = parts.filter((part) => part.k === k).map(({ step }) => variable(step.name));
    const shift =
      offset !== undefined && (offsetOutputs?.includes(k) ?? true) ? [required(scope.sourceOf(offset).variable)] : [];
    const comment = `The intercept${shift.length > 0 ? ', the terms and the offset' : ' and the terms'}${outputs ? ` for ${quote(outputs[k])}` : ''}`;
    return {
      name: outputs ? `eta_${k + 1}` : 'eta',
      formula: { kind: 'sum', parts: [constant, ...own, ...shift] } as const,
      comment,
    };
  });
  const link = linkOf(
    model,
    predictors.map(({ name }) => variable(name)),
  );
  const contributions = parts.map(({ label, step }) => ({
    name: `contribution_${label}`,
    formula: variable(step.name),
  }));
  return {
    heading: headingOf(model),
    inputs: inputs.map(({ input }) => input),
    derived: [...derived.values()],
    terms: parts.map(({ step }) => step),
    predictors,
    stages: link.stages,
    outputs: [...link.outputs, ...(hasContributions ? contributions : [])],
  };
}

/** The variables that a step reads. */
export function usesOf({ formula }: Step): string[] {
  if (typeof formula !== 'number' && formula.kind === 'greatest') return formula.scores.map(({ name }) => name);
  return [...variablesOf(formula)];
}

function required(own: Variable): Formula {
  return choice(own, [[null, NaN]], own);
}

function inputOf({ name: column, type, time, levels = [] }: InputProfile, name: string): Input {
  return { name, column, type: type === 'factor' ? 'label' : time ? 'date' : 'number', levels };
}

/** Gives each variable a name of its own that recalls the user's. */
function namer(): (role: string, text: string) => string {
  const taken = new Set<string>();
  return (role, text) => {
    const words = text
      .normalize('NFKD')
      .toLowerCase()
      .replace(/\p{M}/gu, '')
      .match(/[a-z0-9]+/g) ?? ['column'];
    const stem = `${role}_${words.join('_')}`.slice(0, 40);
    let name = stem;
    for (let count = 2; taken.has(name); count++) name = `${stem}_${count}`;
    taken.add(name);
    return name;
  };
}

function commentOn({ columns, kind }: TermSummary, output: string | undefined): string {
  return `${quoteAll(columns)}: ${KINDS[kind]}${output === undefined ? '' : `, for ${quote(output)}`}`;
}

function headingOf({ title, target, family, classes, outputs, loss, inputs }: AdditiveModel): string[] {
  const isLabel = classes && (outputs ?? loss.probabilities);
  return [
    `${printable(title)} of ${quote(target)}, in the ${printable(family)} family.`,
    ...(classes
      ? [`The prediction is ${isLabel ? 'the likeliest class' : `the probability of ${quote(classes[1])}`}.`]
      : []),
    ...(inputs.some(({ time }) => time)
      ? ['Dates are counted in milliseconds since 1970. One with no zone is in UTC.']
      : []),
  ];
}
