// Small parts that the playground's views share.
import type { Progress } from '@summand/kernel';
import { h, type VNode, type VNodeArrayChildren } from 'vue';

export type Option = readonly [value: string, text: string];

export function valueOf({ target }: Event): string {
  return (target as HTMLInputElement).value;
}

export function controls(children: VNodeArrayChildren): VNode {
  return h('div', { class: 'controls' }, children);
}

export function button(text: string, onClick: () => unknown, attributes: object = {}): VNode {
  return h('button', { type: 'button', onClick, ...attributes }, text);
}

export function status(text: string): VNode {
  return h('span', { class: 'status' }, text);
}

/** The option with an empty value stands for no choice. */
export function select<Value extends string>(
  label: string,
  options: readonly Option[],
  chosen: string | undefined,
  choose: (value: Value | undefined) => unknown,
): VNode {
  const items = options.map(([value, text]) => h('option', { value, selected: value === (chosen ?? '') }, text));
  const onChange = (event: Event): unknown => choose((valueOf(event) || undefined) as Value | undefined);
  return h('select', { 'aria-label': label, onChange }, items);
}

export function labelled(text: string, control: VNode): VNode {
  return h('label', { class: 'labelled' }, [h('span', { title: text }, text), control]);
}

export function checkbox(text: string, checked: boolean, onChange: () => unknown): VNode {
  return h('label', { class: 'tick', title: text }, [
    h('input', { type: 'checkbox', checked, onChange }),
    h('span', text),
  ]);
}

export function progressBar({ fraction, stage }: Progress, cancel: () => unknown): VNode {
  return controls([
    button('Cancel', cancel),
    h('progress', { value: fraction, 'aria-label': 'Progress' }),
    h('span', { class: 'status', role: 'status' }, stage),
  ]);
}

/** The plots escape the user's text themselves. */
export function plotGrid(plots: readonly string[], className: string = 'plots'): VNode {
  return h('div', { class: className, innerHTML: plots.join('') });
}

export function warningBox(warnings: readonly string[]): VNode | undefined {
  return warnings.length > 0 ? h('pre', { class: 'warning' }, warnings.join('\n')) : undefined;
}
