// The model in words and plots, and the slider that swaps it for one on a path.
import { h, type VNode, type VNodeArrayChildren } from 'vue';
import type { View } from '../session.js';
import type { Workbench } from '../state.js';
import { button, controls, plotGrid, valueOf, warningBox } from './controls.js';

export function findingsTab(_bench: Workbench, view: View): VNodeArrayChildren {
  const { findings, path, effects, checks, warnings, summary } = view;
  const items = findings.effects.map(({ term, text }) => h('li', [h('strong', `${term}.`), ` ${text}`]));
  return [
    h('div', { class: 'findings' }, [
      h('p', findings.subject),
      h('p', findings.quality),
      h('ul', items),
      h('p', { class: 'status' }, findings.caveats),
    ]),
    warningBox(warnings),
    plotGrid([...(path ? [path] : []), ...effects]),
    checks.length > 0 && h('p', [h('strong', 'Checks'), ', with each row predicted as if the fit had not seen it']),
    plotGrid(checks, 'plots checks'),
    h('pre', { class: 'summary' }, summary),
  ];
}

export function slider(bench: Workbench, lambdas: readonly number[]): VNode {
  const { index } = bench.state;
  const text = index === undefined ? 'Try a λ, from few terms to many' : `λ = ${lambdas[index].toPrecision(3)}`;
  return controls([
    h('label', { for: 'lambda', class: 'status' }, text),
    h('input', {
      id: 'lambda',
      type: 'range',
      max: lambdas.length - 1,
      value: index ?? 0,
      onInput: (event: Event) => bench.select(Number(valueOf(event))),
    }),
    button('Automatic fit', () => bench.select(), { disabled: index === undefined }),
  ]);
}
