import { MISSING } from '../spellings.js';
import { LARGEST_EXPONENT } from './arithmetic.js';
import { ISO_DATE } from './dates.js';
import type { Language } from './script.js';

export const python: Language = {
  commentMark: '#',
  nothing: 'None',
  notANumber: 'math.nan',
  math: 'math',
  tab: '    ',
  gap: '\n\n\n',
  imports: '\nimport bisect\nimport datetime\nimport math\nimport re',
  assign: (name, value) => `${name} = ${value}`,
  define: (name, parameters, body) => `def ${name}(${parameters.join(', ')}):\n${body}`,
  give: (value, condition) => (condition ? `if ${condition}:\n    return ${value}` : `return ${value}`),
  equals: (name, key) => `${name} ${key === 'None' ? 'is' : '=='} ${key}`,
  dictionary: (lines) => `{\n${lines}\n}`,
  entry: (key, value) => `${key}: ${value}`,
  lookUp: (dictionary, key, otherwise) => `${dictionary}.get(${key}, ${otherwise})`,
  main: (steps, entries) => `def predict(row):
    """The prediction for a dictionary of columns, with None where one is missing."""
    return predict_columns(row)["prediction"]


def predict_columns(row):
    """The prediction and the columns that go with it, by name."""
${steps}
    return {
${entries}
    }`,
  helpers: {
    _label: `def _label(row, name, spellings):
    text = "" if row[name] is None else str(row[name])
    return spellings.get(text.strip().lower(), text)`,
    _date: `def _date(row, name):
    found = re.match(r"${ISO_DATE}", str(row[name]).strip())
    if not found:
        return _number(row, name)
    year, month, day, hour, minute, second, sign, zone_hours, zone_minutes = found.groups()
    days = (datetime.date(int(year), int(month), int(day or 1)) - datetime.date(1970, 1, 1)).days
    zone = (-1 if sign == "-" else 1) * (60 * int(zone_hours or 0) + int(zone_minutes or 0))
    minutes = 1440 * days + 60 * int(hour or 0) + int(minute or 0) - zone
    return 60000.0 * minutes + math.floor(1000 * float(second or 0) + 0.5)`,
    _number: `def _number(row, name):
    value = row[name]
    if value is None or str(value).strip().lower() in (${MISSING.map((text) => `"${text}"`).join(', ')}):
        return None
    try:
        return _finite(float(value))
    except (TypeError, ValueError):
        raise ValueError(f"Column {name!r} has {value!r}, which the model cannot read.") from None`,
    _curve: `def _curve(x, pieces):
    """Each piece is where it starts, then a polynomial in the distance from there, lowest power first."""
    start, *powers = pieces[max(0, bisect.bisect(pieces, [x, math.inf]) - 1)]
    total = 0.0
    for power in reversed(powers):
        total = total * max(0.0, x - start) + power
    return total`,
    _greatest: `def _greatest(scores, results):
    return results[scores.index(max(scores))]`,
    _exp: `def _exp(x):
    return math.exp(min(x, ${LARGEST_EXPONENT}))`,
    _finite: `def _finite(x):
    if not math.isfinite(x):
        raise ValueError("The model cannot predict this row: it lacks an offset, or has an unknown task.")
    return float(x)`,
  },
};
