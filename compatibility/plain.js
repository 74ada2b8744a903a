// How rows, arguments and results are kept as JSON.

/** Columns as the library takes them. A column named `day` holds dates. */
export function revive(columns) {
  return { ...columns, ...(columns.day && { day: columns.day.map((text) => new Date(text)) }) };
}

/** A result as JSON: a table by column name, numbers to 13 digits, and NaN and the infinities as text. */
export function plain(value) {
  if (typeof value === 'number') return Number.isFinite(value) ? Number(value.toPrecision(13)) : String(value);
  if (value === null || typeof value !== 'object') return value;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value, plain);
  if ('rowCount' in value && typeof value.column === 'function')
    return Object.fromEntries(value.columns.map((column) => [column.name, cells(column)]));
  const entries = Object.entries(value).filter(([, part]) => part !== undefined && typeof part !== 'function');
  return Object.fromEntries(entries.map(([key, part]) => [key, plain(part)]));
}

function cells({ type, values, codes, levels }) {
  return type === 'numeric' ? plain(values) : Array.from(codes, (code) => levels[code] ?? null);
}

/** Follows steps such as `[['node', 'a'], ['predict', '$rows']]` from a model, and gives the last result as JSON. */
export function ask(model, steps, rows) {
  const argument = (value) => (value === '$rows' ? rows : value);
  return plain(steps.reduce((owner, [method, ...args]) => owner[method](...args.map(argument)), model));
}
