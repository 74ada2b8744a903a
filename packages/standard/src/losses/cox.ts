// The negative log partial likelihood of Cox (1972), less its value for a perfect ranking.
import { checkChoice, checkKeys, quote, SummandError, type Loss, type Objective, type Response } from '@summand/kernel';

/**
 * Proportional hazards. The target is a time, and its first extra column is 1 for an event and 0 for censoring.
 * Tied events follow Efron (1977) by default, as R's `coxph` does, or Breslow (1974). It predicts the relative hazard.
 */
export function cox(options: { readonly ties?: 'efron' | 'breslow' } = {}): Loss {
  checkKeys('cox', options, ['ties']);
  const ties = checkChoice('ties', options.ties ?? 'efron', ['efron', 'breslow']);
  return {
    name: 'cox',
    options: { ties },
    shiftInvariant: true,
    coupled: true,
    dispersion: 1,
    predictors: [{ scale: 'log hazard' }],
    bind: (response) => partialLikelihood(response, ties === 'efron'),
    mean: (eta) => eta.map(Math.exp),
  };
}

function partialLikelihood(response: Response, efron: boolean): Objective {
  const { values: times, weights } = response;
  const events = readEvents(response);
  const order = Int32Array.from(times.keys()).sort((a, b) => times[b] - times[a]);
  const starts = [...order.keys()].filter((at) => at === 0 || times[order[at]] !== times[order[at - 1]]);
  starts.push(order.length);
  const risk = new Float64Array(times.length);
  // For each distinct time: the hazard that a row at risk takes on, and the part of it that a tied event is spared.
  const hazards = new Float64Array(starts.length);
  const spared = new Float64Array(starts.length);
  return {
    evaluate(eta, gradient, curvature) {
      const top = eta.reduce((most, value) => Math.max(most, value), -Infinity);
      let total = 0;
      for (let t = 0, atRisk = 0; t + 1 < starts.length; t++) {
        let [count, weight, tied] = [0, 0, 0];
        for (let at = starts[t]; at < starts[t + 1]; at++) {
          const i = order[at];
          atRisk += risk[i] = weights[i] * Math.exp(eta[i] - top);
          if (events[i] === 0) continue;
          count++;
          weight += weights[i];
          tied += risk[i];
          total -= weights[i] * (eta[i] - top);
        }
        hazards[t] = spared[t] = 0;
        for (let k = 0; k < count; k++) {
          const gone = efron ? k / count : 0;
          const left = atRisk - gone * tied;
          if (!(left > 0)) return Infinity;
          total += (weight / count) * Math.log(left / (weight * (1 - gone)));
          hazards[t] += weight / count / left;
          spared[t] += (gone * weight) / count / left;
        }
      }
      for (let t = starts.length - 2, cumulative = 0; t >= 0; t--) {
        cumulative += hazards[t];
        for (let at = starts[t]; at < starts[t + 1]; at++) {
          const i = order[at];
          const expected = risk[i] * (cumulative - events[i] * spared[t]);
          if (gradient) gradient[i] = expected - events[i] * weights[i];
          if (curvature) curvature[i] = expected;
        }
      }
      return total;
    },
  };
}

function readEvents({ name, extra }: Response): Float64Array {
  const event = extra?.[0];
  if (!event) {
    const remedy = `Name it in the option "event"; the target ${quote(name)} is the time`;
    throw new SummandError('invalid-target', `The cox family needs a column that marks events. ${remedy}.`);
  }
  const odd = event.values.find((value) => value !== 0 && value !== 1);
  if (odd === undefined) return event.values;
  const needs = 'must be 1 for an event and 0 for censoring';
  throw new SummandError('invalid-target', `Column ${quote(event.name)} ${needs}, but has ${odd}.`);
}
