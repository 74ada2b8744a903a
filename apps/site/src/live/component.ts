import { defineComponent, h, onBeforeUnmount, onMounted, ref, shallowRef } from 'vue';
import type { Editor } from './editor.js';
import { showPrinted } from './output.js';
import type { Printed } from './run.js';
import type { LiveMessage } from './worker.js';

const HINT = 'Edit the code, and run it in your browser';

/** A code block with the result that it gave when the site was built. It can be edited, and run in a worker of its own. */
export const LiveExample = defineComponent({
  props: {
    /** JSON of the code and of what it printed. */
    example: { type: String, required: true },
  },
  setup(props, { slots }) {
    const original = JSON.parse(props.example) as { code: string; printed: Printed[] };
    const code = ref(original.code);
    const printed = shallowRef(original.printed);
    const codeOfResult = ref(original.code);
    const status = ref(HINT);
    const isRunning = ref(false);
    const editorBox = ref<HTMLElement>();
    const editor = shallowRef<Editor>();
    const root = ref<HTMLElement>();
    let worker: Worker | undefined;
    let hideTips: (() => void) | undefined;

    function stop(reason: string): void {
      worker?.terminate();
      isRunning.value = false;
      status.value = reason;
    }

    function run(): void {
      stop('Running…');
      isRunning.value = true;
      const started = performance.now();
      const running = code.value;
      const lines: Printed[] = [];
      worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
      worker.onerror = ({ message }) => stop(message ?? 'The example could not be loaded.');
      // The old result stays until there is a new one, so that the page does not jump.
      worker.onmessage = ({ data }: MessageEvent<LiveMessage>) => {
        if (data.type === 'done') stop(`Ran in ${((performance.now() - started) / 1000).toFixed(1)} s`);
        else lines.push(data);
        printed.value = [...lines];
        codeOfResult.value = running;
      };
      worker.postMessage(running);
    }

    function reset(): void {
      stop(HINT);
      editor.value?.replace(original.code);
      printed.value = original.printed;
      codeOfResult.value = original.code;
    }

    function copy(): void {
      navigator.clipboard.writeText(code.value).then(
        () => (status.value = 'Copied'),
        () => (status.value = 'The browser did not allow copying'),
      );
    }

    onMounted(async () => {
      const { openEditor } = await import('./editor.js');
      if (!editorBox.value) return;
      editor.value = openEditor(editorBox.value, code.value, { onChange: (text) => (code.value = text), onRun: run });
    });
    onMounted(async () => {
      const { showTips } = await import('../playground/tips.js');
      hideTips = root.value && showTips(root.value);
    });
    onBeforeUnmount(() => {
      stop('');
      hideTips?.();
      editor.value?.destroy();
    });

    return () => {
      const isChanged = code.value !== original.code || codeOfResult.value !== original.code;
      const toggle = (): void => (isRunning.value ? stop('Stopped') : run());
      return h('div', { class: 'live', ref: root }, [
        editor.value ? null : slots.default?.(),
        h('div', { class: 'editor', ref: editorBox }),
        h('div', { class: 'controls' }, [
          h('button', { class: 'main', title: 'Ctrl+Enter', onClick: toggle }, isRunning.value ? 'Stop' : 'Run'),
          h('button', { onClick: copy }, 'Copy'),
          isChanged ? h('button', { onClick: reset }, 'Reset') : null,
          h('span', { class: 'status', role: 'status' }, status.value),
        ]),
        h('div', { class: { output: true, stale: code.value !== codeOfResult.value } }, showPrinted(printed.value)),
      ]);
    };
  },
});
