// How exported code reads text. It follows the reader of files, which has often changed a label that the data still has.

/** In lower case. They are missing values, unless one is a level. */
export const MISSING: readonly string[] = ['', 'na', 'n/a', '#n/a', '<na>', 'nan', 'nat', 'null'];

const TRUTHS = [
  ['no', 'false', '0', '0.0'],
  ['yes', 'true', '1', '1.0'],
];

/**
 * Pairs of a text and the level that it stands for, to be matched without regard to case or surrounding spaces. Levels
 * that differ only so are left out, and must match exactly.
 */
export function spellingsOf(levels: readonly string[]): [text: string, level: string][] {
  const byFold = new Map<string, string[]>();
  for (const level of [...levels, '']) byFold.set(fold(level), [...(byFold.get(fold(level)) ?? []), level]);
  const isTruth = levels.every((level) => TRUTHS.flat().includes(fold(level)));
  const aliases = new Map(MISSING.map((text) => [text, '']));
  for (const level of levels) {
    if (/^-?\d+$/.test(level)) aliases.set(`${level}.0`, level);
    if (isTruth) for (const text of TRUTHS.find((texts) => texts.includes(fold(level)))!) aliases.set(text, level);
  }
  return [
    ...[...byFold.values()].filter((alike) => alike.length === 1).map(([level]): [string, string] => [level, level]),
    ...[...aliases].filter(([text]) => !byFold.has(text)),
  ];
}

export function fold(text: string): string {
  return text.trim().toLowerCase();
}
