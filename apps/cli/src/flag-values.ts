// The parsers of flag values.
import { quote, SummandError, type Component, type Json } from '@summand/kernel';

export function numberFlag(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new SummandError('invalid-option', `Expected a number, but got ${quote(text)}.`);
}

/** `a,b`, and the same flag again adds to the list. Write `\,` for a comma within a name. */
export function listFlag(text: string, before: readonly string[] = []): string[] {
  return [
    ...before,
    ...text
      .split(/(?<!\\),/)
      .map((name) => name.replaceAll('\\,', ',').trim())
      .filter((name) => name !== ''),
  ];
}

export function repeatedFlag(text: string, before: readonly string[] = []): string[] {
  return [...before, text];
}

/** `name=value`, and the same flag again adds to the object. The value is JSON if it can be, and text otherwise. */
export function settingFlag(text: string, before: Readonly<Record<string, Json>> = {}): Record<string, Json> {
  const at = text.indexOf('=');
  if (at < 1) throw new SummandError('invalid-option', `Expected name=value, but got ${quote(text)}.`);
  return { ...before, [text.slice(0, at).trim()]: jsonOrText(text.slice(at + 1)) };
}

/** A component by name, with any options after a colon: `bspline:df=8,degree=2` or `bspline:{"knots":[1,2]}`. */
export function componentFlag(text: string): Component {
  const at = text.indexOf(':');
  if (at < 0) return { name: text };
  const rest = text.slice(at + 1);
  const json = jsonOrText(rest);
  const isObject = typeof json === 'object' && json !== null && !Array.isArray(json);
  return {
    name: text.slice(0, at),
    options: isObject
      ? (json as Record<string, Json>)
      : listFlag(rest).reduce<Record<string, Json>>((all, pair) => settingFlag(pair, all), {}),
  };
}

function jsonOrText(text: string): Json {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return text;
  }
}
