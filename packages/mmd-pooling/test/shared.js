import { readFileSync } from 'node:fs';
import { Codec } from '../../parallel/src/index.js';
import { mmdPoolingPlugin } from '../src/index.js';

export const reference = JSON.parse(readFileSync(new URL('./fixtures/reference.json', import.meta.url), 'utf8'));
export const vector = (length, value) => Array.from({ length }, (_, i) => value(i));

/** Copies what it sends, as a thread would, and works through the inputs backwards. */
export const copyingExecutor = {
  async map(task, shared, inputs) {
    const codec = new Codec([mmdPoolingPlugin]);
    const copy = () => codec.decode(structuredClone(codec.encode(shared)));
    const outputs = [];
    for (const input of inputs.toReversed()) outputs.unshift(await task.run(copy(), input));
    return structuredClone(outputs);
  },
};
