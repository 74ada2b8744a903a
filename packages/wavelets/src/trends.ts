// Wavelets are periodic, so a trend takes many coefficients, and on a few rows none passes the threshold. A column with a
// clear trend therefore gets an unpenalised line in its ranks. The lines are chosen in turn, by score tests.
import type { TrainingData } from '@summand/additive';
import { addScaled, dot, norm, normalQuantile, quantiles, scale } from '@summand/numerics';
import { lowest } from '@summand/numerics/internal';
import { rankLine } from './dictionary.js';
import { openDescent, type Settings } from './problem.js';
import { medianScale } from './thresholds/rules.js';
import { rank } from './transform/ranks.js';

/** The chance that pure noise gets a line, as a share of the chance that it gets a wavelet. */
const FIRST_SHARE = 0.1;
/** Once there is a trend, the others are held to this false discovery rate. */
const LATER_LEVEL = 0.05;
const ROWS_PER_LINE = 10;
const MOST_LINES = 50;
/** A robust fit clips the scores at this many standard deviations. */
const CLIP = 3;

/** The same settings, with the `trends` of these rows if the dictionary asks for them. */
export async function withTrends(data: TrainingData, settings: Settings, alpha: number): Promise<Settings> {
  if (!settings.seeksTrends || settings.fathers > 1) return settings;
  const { table } = data;
  const candidates = settings.predictors.flatMap((name) => {
    const column = table.column(name);
    const ranking = column.type === 'numeric' && !settings.linear.includes(name) ? rank(column.values) : undefined;
    if (!ranking || ranking.distinctCount <= 2) return [];
    return [{ name, line: rankLine(ranking, table.rowCount) }];
  });
  const count = candidates.length;
  const trends: string[] = [];
  while (candidates.length > 0 && trends.length < Math.min(MOST_LINES, table.rowCount / ROWS_PER_LINE)) {
    const score = await scoreBeside(data, { ...settings, trends });
    const sizes = candidates.map(
      ({ line }) => -Math.abs(dot(line, score)) / norm(line.map((x, i) => x * score[i])) || 0,
    );
    const best = lowest(sizes);
    const level = trends.length === 0 ? FIRST_SHARE * alpha : LATER_LEVEL * (trends.length + 1);
    if (!(sizes[best] < normalQuantile(Math.min(0.05, level / count) / 2))) break;
    const [{ name, line }] = candidates.splice(best, 1);
    trends.push(name);
    scale(line, 1 / norm(line));
    for (const other of candidates) {
      addScaled(other.line, -dot(other.line, line), line);
      if (norm(other.line) < 1e-6) other.line.fill(0);
    }
  }
  return { ...settings, trends };
}

/** Minus the gradient of the loss, once the lines are fitted. */
async function scoreBeside(data: TrainingData, settings: Settings): Promise<Float64Array> {
  const predictors = [...settings.linear, ...settings.trends!];
  const descent = openDescent(data, { ...settings, predictors, robust: false, squareRoot: false });
  await descent.solve(Infinity, { tolerance: 1e-6, maxIterations: 200 });
  if (!settings.robust) return descent.score;
  const [middle] = quantiles(descent.score, [0.5]);
  const deviations = descent.score.map((value) => value - middle);
  const bound = CLIP * medianScale(deviations);
  return deviations.map((value) => Math.max(-bound, Math.min(bound, value)));
}
