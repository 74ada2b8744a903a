// The built-in families. To add one, write its file beside this and list it here: the name then works in every fit, in
// saved models and on the command line.
import { cox } from './cox.js';
import { binomial, gaussian, poisson } from './families.js';
import { multinomial } from './multinomial.js';
import { quantile } from './quantile.js';

export const families = { gaussian, binomial, poisson, multinomial, cox, quantile };
