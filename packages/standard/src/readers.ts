import type { Component, Plugin } from '@summand/kernel';
import { factorReader } from './bases/factor.js';
import { fourierReader } from './bases/fourier.js';
import { joinedReader } from './bases/joined.js';
import { latticeReader } from './bases/lattice.js';
import { linearReader } from './bases/linear.js';
import { plainBlock } from './bases/plain-block.js';
import { recombinedReader } from './bases/recombined.js';
import { cosineReader, polynomialReader } from './bases/series.js';
import { splineReader } from './bases/spline-reader.js';
import { tensorReader } from './bases/tensor.js';
import { withMissingReader } from './bases/with-missing.js';
import { familyReaders } from './losses/index.js';

/** What prediction needs of this package, and no more: it brings in no fitting code and no WebAssembly. */
export const standardReaders: Plugin = {
  name: '@summand/standard',
  readers: {
    linear: linearReader,
    polynomial: polynomialReader,
    cosine: cosineReader,
    bspline: () => splineReader('bspline'),
    'natural-spline': () => splineReader('natural-spline'),
    factor: factorReader,
    fourier: fourierReader,
    lattice: latticeReader,
    joined: ({ bases }: { bases: Component[] }, registry) => joinedReader(bases.map((basis) => registry.reader(basis))),
    recombined: ({ basis }: { basis: Component }, registry) => recombinedReader(registry.reader(basis), plainBlock),
    'with-missing': ({ basis, special = [] }: { basis: Component; special?: number[] }, registry) =>
      withMissingReader(registry.reader(basis), special, plainBlock),
    tensor: ({ margins }: { margins: Component[] }, registry) =>
      tensorReader(
        margins.map((margin) => registry.reader(margin)),
        plainBlock,
      ),
  },
  losses: familyReaders,
};
