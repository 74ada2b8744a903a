/**
 * The F that approximates a sum of squares whose weights are estimated (Welch, 1951; Johansen, 1980). `noise` sums, over
 * the estimated variances, the square of each one's share of `df` over its own degrees of freedom.
 */
export function welchRatio(squares: number, df: number, noise: number): { statistic: number; df2: number } {
  return { statistic: squares / (df + (2 * noise * (df - 1)) / (df + 2)), df2: (df * (df + 2)) / (3 * noise) };
}
