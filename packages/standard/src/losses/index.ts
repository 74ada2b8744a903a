// The built-in families. To add one, write its file beside this and list it here: the name then works in every fit, in
// saved models and on the command line.
import { cox } from './cox.js';
import { binomial, gaussian, poisson } from './families.js';
import { gamma, gammaReader } from './gamma.js';
import { huber, huberReader } from './huber.js';
import { locationScale, locationScaleReader } from './location-scale.js';
import { multinomial } from './multinomial.js';
import { negativeBinomial, negativeBinomialReader } from './negative-binomial.js';
import { ordinal, ordinalReader } from './ordinal.js';
import { quantile } from './quantile.js';
import { tweedie, tweedieReader } from './tweedie.js';

export const families = {
  gaussian,
  binomial,
  poisson,
  multinomial,
  cox,
  quantile,
  gamma,
  tweedie,
  'negative-binomial': negativeBinomial,
  huber,
  ordinal,
  'location-scale': locationScale,
};

/** The same for a page that only predicts, without the code that estimates a family's parameters. */
export const familyReaders = {
  gaussian,
  binomial,
  poisson,
  multinomial,
  cox,
  quantile,
  gamma: gammaReader,
  tweedie: tweedieReader,
  'negative-binomial': negativeBinomialReader,
  huber: huberReader,
  ordinal: ordinalReader,
  'location-scale': locationScaleReader,
} satisfies Record<keyof typeof families, unknown>;
