// A translator for each built-in basis. A test fails if a package registers one that is not listed here.
import { cossoPlugin } from '@summand/cosso';
import type { Plugin } from '@summand/kernel';
import { smoothersPlugin } from '@summand/smoothers';
import { spamPlugin } from '@summand/spam';
import { standardPlugin } from '@summand/standard';
import { waveletsPlugin } from '@summand/wavelets';
import { by, byTask, joined, recombined, tensor, withMissing } from './compounds.js';
import {
  cosine,
  factor,
  fourier,
  landmarkKernel,
  linear,
  polynomial,
  smoothed,
  spline,
  straightBetweenKnots,
} from './curves.js';
import { anovaKernel, pattern, pursuitAtoms } from './kernels.js';
import { lattice } from './lattice.js';
import type { Translator } from './site.js';

export const PLUGINS: readonly Plugin[] = [standardPlugin, smoothersPlugin, spamPlugin, cossoPlugin, waveletsPlugin];

export const TRANSLATORS: ReadonlyMap<string, Translator> = new Map<string, Translator>([
  ['linear', linear],
  ['factor', factor],
  ['bspline', spline],
  ['natural-spline', spline],
  ['polynomial', polynomial],
  ['cosine', cosine],
  ['fourier', fourier],
  ['wavelet', straightBetweenKnots],
  ['interpolated', straightBetweenKnots],
  ['reproducing-kernel', landmarkKernel],
  ['smoothed-curve', smoothed],
  ['smoothed-curves', smoothed],
  ['lattice', lattice],
  ['recombined', recombined],
  ['joined', joined],
  ['with-missing', withMissing],
  ['tensor', tensor],
  ['by', by],
  ['by-task', byTask],
  ['anova-kernel', anovaKernel],
  ['pursuit-atoms', pursuitAtoms],
  ['pattern', pattern],
]);
