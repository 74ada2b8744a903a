// Several methods on the same folds.
import { h, type VNodeArrayChildren } from 'vue';
import { compareCommandOf } from '../reproduce.js';
import type { MethodName } from '../session.js';
import type { Workbench } from '../state.js';
import { CodeBox } from './code.js';
import { button, checkbox, controls, progressBar } from './controls.js';

const METHODS: Record<MethodName, string> = {
  auto: 'the automatic fit',
  spam: 'a sparse additive model',
  gam: 'a curve for every column',
};

export function compareTab(bench: Workbench): VNodeArrayChildren {
  const { state } = bench;
  const { methods, comparing, comparison } = state;
  const names = Object.keys(METHODS) as MethodName[];
  const toggle = (name: MethodName): unknown =>
    (state.methods = names.filter((own) => methods.includes(own) !== (own === name)));
  return [
    h(
      'p',
      { class: 'status' },
      'Each method is fitted five times and scored on the rows held out, beside a constant and a linear model.',
    ),
    controls(names.map((name) => checkbox(`${name}: ${METHODS[name]}`, methods.includes(name), () => toggle(name)))),
    comparing
      ? progressBar(comparing, () => bench.stopComparing())
      : controls([button('Compare', () => bench.compare(), { class: 'main', disabled: methods.length === 0 })]),
    comparison && h('pre', { class: 'comparison' }, comparison.summary),
    comparison && h(CodeBox, { text: compareCommandOf(bench.recipe, comparison.methods), wraps: true }),
  ];
}
