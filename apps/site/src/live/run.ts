// Runs the code of one example: in Node when the site is built, and in a worker when a reader presses Run.
import { formatValue } from './format.js';

/** What one call of `console.log` showed, or the error that ended the example. */
export interface Printed {
  readonly type: 'line' | 'error';
  readonly text: string;
}

const AsyncFunction = (async () => {}).constructor as new (
  ...parts: string[]
) => (...values: unknown[]) => Promise<void>;

export async function runCode(
  code: string,
  importModule: (name: string) => Promise<object>,
  print: (printed: Printed) => void,
): Promise<void> {
  const log = (...values: unknown[]): void =>
    print({ type: 'line', text: values.map((value) => formatValue(value)).join(' ') });
  const console = { log, info: log, warn: log, error: log, table: log };
  try {
    await new AsyncFunction('importModule', 'console', `'use strict';${withoutImports(code)}`)(importModule, console);
  } catch (error) {
    print({ type: 'error', text: String(error) });
  }
}

/** A worker has no import map, so each import becomes a call. */
function withoutImports(code: string): string {
  return code.replace(
    /^import\s+(?:\*\s+as\s+(\w+)|(\{[^}]*\}))\s+from\s+(['"][^'"]+['"])/gm,
    (_, whole: string | undefined, names: string, from: string) =>
      `const ${whole ?? names.replace(/\s+as\s+/g, ': ')} = await importModule(${from})`,
  );
}
