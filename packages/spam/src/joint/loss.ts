// One loss for several responses: the sum of a family's loss on each.
import { checkNumber, describeComponent, quote, SummandError, type Loss, type Response } from '@summand/kernel';
import { isSquaredError, Likelihood } from '@summand/solver/internal';

/** The responses are the target and its extra columns. The loss of each is divided by the square of its scale. */
export function multiResponse(family: Loss, scales?: readonly number[]): Loss {
  scales?.forEach((scale) => checkNumber('Each scale', scale, { above: 0 }));
  if ((family.learn && !family.smoothedKink) || family.target === 'classes' || family.target === 'ordered') {
    const reason = family.learn ? 'learns a parameter. Give that in its options' : 'is for classes. Use smalr';
    throw new SummandError(
      'incompatible',
      `Several responses cannot share the loss ${quote(family.name)}, which ${reason}.`,
    );
  }
  const partsOf = (response: Response): Likelihood[] =>
    responsesOf(response).map(({ name, values }, k) => {
      const weights = response.weights.map((weight) => weight / (scales?.[k] ?? 1) ** 2);
      return new Likelihood(
        { loss: family, response: { name, values, weights } },
        { method: 'a fit of several responses' },
      );
    });
  return {
    name: 'multi-response',
    options: { scales, family: isSquaredError(family) ? undefined : describeComponent(family) },
    quadratic: family.quadratic,
    dispersion: family.dispersion,
    mean: family.mean && ((eta) => family.mean!(eta, 1)),
    start: (response) => partsOf(response).map(({ nullFit }) => nullFit.intercept[0]),
    bind(response) {
      const { length } = response.values;
      const parts = partsOf(response);
      return {
        outputs: parts.length,
        evaluate: (eta, gradient, curvature) =>
          parts.reduce((total, part, k) => {
            const run = (values?: Float64Array): Float64Array | undefined =>
              values?.subarray(k * length, (k + 1) * length);
            return total + part.evaluate(run(eta)!, run(gradient), run(curvature));
          }, 0),
      };
    },
  };
}

export function responsesOf(response: Response): { readonly name: string; readonly values: Float64Array }[] {
  return [response, ...(response.extra ?? [])];
}
