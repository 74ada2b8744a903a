// The table's rows, and one of them explained and open to change.
import { h, type VNode, type VNodeArrayChildren } from 'vue';
import type { Explanation, Field, Page } from '../rows.js';
import { PAGE_ROWS, type Workbench } from '../state.js';
import { button, controls, labelled, plotGrid, select, status, valueOf, warningBox, type Option } from './controls.js';

/** More labels than this are typed. */
const MOST_OPTIONS = 200;

export function rowsTab(bench: Workbench): VNodeArrayChildren {
  const { page, row, explanation } = bench.state;
  if (!page) return [];
  return [
    rowTable(bench, page),
    pager(bench, page),
    row === undefined || !explanation
      ? status('Click a row to explain its prediction.')
      : explained(bench, row, explanation),
  ];
}

function rowTable(bench: Workbench, { start, headings, rows }: Page): VNode {
  const lines = rows.map((cells, k) =>
    h('tr', { class: { picked: bench.state.row === start + k }, onClick: () => bench.pick(start + k) }, [
      // The button lets a keyboard reach the row, which gets its click.
      h('td', h('button', { type: 'button', 'aria-label': `Explain row ${start + k + 1}` }, start + k + 1)),
      ...cells.map((cell) => h('td', { title: cell }, cell)),
    ]),
  );
  const head = h(
    'tr',
    ['Row', ...headings].map((text) => h('th', { title: text }, text)),
  );
  return h('table', { class: 'rows' }, [h('thead', head), h('tbody', lines)]);
}

function pager(bench: Workbench, { start, rows }: Page): VNode {
  const { rowCount } = bench.state.table!;
  const goTo = (event: Event): unknown => {
    const row = Math.min(rowCount, Math.max(1, Math.round(Number(valueOf(event))))) - 1;
    return Promise.all([bench.turnTo(row - (row % PAGE_ROWS)), bench.pick(row)]);
  };
  return controls([
    button('Previous', () => bench.turnTo(start - PAGE_ROWS), { disabled: start === 0 }),
    button('Next', () => bench.turnTo(start + PAGE_ROWS), { disabled: start + PAGE_ROWS >= rowCount }),
    status(`${start + 1} to ${start + rows.length} of ${rowCount}`),
    h('input', {
      type: 'number',
      min: 1,
      max: rowCount,
      placeholder: 'Go to row',
      'aria-label': 'Go to row',
      onChange: goTo,
    }),
  ]);
}

function explained(bench: Workbench, row: number, { answers, reasons, plot, warnings }: Explanation): VNode {
  return h('div', { class: 'explained' }, [
    h('div', [
      controls([
        h('strong', `Row ${row + 1}`),
        status('Change a value, or blank it'),
        button('Reset', () => bench.pick(row)),
      ]),
      h(
        'div',
        { class: 'fields' },
        bench.state.fields!.map((field) => labelled(field.name, editor(bench, field))),
      ),
    ]),
    h('div', [
      h('output', answers.join('\n')),
      warningBox(warnings),
      h(
        'ul',
        reasons.map((text) => h('li', text)),
      ),
      plotGrid([plot], 'steps'),
    ]),
  ]);
}

function editor(bench: Workbench, { name, value, levels }: Field): VNode {
  if (!levels || levels.length > MOST_OPTIONS)
    return h('input', { value, 'aria-label': name, onInput: (event: Event) => bench.edit(name, valueOf(event)) });
  const options = [...new Set([...levels, value, ''])].map((level): Option => [level, level || '(missing)']);
  return select(name, options, value, (level) => bench.edit(name, level ?? ''));
}
