// The columns that are not in a model, and why.
import type { AdditiveModel } from '@summand/additive';
import { quote, quoteAll } from '@summand/kernel';
import { usedColumns } from './findings.js';
import { aside, section, table } from './markup.js';

interface Details {
  readonly standIns?: Readonly<Record<string, readonly string[]>>;
  readonly screening?: { readonly method: string; readonly selected: readonly string[] };
}

const MOST = { reasons: 30, names: 40 };

/** `names` are the columns of the table, if it is at hand. */
export function leftOutSection(model: AdditiveModel, names: readonly string[] = []): string {
  const { record, target, outputs = [], classes } = model;
  const { standIns = {}, screening } = model.details as Details;
  const groups = [
    ...Object.entries(standIns).map(([name, columns]) => ({
      columns,
      reason: `Nearly a duplicate of ${quote(name)}, and could stand in for it.`,
    })),
    {
      columns: screening?.selected ?? record?.candidates ?? [],
      reason: 'Tried, but added too little to the columns that were kept. That does not prove it unrelated.',
    },
    ...(record?.setAside ?? []),
    {
      columns: names,
      reason: screening ? `Not offered to the screen (${screening.method}), or not kept by it.` : 'Not in the model.',
    },
  ];
  // A column gets the first reason that fits it.
  const told = new Set([target, ...(classes ? [] : outputs), ...usedColumns(model)]);
  const rows = groups.flatMap(({ columns, reason }) => {
    const own = columns.filter((name) => !told.has(name));
    for (const name of own) told.add(name);
    return own.length > 0 ? [[quoteAll(own, MOST.names), reason]] : [];
  });
  const listed =
    rows.length > MOST.reasons ? [...rows.slice(0, MOST.reasons - 2), ['…', '…'], ...rows.slice(-2)] : rows;
  return section('Columns left out', [
    rows.length > 0 ? table(['Columns', 'Why'], listed) : record ? '<p>None.</p>' : '',
    record ? '' : aside('This model keeps no record of the other columns that its fit left out, or why.'),
  ]);
}
