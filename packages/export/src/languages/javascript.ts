import { MISSING } from '../spellings.js';
import { LARGEST_EXPONENT } from './arithmetic.js';
import { ISO_DATE } from './dates.js';
import type { Language } from './script.js';

export const javascript: Language = {
  commentMark: '//',
  nothing: 'null',
  notANumber: 'NaN',
  math: 'Math',
  tab: '  ',
  gap: '\n\n',
  imports: '',
  assign: (name, value) => `const ${name} = ${value};`,
  define: (name, parameters, body) => `function ${name}(${parameters.join(', ')}) {\n${body}\n}`,
  give: (value, condition) => (condition ? `if (${condition}) return ${value};` : `return ${value};`),
  equals: (name, key) => `${name} === ${key}`,
  dictionary: (lines) => `new Map([\n${lines}\n])`,
  entry: (key, value) => `[${key}, ${value}]`,
  lookUp: (dictionary, key, otherwise) => `(${dictionary}.get(${key}) ?? ${otherwise})`,
  main: (steps, entries) => `/** The prediction for an object of columns, with null where one is missing. */
export function predict(row) {
  return predictColumns(row).prediction;
}

/** The prediction and the columns that go with it, by name. */
export function predictColumns(row) {
${steps}
  return {
${entries}
  };
}`,
  helpers: {
    _label: `function _label(row, name, spellings) {
  const text = String(_cell(row, name));
  return spellings.get(text.trim().toLowerCase()) ?? text;
}`,
    _date: `function _date(row, name) {
  const value = _cell(row, name);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? null : value.getTime();
  const found = /${ISO_DATE}/.exec(String(value).trim());
  if (!found) return _number(row, name);
  const [, year, month, day = 1, hour = 0, minute = 0, second = 0, sign, zoneHours = 0, zoneMinutes = 0] = found;
  const zone = (sign === "-" ? -1 : 1) * (60 * zoneHours + Number(zoneMinutes));
  const minutes = 60 * hour + Number(minute) - zone;
  return new Date(0).setUTCFullYear(year, month - 1, day) + 60000 * minutes + Math.round(1000 * second);
}`,
    _number: `function _number(row, name) {
  const value = _cell(row, name);
  if ([${MISSING.map((text) => `"${text}"`).join(', ')}].includes(String(value).trim().toLowerCase())) return null;
  if (Number.isFinite(Number(value))) return Number(value);
  throw new RangeError(\`Column "\${name}" has "\${value}", which the model cannot read.\`);
}`,
    _cell: `function _cell(row, name) {
  if (Object.hasOwn(row, name) || (name in row && !(name in {}))) return row[name] ?? "";
  throw new TypeError(\`The row has no column "\${name}". Give null where a value is missing.\`);
}`,
    _curve: `/** Each piece is where it starts, then a polynomial in the distance from there, lowest power first. */
function _curve(x, pieces) {
  let low = 0;
  for (let high = pieces.length; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (x < pieces[middle][0]) high = middle;
    else low = middle;
  }
  const [start, ...powers] = pieces[low];
  return powers.reduceRight((total, power) => total * Math.max(0, x - start) + power, 0);
}`,
    _greatest: `function _greatest(scores, results) {
  return results[scores.indexOf(Math.max(...scores))];
}`,
    _exp: `function _exp(x) {
  return Math.exp(Math.min(x, ${LARGEST_EXPONENT}));
}`,
    _finite: `function _finite(x) {
  if (Number.isFinite(x)) return x;
  throw new RangeError("The model cannot predict this row: it lacks an offset, or has an unknown task.");
}`,
  },
};
