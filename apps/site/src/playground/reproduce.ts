// The code and the command that give the playground's result on the user's own machine.
import { withoutDirections, type Request } from './request.js';

export interface Recipe {
  readonly file: string;
  /** The options that the file was read with. */
  readonly reading: object;
  readonly request: Request;
  /** Set for a model on the slider's path. */
  readonly lambda?: number;
}

export function codeOf({ file, reading, request, lambda }: Recipe): string {
  const [method, source] = lambda === undefined ? ['fit', 'summand'] : ['spam', '@summand/spam'];
  const read = [JSON.stringify(file), ...(Object.keys(reading).length > 0 ? [objectText(reading)] : [])];
  return `import { readTableFile } from "@summand/io/node";
import { ${method} } from "${source}";

const data = await readTableFile(${read.join(', ')});
const model = await ${method}(data, ${objectText({ ...request, lambda })});
console.log(model.summary());
`;
}

export function commandOf({ file, reading, request, lambda }: Recipe): string {
  const path = lambda === undefined ? {} : { method: 'spam', lambda };
  return commandLine('fit', file, { ...request, ...path, ...reading, out: 'model.json', report: 'report.html' });
}

export function compareCommandOf({ file, reading, request }: Recipe, methods: readonly string[]): string {
  return commandLine('compare', file, { ...withoutDirections(request), methods, ...reading });
}

function objectText(options: object): string {
  const lines = Object.entries(options).flatMap(([key, value]) =>
    value === undefined ? [] : `  ${key}: ${JSON.stringify(value)},\n`,
  );
  return `{\n${lines.join('')}}`;
}

/** A flag is its option's name in kebab case. */
function commandLine(command: string, file: string, options: object): string {
  const flags = Object.entries(options).flatMap(([key, value]: [string, unknown]) => {
    const flag = quoted(`--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`);
    if (typeof value === 'boolean') return value ? flag : [];
    // Each text for a missing value takes a flag of its own.
    const items = [value].flat().map(String);
    const texts =
      Array.isArray(value) && key !== 'na' ? [items.map((item) => item.replaceAll(',', '\\,')).join(',')] : items;
    return texts.map((text) => `${flag} ${quoted(text)}`);
  });
  return ['summand', command, quoted(file.startsWith('-') ? `./${file}` : file), ...flags].join(' ');
}

/** As one word for a POSIX shell. */
function quoted(text: string): string {
  return /^[\w.,:/+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
