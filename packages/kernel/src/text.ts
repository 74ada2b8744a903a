/** Replaces control and direction-changing characters by escapes, so that a user's text cannot steer a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** A name or value in quotes, safe and short enough for a message. */
export function quote(text: string): string {
  return `"${printable(text.length > 80 ? `${text.slice(0, 77)}...` : text)}"`;
}

/** Quoted names for a message: the first few, then a count of the rest. */
export function quoteAll(names: readonly string[], most: number = 8): string {
  // One more name is no longer than "and 1 more".
  if (names.length <= most + 1) return names.map(quote).join(', ');
  return `${names.slice(0, most).map(quote).join(', ')} and ${names.length - most} more`;
}

/** What other software calls a choice of ours. */
const SYNONYMS = new Map([
  ['logistic', 'binomial'],
  ['logit', 'binomial'],
  ['binary', 'binomial'],
  ['bernoulli', 'binomial'],
  ['normal', 'gaussian'],
  ['softmax', 'multinomial'],
  ['multiclass', 'multinomial'],
  ['negbin', 'negative-binomial'],
  ['nb', 'negative-binomial'],
  ['survival', 'cox'],
]);

/** Enough for every built-in list of names to be shown whole. */
const MOST_CHOICES = 30;

/** A sentence to follow "unknown name": the nearest choice if one is near, otherwise the choices. */
export function suggest(name: string, choices: readonly string[]): string {
  const fold = (text: string): string => text.slice(0, 80).trim().toLowerCase();
  const synonym = SYNONYMS.get(fold(name));
  let nearest = choices.find((choice) => choice === synonym);
  let least = Math.max(1, Math.floor(name.length / 3)) + 1;
  for (const choice of choices) {
    const distance = editDistance(fold(name), fold(choice));
    if (distance < least && distance < name.length) [nearest, least] = [choice, distance];
  }
  if (nearest !== undefined) return `Did you mean ${quote(nearest)}?`;
  return choices.length > 0 ? `Choose from ${quoteAll(choices, MOST_CHOICES)}.` : 'There are none to choose from.';
}

/** Insertions, deletions, substitutions and swaps of neighbours that turn one text into the other. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + Number(a[i - 1] !== b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) row[j] = Math.min(row[j], older[j - 2] + 1);
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length];
}
