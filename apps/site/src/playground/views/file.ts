// Opening a table.
import { h, type Ref, type VNode } from 'vue';
import claims from '../../../../../data/claims.csv?url';
import concrete from '../../../../../data/concrete-mixes.csv?url';
import credit from '../../../../../data/credit.csv?url';
import penguins from '../../../../../data/penguins.csv?url';
import type { Choices } from '../request.js';
import type { Workbench } from '../state.js';
import { button, controls, status, valueOf } from './controls.js';

const SAMPLES: readonly (readonly [name: string, url: string, choices: Partial<Choices>])[] = [
  ['concrete-mixes', concrete, { target: 'strength', groups: 'mix' }],
  ['credit', credit, { target: 'status', positive: 'bad' }],
  ['penguins', penguins, { target: 'species' }],
  ['claims', claims, { target: 'claims', family: 'poisson', offset: 'log_holders', leftOut: new Set(['holders']) }],
];

export function dropZone(bench: Workbench, isOver: Ref<boolean>): VNode {
  const { file, table } = bench.state;
  const open = (files?: FileList | null): unknown => files?.[0] && bench.open(files[0]);
  const hover = (event: DragEvent): void => {
    event.preventDefault();
    isOver.value = event.type === 'dragover';
    if (event.type === 'drop') open(event.dataTransfer?.files);
  };
  const size = table ? `: ${table.rowCount} rows, ${table.columns.length} columns` : '';
  return h('label', { class: ['drop', { over: isOver.value }], onDragover: hover, onDragleave: hover, onDrop: hover }, [
    h('input', { type: 'file', onChange: ({ target }: Event) => open((target as HTMLInputElement).files) }),
    file ? file.name + size : 'Drop a CSV, Excel, JSON, Parquet or Arrow file here, or click to choose one',
  ]);
}

export function samples(bench: Workbench): VNode {
  const buttons = SAMPLES.map(([name, url, choices]) =>
    button(name, async () => bench.open(new File([await (await fetch(url)).blob()], `${name}.csv`), choices)),
  );
  return controls([status('Or try'), ...buttons]);
}

/** For a file that could not be read. */
export function readingOptions(bench: Workbench, file: File): VNode {
  const { state } = bench;
  const settings = h('input', {
    value: state.settings,
    size: 28,
    placeholder: '{ "decimal": "," }',
    onInput: (event: Event) => (state.settings = valueOf(event)),
  });
  return controls([h('label', ['Reading options, as JSON: ', settings]), button('Read again', () => bench.open(file))]);
}
