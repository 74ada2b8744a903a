// Runs the code of one example, and sends back what it prints.
import { importModule } from './modules.js';
import { runCode, type Printed } from './run.js';

export type LiveMessage = Printed | { readonly type: 'done' };

self.onmessage = async ({ data: code }: MessageEvent<string>) => {
  const send = (message: LiveMessage): void => self.postMessage(message);
  await runCode(code, importModule, send);
  send({ type: 'done' });
};
