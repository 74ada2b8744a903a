// The text that reproduces the model on show.
import { defineComponent, h, ref, watch, type VNodeArrayChildren } from 'vue';
import type { Form, Workbench } from '../state.js';
import { button, controls } from './controls.js';

const FORMS: Record<Form, readonly [name: string, use: string]> = {
  code: ['Library code', 'Fits this model in Node, beside your file.'],
  command: ['Command', 'Fits this model in a POSIX shell, beside your file.'],
  sql: ['SQL', 'Predicts as this model does, from a table named data.'],
  python: ['Python', 'Predicts as this model does, and needs no package.'],
  js: ['JavaScript', 'Predicts as this model does, and needs no package.'],
};
/** An export can be megabytes long. All of it is copied. */
const MOST_SHOWN = 20_000;
const REFUSED = 'The browser does not let this page copy. Select the text instead.';

export function codeTab(bench: Workbench): VNodeArrayChildren {
  const { form, text } = bench.state;
  const buttons = (Object.keys(FORMS) as Form[]).map((own) =>
    button(FORMS[own][0], () => bench.write(own), { 'aria-pressed': own === form }),
  );
  return [
    controls(buttons),
    h('p', { class: 'status' }, FORMS[form][1]),
    text === undefined ? undefined : h(CodeBox, { text, wraps: form === 'command' }),
  ];
}

export const CodeBox = defineComponent(
  (props: { text: string; wraps: boolean }) => {
    const outcome = ref('');
    watch(
      () => props.text,
      () => (outcome.value = ''),
    );
    async function copy(): Promise<void> {
      try {
        await navigator.clipboard.writeText(props.text);
        outcome.value = 'Copied';
      } catch {
        outcome.value = REFUSED;
      }
    }
    return () => {
      const isCut = props.text.length > MOST_SHOWN && outcome.value !== REFUSED;
      return h('div', [
        controls([button('Copy', copy), h('span', { class: 'status', role: 'status' }, outcome.value)]),
        h(
          'pre',
          { class: ['code', { wraps: props.wraps }] },
          isCut ? `${props.text.slice(0, MOST_SHOWN)}\n…` : props.text,
        ),
      ]);
    };
  },
  { props: ['text', 'wraps'] },
);
