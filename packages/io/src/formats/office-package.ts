// The parts of an Office Open XML package, and their XML (ECMA-376, part 2).
import { unzipSync } from 'fflate';
import { Parser } from 'saxen';
import { checkHeap, LIMITS, overLimit } from '../limits.js';

export type Attributes = Readonly<Record<string, string | undefined>>;

/** A part of up to this many bytes is read however well it packs. */
const SMALL_PART = 20e6;

/** The parts that one part refers to, or with `''` those of the package. `type` is the last word of a relation's type. */
export function relationsOf(zip: Uint8Array, part: string): { id?: string; type?: string; path: string }[] {
  const folder = part.slice(0, part.lastIndexOf('/') + 1);
  const xml = readPart(zip, `${folder}_rels/${part.slice(folder.length)}.rels`);
  return elements(xml, 'Relationship').map(({ Id, Type, Target = '' }) => {
    const steps: string[] = [];
    for (const step of (Target.startsWith('/') ? Target : folder + Target).split('/')) {
      if (step === '..') steps.pop();
      else if (step !== '' && step !== '.') steps.push(step);
    }
    return { id: Id, type: Type?.split('/').at(-1), path: steps.join('/') };
  });
}

/** Empty if there is no such part. */
export function readPart(zip: Uint8Array, path: string): string {
  const parts = unzipSync(zip, {
    filter({ name, size, originalSize }) {
      if (name.toLowerCase() !== path.toLowerCase()) return false;
      const limit = Math.min(LIMITS.document, Math.max(SMALL_PART, size * LIMITS.partRatio));
      if (originalSize > limit)
        throw overLimit('A part of the workbook unpacks to too many bytes', limit, 'Save it as CSV.');
      // Its text, and the cells that are made from it.
      checkHeap(4 * originalSize, 'Save it as CSV');
      return true;
    },
  });
  return new TextDecoder().decode(Object.values(parts)[0]);
}

/** Walks the elements by their local names. `close` gets the text since the last tag that opened. */
export function walk(
  xml: string,
  open: (tag: string, attributes: () => Attributes) => void,
  close?: (tag: string, text: string) => void,
): void {
  if (xml === '') return;
  const parser = new Parser();
  const local = (name: string): string => name.slice(name.indexOf(':') + 1);
  let text = '';
  parser.on('openTag', (name, attributes, decode) => {
    text = '';
    open(local(name), () =>
      Object.fromEntries(Object.entries(attributes()).map(([key, value]) => [local(key), decode(value)])),
    );
  });
  parser.on('text', (piece, decode) => (text += decode(piece)));
  parser.on('closeTag', (name) => close?.(local(name), text));
  parser.on('error', (error) => {
    throw error;
  });
  parser.parse(xml);
}

export function elements(xml: string, name: string): Attributes[] {
  const found: Attributes[] = [];
  walk(xml, (tag, attributes) => tag === name && found.push(attributes()));
  return found;
}
