import {
  checkKeys,
  checkSaved,
  checkShape,
  columnLength,
  SummandError,
  type Basis,
  type BasisReader,
  type Block,
  type Column,
} from '@summand/kernel';

type FactorState = {
  readonly levels: readonly string[];
  /** The share of the training weight at each level. */
  readonly shares: readonly number[];
};

/**
 * An indicator for each level seen in training (for two levels, only the second). A numeric column is read as labels.
 * A missing value is a level of its own. A level not seen in training counts as the average level.
 */
export function factor(options: Record<string, never> = {}): Basis {
  checkKeys('factor', options, []);
  return {
    ...factorReader(),
    learn(columns, { weights }): FactorState {
      const { labels, codes } = labelsOf(columns);
      const totals = new Float64Array(labels.length);
      for (let i = 0; i < codes.length; i++) totals[codes[i]] += weights[i];
      const total = totals.reduce((a, b) => a + b, 0);
      const seen = labels.map((_, code) => code).filter((code) => totals[code] > 0);
      return { levels: seen.map((code) => labels[code]), shares: seen.map((code) => totals[code] / total) };
    },
  };
}

export function factorReader(): BasisReader<FactorState> {
  return {
    name: 'factor',
    categorical: true,
    block(state, columns) {
      const { labels, codes } = labelsOf(columns);
      const position = new Map(state.levels.map((level, index) => [level, index]));
      const positions = labels.map((label) => position.get(label) ?? state.levels.length);
      for (let i = 0; i < codes.length; i++) codes[i] = positions[codes[i]];
      return indicatorBlock(codes, state.shares);
    },
    checkState(state) {
      checkShape<FactorState>(state, { levels: ['string'], shares: ['number'] }, 'state');
      checkSaved(state.levels.length === state.shares.length, 'a factor has levels and shares of different lengths');
    },
  };
}

/** The column as fresh codes into a list of labels, in which the empty label stands for a missing value. */
export function labelsOf(columns: readonly Column[]): { labels: string[]; codes: Int32Array } {
  if (columns.length !== 1) throw new SummandError('incompatible', 'The basis "factor" takes one column.');
  const [column] = columns;
  const codes = new Int32Array(columnLength(column));
  if (column.type === 'factor') {
    for (let i = 0; i < codes.length; i++) codes[i] = column.codes[i] < 0 ? column.levels.length : column.codes[i];
    return { labels: [...column.levels, ''], codes };
  }
  const values = [...Float64Array.from(new Set(column.values)).sort()];
  const position = new Map(values.map((value, code) => [value, code]));
  for (let i = 0; i < codes.length; i++) codes[i] = position.get(column.values[i])!;
  return { labels: values.map((value) => (Number.isNaN(value) ? '' : String(value))), codes };
}

/** Code `shares.length` marks a row of an unseen level, whose row of the matrix is `shares`. */
function indicatorBlock(codes: Int32Array, shares: readonly number[]): Block {
  const unseen = shares.length;
  const skipped = unseen <= 2 ? Math.min(1, unseen) : 0;
  const size = unseen - skipped;
  const byLevel = new Float64Array(unseen + 1);
  function transposeMultiply(r: Float64Array, out: Float64Array): void {
    byLevel.fill(0);
    for (let i = 0; i < codes.length; i++) byLevel[codes[i]] += r[i];
    for (let j = 0; j < size; j++) out[j] = byLevel[j + skipped] + shares[j + skipped] * byLevel[unseen];
  }
  return {
    size,
    transposeMultiply,
    multiply(beta, out) {
      byLevel.fill(0);
      for (let j = 0; j < size; j++) byLevel[unseen] += shares[j + skipped] * (byLevel[j + skipped] = beta[j]);
      for (let i = 0; i < codes.length; i++) out[i] += byLevel[codes[i]];
    },
    diagonalGram(weights) {
      const diagonal = new Float64Array(size);
      transposeMultiply(weights, diagonal);
      return byLevel[unseen] === 0 ? diagonal : undefined;
    },
  };
}
