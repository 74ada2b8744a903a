// The levels of a factor. Spellings that differ only by case or spaces are one level.
import { quote, quoteAll } from '@summand/kernel';
import { unlistBytes } from '../cells/bytes.js';
import { isErrorText, isMissingText } from '../cells/missing.js';
import { checkHeap, LIMITS, overLimit } from '../limits.js';
import { fold } from '../sheet.js';
import { BOOLEAN } from './decide.js';
import { detached, type MissingValues } from './survey.js';

export interface Levels {
  readonly levels: readonly string[];
  /** The level of each spelling, or −1. */
  readonly codes: Int32Array;
  readonly warnings: readonly string[];
}

/** What a label takes of the heap beside its characters, while the levels are made. */
const LABEL_BYTES = 200;
/** More labels than this are identifiers, and are not searched for other spellings of each other. */
const MOST_MERGED = 500_000;

/** Numbers the distinct spellings of a column as they come. */
export class Spellings {
  readonly #ids = new Map<string, number>();
  readonly #counts: number[] = [];
  #bytes = 0;

  constructor(
    private readonly name: string,
    private readonly na: MissingValues,
    private readonly stated: { readonly hasNull: boolean; readonly isCategorical: boolean },
  ) {}

  add(text: string): number {
    let id = this.#ids.get(text);
    if (id === undefined) {
      id = this.#counts.push(0) - 1;
      if (id >= LIMITS.labels) throw overLimit(`Column ${quote(this.name)} has too many labels`, LIMITS.labels);
      checkHeap((this.#bytes += LABEL_BYTES + text.length), 'Leave out the columns of identifiers');
      this.#ids.set(detached(text), id);
    }
    this.#counts[id]++;
    return id;
  }

  /** `trained` are a model's levels, whose spellings are kept. */
  toLevels(trained: readonly string[] | undefined, isExact: boolean): Levels {
    const known = new Set(trained);
    // A format with a null of its own means the text NA as a label. A model that has no such level takes it as missing.
    const keepsText = this.stated.hasNull && !trained;
    const isMissing = (text: string): boolean =>
      keepsText ? this.na.isGiven(text) : !known.has(text) && (this.na.hasText(text) || isErrorText(text));
    const texts = [...this.#ids.keys()].map((text) => (isMissing(text) ? '' : text.normalize('NFC')));
    const warnings: string[] = [];
    const kept = keepsText && !this.stated.isCategorical && texts.find((text) => text !== '' && isMissingText(text));
    if (kept)
      warnings.push(
        `In column ${quote(this.name)}, the text ${quote(kept)} was kept as a label. --na reads it as missing.`,
      );
    const merges = !isExact && !this.stated.isCategorical && texts.length <= MOST_MERGED;
    const labels = trained && !isExact ? texts.map(matcher(trained)) : merges ? this.#merge(texts, warnings) : texts;
    return { ...sortLevels(labels), warnings };
  }

  #merge(texts: readonly string[], warnings: string[]): string[] {
    if (texts.every((text) => text === '' || BOOLEAN.test(text))) {
      const [yes, no] = texts.some((text) => /^[tf]/i.test(text)) ? ['true', 'false'] : ['yes', 'no'];
      return texts.map((text) => text && (BOOLEAN.exec(text)![1] ? yes : no));
    }
    const keys = texts.map(fold);
    const commonest = new Map<string, number>();
    keys.forEach((key, id) => {
      if (!commonest.has(key) || this.#counts[id] > this.#counts[commonest.get(key)!]) commonest.set(key, id);
    });
    const usual = keys.map((key) => texts[commonest.get(key)!]);
    // In a short code, such as the genotypes AA, Aa and aa, the case often is the meaning.
    const isCode = (id: number): boolean => keys[id].length <= 2 && keys[id] !== 'no';
    const pair = (id: number): string =>
      `Column ${quote(this.name)} has labels that differ only by case or spaces, such as ${quoteAll([usual[id], texts[id]])}.`;
    const merged = texts.findIndex((text, id) => text !== usual[id] && !isCode(id));
    const apart = texts.findIndex((text, id) => text !== usual[id] && isCode(id));
    if (merged >= 0) warnings.push(`${pair(merged)} They were read as one; --exact-labels keeps them apart.`);
    if (apart >= 0) warnings.push(`${pair(apart)} Labels so short were kept apart.`);
    const alike = lookalikes([...commonest.keys()])?.map((key) => texts[commonest.get(key)!]);
    if (alike)
      warnings.push(
        `Column ${quote(this.name)} has labels that look alike, such as ${quoteAll(alike)}. They were kept apart.`,
      );
    return texts.map((text, id) => (isCode(id) ? text : usual[id]));
  }
}

function sortLevels(labels: readonly string[]): Omit<Levels, 'warnings'> {
  const order = [...labels.keys()].sort((a, b) => (labels[a] < labels[b] ? -1 : labels[a] > labels[b] ? 1 : 0));
  const levels: string[] = [];
  const codes = new Int32Array(labels.length);
  for (const id of order) {
    if (labels[id] !== (levels.at(-1) ?? '')) levels.push(labels[id]);
    codes[id] = levels.length - 1;
  }
  return { levels, codes };
}

/** Two keys that differ only by a full stop at the end, or by the width or style of their letters. */
function lookalikes(keys: readonly string[]): string[] | undefined {
  const seen = new Map<string, string>();
  for (const key of keys) {
    const plain = key.normalize('NFKC').replace(/(?<=.)\.$/, '');
    if (seen.has(plain)) return [seen.get(plain)!, key];
    seen.set(plain, key);
  }
  return undefined;
}

/** Gives the one trained level that a text spells another way, such as "OSLO", "Yes" for "true" or "1.0" for "1". */
function matcher(trained: readonly string[]): (text: string) => string {
  const key = (text: string): string => {
    const truth = BOOLEAN.exec(text);
    if (truth) return String(truth[1] !== undefined);
    return /^-?\d{1,15}(\.0+)?$/.test(text) ? String(Number(text)) : fold(text);
  };
  const exact = new Set(trained);
  const byKey = new Map<string, string | undefined>();
  for (const level of trained) {
    const own = key(unescapeQuotes(unlistBytes(level)));
    byKey.set(own, byKey.has(own) ? undefined : level);
  }
  return (text) => (text === '' || exact.has(text) ? text : (byKey.get(key(text)) ?? text));
}

/** Some saved models have levels as R wrote them, in quotes and with \" inside. */
function unescapeQuotes(level: string): string {
  return /^".*\\".*"$/.test(level) ? level.slice(1, -1).replaceAll('\\"', '"') : level;
}
