// What a method checks at its door, so that a combination that cannot work is refused before any computing.
import { quote, SummandError, type Loss, type Objective } from '@summand/kernel';

/** What a method can take, beyond a smooth loss of one predictor that is a sum over rows. */
export interface Accepts {
  /** What to call the method within a sentence, such as "COSSO" or "the garrote". */
  readonly method: string;
  readonly severalPredictors?: boolean;
  readonly coupled?: boolean;
  /** Set by a method that adds `Likelihood.linearTerm` to its objective. */
  readonly linearTerm?: boolean;
  readonly nonSmooth?: boolean;
  /** Set to false by a method that needs the curvature of single rows to be steady. */
  readonly smoothedKink?: boolean;
  /** Set to false by a method whose model cannot give the probabilities of ordered classes. */
  readonly ordered?: boolean;
}

/** Throws `incompatible` if the loss has a property that the method does not accept. */
export function checkAccepts(loss: Loss, objective: Objective, accepts: Accepts): void {
  const refuse = (reason: string, remedy: string): never => {
    const message = `The loss ${quote(loss.name)} ${reason}, so ${accepts.method} cannot take it. ${remedy}.`;
    throw new SummandError('incompatible', message);
  };
  const general = 'Use spam with a basis, or gam';
  if (loss.nonSmooth && !accepts.nonSmooth) refuse('is not smooth', 'Use a smoothed version of it');
  if (loss.smoothedKink && accepts.smoothedKink === false) refuse('curves only near its kink', general);
  if (loss.target === 'ordered' && accepts.ordered === false) refuse('is for ordered classes', general);
  if (loss.coupled && !accepts.coupled) refuse('couples rows', general);
  if ((objective.outputs ?? 1) > 1 && !accepts.severalPredictors) refuse('has several predictors a row', general);
  if (objective.linearTerm && !accepts.linearTerm) refuse('has a linear term in the coefficients', general);
}

/** Throws `incompatible` unless the component is an object with a name and these methods. */
export function requireMethods(role: string, component: unknown, methods: readonly string[]): void {
  const fields = component as Record<string, unknown> | undefined;
  if (typeof component !== 'object' || typeof fields?.name !== 'string') {
    const hint = typeof component === 'function' ? ` Call it: ${component.name}().` : '';
    throw new SummandError('incompatible', `The ${role} must be an object with a name.${hint}`);
  }
  const lacking = methods.find((method) => typeof fields[method] !== 'function');
  if (lacking) throw new SummandError('incompatible', `The ${role} ${quote(fields.name)} has no ${lacking} method.`);
}
