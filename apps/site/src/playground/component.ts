import { defineComponent, h, onBeforeUnmount, onMounted, ref, type VNode, type VNodeArrayChildren } from 'vue';
import type { View } from './session.js';
import { Workbench, type Tab } from './state.js';
import './style.css';
import { codeTab } from './views/code.js';
import { compareTab } from './views/compare.js';
import { button, controls, progressBar, status } from './views/controls.js';
import { dropZone, readingOptions, samples } from './views/file.js';
import { findingsTab, slider } from './views/findings.js';
import { rowsTab } from './views/rows.js';
import { setup } from './views/setup.js';

const TABS: Record<Tab, (bench: Workbench, view: View) => VNodeArrayChildren> = {
  Findings: findingsTab,
  Rows: rowsTab,
  Compare: compareTab,
  Code: codeTab,
};

/** Fits a dropped file, all within the browser. */
export const Playground = defineComponent(() => {
  const bench = new Workbench();
  const isOver = ref(false);
  const root = ref<HTMLElement>();
  let hideTips: (() => void) | undefined;
  // Every page of the site loads this component, and only this one needs the plots' package.
  onMounted(async () => {
    const { showTips } = await import('./tips.js');
    hideTips = root.value && showTips(root.value);
  });
  onBeforeUnmount(() => {
    hideTips?.();
    bench.cancel();
  });
  return () => {
    const { table } = bench.state;
    return h('div', { class: 'playground', ref: root }, [
      dropZone(bench, isOver),
      samples(bench),
      table && setup(bench, table.columns),
      action(bench),
      output(bench),
    ]);
  };
});

function action(bench: Workbench): VNode | undefined {
  const { file, table, progress, request } = bench.state;
  if (progress) return progressBar(progress, () => bench.cancel());
  if (!table) return file && readingOptions(bench, file);
  const isStale = request && JSON.stringify(request) !== JSON.stringify(bench.request);
  return controls([
    button('Fit', () => bench.fit(), { class: 'main' }),
    isStale ? status('The result below is of your earlier choices.') : undefined,
  ]);
}

function output(bench: Workbench): VNode {
  const { error, view } = bench.state;
  return h('div', { class: 'output' }, [
    error && h('pre', { class: 'error', role: 'alert' }, error),
    ...(view ? result(bench, view) : []),
  ]);
}

function result(bench: Workbench, view: View): VNodeArrayChildren {
  const { state } = bench;
  const tabs = (Object.keys(TABS) as Tab[]).map((tab) =>
    button(tab, () => (state.tab = tab), { role: 'tab', 'aria-selected': tab === state.tab }),
  );
  return [
    controls([
      button('Download model', () => bench.download('saved', 'model.json')),
      button('Download report', () => bench.download('report', 'report.html')),
    ]),
    state.lambdas && slider(bench, state.lambdas),
    h('div', { role: 'tablist' }, tabs),
    h('div', { role: 'tabpanel', key: state.tab }, TABS[state.tab](bench, view)),
  ];
}
