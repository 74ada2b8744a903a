// The choices of a fit: the part that each column plays, and the family.
import type { Family } from '@summand/additive';
import { h, type VNode } from 'vue';
import { classesToChoose, roleOf, type ColumnInfo, type Direction, type Role } from '../request.js';
import type { Workbench } from '../state.js';
import { button, checkbox, controls, labelled, select, status, valueOf, type Option } from './controls.js';

const FAMILIES: Record<Family, string> = {
  gaussian: 'numbers',
  binomial: 'two classes',
  multinomial: 'many classes',
  ordinal: 'ordered classes',
  poisson: 'counts',
  'negative-binomial': 'spread-out counts',
  gamma: 'positive amounts',
  tweedie: 'amounts with zeros',
  huber: 'numbers with outliers',
  quantile: 'the median',
  'location-scale': 'mean and spread',
  cox: 'survival times',
};
const DIRECTIONS: readonly Option[] = [
  ['', 'any shape'],
  ['increasing', 'increasing'],
  ['decreasing', 'decreasing'],
];
/** A wider table gets a search box, and lists only this many columns at once. */
const MOST_LISTED = 48;

export function setup(bench: Workbench, columns: readonly ColumnInfo[]): VNode {
  return h('div', { class: 'setup' }, [roles(bench, columns), columnList(bench, columns)]);
}

function roles(bench: Workbench, columns: readonly ColumnInfo[]): VNode {
  const { choices } = bench.state;
  const numbers = columns.filter(({ kind }) => kind === 'number');
  const role = (key: Role, label: string, among: readonly ColumnInfo[]): VNode => {
    const options = among.map(({ name }): Option => [name, name]);
    const all = key === 'target' ? options : [['', 'none'] as const, ...options];
    return labelled(
      label,
      select(label, all, choices[key], (name) => bench.choose({ [key]: name })),
    );
  };
  const families = Object.entries(FAMILIES).map(([name, use]): Option => [name, `${name}: ${use}`]);
  const classes = classesToChoose(choices, columns)?.map((label): Option => [label, label]);
  return h('div', { class: 'fields' }, [
    role('target', 'Explain', columns),
    labelled(
      'Family',
      select<Family>('Family', [['', 'inferred'], ...families], choices.family, (family) => bench.choose({ family })),
    ),
    classes &&
      labelled(
        'Class to model',
        select('Class to model', [['', 'the later in order'], ...classes], choices.positive, (positive) =>
          bench.choose({ positive }),
        ),
      ),
    choices.family === 'cox' ? role('event', 'Event', columns) : undefined,
    role('groups', 'Groups', columns),
    role('weights', 'Weights', numbers),
    role('offset', 'Offset', numbers),
  ]);
}

function columnList(bench: Workbench, columns: readonly ColumnInfo[]): VNode {
  const { state } = bench;
  const { choices, search } = state;
  const free = columns.filter(({ name }) => !roleOf(choices, name));
  const found = free.filter(({ name }) => name.toLowerCase().includes(search.toLowerCase()));
  const usedCount = free.filter(({ name }) => !choices.leftOut.has(name)).length;
  const use = (own: readonly ColumnInfo[], isUsed: boolean): void => {
    const leftOut = new Set(choices.leftOut);
    for (const { name } of own) leftOut[isUsed ? 'delete' : 'add'](name);
    bench.choose({ leftOut });
  };
  const items = found.slice(0, MOST_LISTED).map((column) => {
    const isUsed = !choices.leftOut.has(column.name);
    const tick = checkbox(column.name, isUsed, () => use([column], !isUsed));
    return h('li', { key: column.name }, [
      tick,
      isUsed && column.kind !== 'label' ? direction(bench, column.name) : undefined,
    ]);
  });
  const searchBox = h('input', {
    type: 'search',
    value: search,
    placeholder: 'Find columns',
    'aria-label': 'Find columns',
    onInput: (event: Event) => (state.search = valueOf(event)),
  });
  return h('div', [
    controls([
      status(`${usedCount} of ${free.length} columns may enter`),
      button('All', () => use(found, true)),
      button('None', () => use(found, false)),
      columns.length > MOST_LISTED ? searchBox : undefined,
    ]),
    h('ul', { class: 'columns' }, items),
    found.length > items.length
      ? status(`and ${found.length - items.length} more, to which All and None apply too`)
      : undefined,
  ]);
}

function direction(bench: Workbench, name: string): VNode {
  return select<Direction>(`Direction of ${name}`, DIRECTIONS, bench.state.choices.directions.get(name), (chosen) => {
    const directions = new Map(bench.state.choices.directions);
    if (chosen) directions.set(name, chosen);
    else directions.delete(name);
    bench.choose({ directions });
  });
}
