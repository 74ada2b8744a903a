// Finds what would break a program written against a release. Both sides are descriptions from describe.js.
//
// A value flows `out` of the library (a result) or `in` (an argument). What flows in may widen, and gain optional
// members. What flows out may narrow, gain any member, and gain choices in a union of literals, as error codes do.
// No member goes in either direction. Two other unions may grow: the classes of model that a loader returns, and the
// forms of table, which the library only ever hands back as the program gave them.

const opposite = { in: 'out', out: 'in' };
const LISTS = ['Array', 'ReadonlyArray', 'ArrayLike'];

/** A sentence for each break of the released types. */
export function typeBreaks(released, current) {
  const { compare, flowsOf } = comparison(released.types, current.types);
  const breaks = [];
  // Values come first, since they show which way each exported type flows.
  for (const side of ['value', 'type'])
    for (const [entry, exports] of Object.entries(released.entries))
      for (const [name, { [side]: before }] of Object.entries(exports)) {
        if (before === undefined) continue;
        const now = current.entries[entry]?.[name]?.[side];
        const flows = side === 'value' ? ['out'] : flowsOf(before);
        const found =
          now === undefined ? [' is no longer exported'] : flows.flatMap((flow) => compare(before, now, flow));
        breaks.push(...found.map((problem) => `${entry}: ${name}${problem}`));
      }
  return [...new Set(breaks)];
}

/** Each comparison gives a list of problems, each of which starts with its path from the two types. */
function comparison(oldTypes, newTypes) {
  const known = new Map();
  const flows = new Map();
  const under = (step, problems) => problems.map((problem) => step + problem);

  function compare(before, now, flow) {
    flows.set(before, new Set(flows.get(before)).add(flow));
    const key = JSON.stringify([before, now, flow]);
    if (!known.has(key)) {
      // A recursive type is taken to fit while it is being compared.
      known.set(key, []);
      known.set(key, compareAnew(before, now, flow));
    }
    return known.get(key);
  }

  function compareAnew(before, now, flow) {
    const [a, b] = [lookUp(before, oldTypes), lookUp(now, newTypes)];
    const [given, taken] = flow === 'in' ? [a, b] : [b, a];
    const changed = [` was ${show(a, oldTypes)} and is ${show(b, newTypes)}`];
    if (['unknown', 'any', 'void'].includes(taken) || given === 'any' || (given === 'never' && flow === 'in'))
      return [];
    if (a.any || b.any) return compareUnions(a.any ?? [before], b.any ?? [now], flow, changed);
    if (a.all)
      return a.all.flatMap((part) =>
        b.all && flow === 'in' ? closest(b.all, (other) => compare(part, other, flow)) : compare(part, now, flow),
      );
    if (b.all && flow === 'in') return b.all.flatMap((part) => compare(before, part, flow));
    if (b.all) return closest(b.all, (part) => compare(before, part, flow));
    if (typeof a === 'string' || typeof b === 'string') return keywordFits(a, b, flow) ? [] : changed;
    if (a.members && b.members) return compareObjects(a, b, flow);
    if (a.tuple && b.tuple) {
      const fits =
        a.tuple.length === b.tuple.length && given.least >= taken.least && (taken.readonly || !given.readonly);
      return fits ? a.tuple.flatMap((part, k) => under(`[${k}]`, compare(part, b.tuple[k], flow))) : changed;
    }
    if (a.named && a.named === b.named) return a.of.flatMap((part, k) => under('<>', compare(part, b.of[k], flow)));
    if (!listFits(given, taken)) return changed;
    return itemsOf(a).flatMap((item) => itemsOf(b).flatMap((other) => under('<>', compare(item, other, flow))));
  }

  function compareUnions(before, now, flow, changed) {
    // The cause of a misfit is told only where a single counterpart is of the same sort.
    const fitsOne = (part, others, sortOfPart, otherTypes, attempt) => {
      const results = others.map(attempt);
      if (results.some(({ length }) => length === 0)) return [];
      const alike = results.filter((_, k) => sortOf(lookUp(others[k], otherTypes)) === sortOfPart);
      return alike.length === 1 ? alike[0] : changed;
    };
    const kept = (part) =>
      fitsOne(part, now, sortOf(lookUp(part, oldTypes)), newTypes, (other) => compare(part, other, flow));
    const expected = (part) =>
      fitsOne(part, before, sortOf(lookUp(part, newTypes)), oldTypes, (other) => compare(other, part, flow));
    if (flow === 'in') return [...new Set(before.flatMap(kept))];
    const hasSort = (parts, types, test) => parts.some((part) => test(lookUp(part, types)));
    const isNewChoice = (part) =>
      (isText(part) && before.some(isText)) ||
      (isModel(lookUp(part, newTypes)) &&
        now.length > before.length &&
        !hasSort(before, oldTypes, (old) => !isModel(old)) &&
        !hasSort(before, oldTypes, (old) => isLike(old, lookUp(part, newTypes)))) ||
      (isArquero(lookUp(part, newTypes)) && !hasSort(before, oldTypes, isArquero));
    return [
      ...new Set([
        ...now.filter((part) => !isNewChoice(part)).flatMap(expected),
        ...before.filter(isText).flatMap(kept),
      ]),
    ];
  }

  function compareObjects(a, b, asked) {
    // Only the library makes instances of its classes, so they flow out even where they are passed back in.
    const flow = a.instance && b.instance ? 'out' : asked;
    const isOptional = (type, name) => type.optional?.includes(name) ?? false;
    const problems = Object.entries(a.members).flatMap(([name, member]) => {
      if (!Object.hasOwn(b.members, name)) return a.instance && flow === 'in' ? [] : [`.${name} is gone`];
      if (flow === 'out' && isOptional(b, name) && !isOptional(a, name)) return [`.${name} has become optional`];
      if (flow === 'in' && isOptional(a, name) && !isOptional(b, name)) return [`.${name} has become required`];
      return under(`.${name}`, compare(member, b.members[name], flow));
    });
    for (const name of flow === 'in' ? Object.keys(b.members) : [])
      if (!Object.hasOwn(a.members, name) && !isOptional(b, name)) problems.push(`.${name} is new and required`);
    if (a.index !== undefined && a.index !== 'never')
      problems.push(
        ...(b.index === undefined ? [' has lost its index'] : under('[]', compare(a.index, b.index, flow))),
      );
    for (const kind of ['calls', 'constructors'])
      for (const signature of a[kind] ?? [])
        problems.push(
          ...(b[kind]
            ? closest(b[kind], (other) => compareSignatures(signature, other, flow))
            : [' can no longer be called']),
        );
    return problems;
  }

  function compareSignatures(a, b, flow) {
    if (b.parameters.length < a.parameters.length) return ['() has lost a parameter'];
    if (flow === 'out' && b.least > a.least) return ['() needs more arguments'];
    return [
      ...a.parameters.flatMap((type, k) =>
        under(`(argument ${k + 1})`, compare(type, b.parameters[k], opposite[flow])),
      ),
      ...under('()', compare(a.returns, b.returns, flow)),
    ];
  }

  return {
    compare,
    flowsOf: (type) => (typeof type === 'number' && flows.has(type) ? [...flows.get(type)] : ['in', 'out']),
  };
}

function lookUp(type, types) {
  return typeof type === 'number' ? types[type] : type;
}

/** The shortest of the lists of problems. */
function closest(candidates, problemsOf) {
  return candidates.map(problemsOf).reduce((best, next) => (next.length < best.length ? next : best));
}

function isModel(type) {
  return Boolean(type.instance && type.members?.toJSON !== undefined);
}

/** Whether a class has all the members of an older one, and so is that one. */
function isLike(old, type) {
  return Object.keys(old.members).every((name) => Object.hasOwn(type.members, name));
}

function isArquero(type) {
  return type.members?.columnNames !== undefined;
}

function isText(type) {
  return typeof type === 'string' && type.startsWith('"');
}

/** A literal may become its keyword either way: as a result, it is then a union that has gained choices. */
function keywordFits(before, now, flow) {
  const keywordOf = (type) => (isText(type) ? 'string' : /^-?\d/.test(type) ? 'number' : type);
  if (typeof before !== 'string' || typeof now !== 'string')
    return (flow === 'in' ? now : before) === 'object' && typeof (flow === 'in' ? before : now) !== 'string';
  if (before === now || keywordOf(before) === now) return true;
  // A constant such as the format version may move on.
  return (
    flow === 'out' && (keywordOf(now) === before || (keywordOf(now) === 'number' && keywordOf(before) === 'number'))
  );
}

/** Whether one sort of list passes for another, as a `Float64Array` does for an `ArrayLike`. */
function listFits(given, taken) {
  const rank = given.tuple ? Number(given.readonly) : isTyped(given) ? 2 : LISTS.indexOf(given.named);
  return rank >= 0 && rank <= LISTS.indexOf(taken.named);
}

function isTyped({ named }) {
  return /^(Float|Int|Uint)\d+Array$/.test(named);
}

function itemsOf(list) {
  return list.tuple ?? (isTyped(list) ? ['number'] : list.of);
}

function sortOf(type) {
  if (typeof type === 'string') return type;
  return type.named ?? (type.calls ? 'a function' : type.tuple ? 'a tuple' : 'an object');
}

function show(type, types) {
  return type.any ? type.any.map((part) => show(lookUp(part, types), types)).join(' | ') : sortOf(type);
}
