// The order of labels that say it themselves.

/** Common scales, from the bottom up. Words joined by a slash are of one rank, and cannot be ordered against each other. */
const SCALES = [
  'none/no/absent, very low, low, medium/mid/middle/moderate/med/normal/average, high, very high, extreme/critical',
  'none/no/absent/normal, minimal/slight, mild/minor/light, moderate/medium, severe/major/heavy/serious, very severe, extreme/critical',
  'terrible/awful, very poor/very bad, poor/bad, fair/average/ok/okay/neutral, good, very good, great, excellent, outstanding',
  'strongly disagree, disagree, somewhat disagree/slightly disagree, neutral/undecided/neither/neither agree nor disagree, somewhat agree/slightly agree, agree, strongly agree',
  'very dissatisfied/very unsatisfied, dissatisfied/unsatisfied, somewhat dissatisfied, neutral, somewhat satisfied, satisfied, very satisfied',
  'very unlikely, unlikely, neutral, likely, very likely',
  'very negative, negative, neutral, positive, very positive',
  'never, rarely/seldom, occasionally, sometimes, often/frequently, very often/usually, always',
  'tiny/very small/xs, small/s, medium/m, large/big/l, very large/xl, huge/xxl',
  'much worse, worse, same/unchanged/no change, better, much better',
  'none, some, marked/much/many',
];

/** The labels from the lowest up, if they are all numbers or all words of one common scale. */
export function evidentOrder(labels: readonly string[]): string[] | undefined {
  const plain = labels.map((label) =>
    label
      .toLowerCase()
      .replace(/[\s_-]+/g, ' ')
      .trim(),
  );
  const onScale = (scale: string): number[] => {
    const steps = scale.split(', ').map((step) => step.split('/'));
    return plain.map((word) => steps.findIndex((step) => step.includes(word))).map((rank) => (rank < 0 ? NaN : rank));
  };
  const asNumbers = labels.map((label) => (label.trim() === '' ? NaN : Number(label)));
  const ranks = [asNumbers, ...SCALES.map(onScale)].find(
    (own) => own.every(Number.isFinite) && new Set(own).size === labels.length,
  );
  return ranks && [...labels.keys()].sort((a, b) => ranks[a] - ranks[b]).map((k) => labels[k]);
}
