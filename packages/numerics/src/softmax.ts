/** Turns logarithms into probabilities in place, and returns the logarithm of their total. */
export function softmax(values: Float64Array): number {
  let top = -Infinity;
  let total = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > top) top = values[i];
  for (let i = 0; i < values.length; i++) total += values[i] = values[i] - top === 0 ? 1 : Math.exp(values[i] - top);
  const share = 1 / total;
  for (let i = 0; i < values.length; i++) values[i] *= share;
  return top + Math.log(total);
}

/** The same for one row of predictors that are laid out as a run for each class. It writes the probabilities to `shares`. */
export function rowSoftmax(eta: Float64Array, row: number, shares: Float64Array): number {
  const rowCount = (eta.length / shares.length) | 0;
  for (let k = 0; k < shares.length; k++) shares[k] = eta[k * rowCount + row];
  return softmax(shares);
}
