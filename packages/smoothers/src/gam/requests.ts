// From the options to the training rows and a list of terms, with one entry for each main effect and interaction.
import { prepareData, type PreparedData } from '@summand/additive';
import { checkKnowledge, knowledgeKeys, knownColumns, trainingTable } from '@summand/additive/internal';
import { checkChoice, checkKeys, checkNumber, quote, SummandError, type TableInput } from '@summand/kernel';
import { parseFormula, subsets, type Formula } from './formula.js';
import { gatherKnowledge, informed } from './knowledge.js';
import type { GamOptions } from './options.js';
import { columnsOf, type GamTerm, type Request } from './term.js';

/** A factor with more levels than this gets a ridge, unless it is asked for by name. */
const MOST_FREE_LEVELS = 12;
const MOST_PAIRS = 120;

export function readRequests(source: TableInput, options: GamOptions): { data: PreparedData; requests: Request[] } {
  const table = trainingTable(source, options);
  checkSwitches(options, ['select', 'binned']);
  if (options.formula !== undefined && options.terms !== undefined)
    throw new SummandError('invalid-option', 'Give formula or terms, not both.');
  const formula: Formula =
    options.formula === undefined
      ? { terms: listedTerms(options.terms ?? []), others: options.terms === undefined, removed: [] }
      : parseFormula(options.formula, table.names);
  const [target, offset] = (['target', 'offset'] as const).map((role) => {
    if (formula[role] === undefined || (options[role] ?? formula[role]) === formula[role])
      return formula[role] ?? options[role];
    throw new SummandError(
      'invalid-option',
      `The formula has the ${role} ${quote(formula[role])}, but the option "${role}" names another.`,
    );
  });
  const pairs = listedPairs(options.interactions);
  const barred = [target, offset, options.weights, options.event, ...(options.ignore ?? [])];
  for (const request of [...formula.terms, ...pairs]) {
    checkRequest(request);
    const clash = columnsOf(request).find((name) => barred.includes(name) || options.columns?.includes(name) === false);
    if (clash !== undefined)
      throw request.blame(
        `Column ${quote(clash)} cannot be a predictor: it is left out, or has another part in the fit.`,
      );
  }
  const inTerms = formula.terms.flatMap(columnsOf);
  const named = [...inTerms, ...pairs.flatMap(columnsOf), ...knownColumns(options)];
  const data = prepareData(
    table,
    {
      ...options,
      target: target!,
      offset: offset as string | undefined,
      columns: formula.others ? options.columns : named,
    },
    { named, levelsForCodes: true, reserved: formula.removed.filter((name) => !named.includes(name)) },
  );
  const knowledge = checkKnowledge(gatherKnowledge(options, formula.terms), data);
  const others = data.predictors
    .filter((name) => (formula.others || knownColumns(options).includes(name)) && !inTerms.includes(name))
    .map((name) => defaultTerm(data, name));
  const asked = [...formula.terms, ...others];
  const added =
    options.interactions === 'all'
      ? allPairs(data.predictors.filter((name) => !knowledge.directions.some(([own]) => own === name)))
      : pairs;
  const requests = expand(asked, added, data).filter((request) =>
    columnsOf(request).every((name) => data.predictors.includes(name)),
  );
  return { data, requests: requests.map((request) => informed(request, knowledge)) };
}

function checkSwitches<T>(options: T, keys: readonly (keyof T & string)[]): void {
  const odd = keys.find((key) => options[key] !== undefined && typeof options[key] !== 'boolean');
  if (odd) throw new SummandError('invalid-option', `${odd} must be true or false.`);
}

function blameOn(place: string): Request['blame'] {
  return (message) => new SummandError('invalid-option', `In ${place}: ${message}`);
}

function listedTerms(terms: readonly GamTerm[]): Request[] {
  if (!Array.isArray(terms))
    throw new SummandError('invalid-option', 'terms must be an array, such as [{ columns: "a" }].');
  return terms.map((term: GamTerm, j) => {
    checkKeys(`terms[${j}]`, term, [
      'type',
      'columns',
      'k',
      'knots',
      'basis',
      'by',
      'lambda',
      'select',
      ...knowledgeKeys,
    ]);
    return { ...term, columns: [term.columns].flat(), blame: blameOn(`terms[${j}]`) };
  });
}

function listedPairs(interactions: GamOptions['interactions'] | 'auto' = 'none'): Request[] {
  if (interactions === 'none' || interactions === 'all') return [];
  if (Array.isArray(interactions) && interactions.every((pair) => Array.isArray(pair) && pair.length === 2))
    return interactions.map((columns) => ({ type: 'interaction', columns, blame: blameOn('interactions') }));
  const reason = interactions === 'auto' ? 'gam does not search for interactions; the automatic fit does. Here ' : '';
  throw new SummandError(
    'invalid-option',
    `${reason}interactions must be "none", "all" or a list of pairs of columns.`,
  );
}

function allPairs(names: readonly string[]): Request[] {
  const count = (names.length * (names.length - 1)) / 2;
  if (count <= MOST_PAIRS) return listedPairs(names.flatMap((a, j) => names.slice(j + 1).map((b) => [a, b] as const)));
  throw new SummandError(
    'limit-exceeded',
    `All interactions would be ${count} pairs, and gam takes ${MOST_PAIRS}. List the pairs to fit.`,
  );
}

function defaultTerm({ table }: PreparedData, name: string): Request {
  const column = table.column(name);
  const isSmall = column.type === 'factor' && column.levels.length <= MOST_FREE_LEVELS;
  return { type: isSmall ? 'factor' : 'smooth', columns: [name], blame: blameOn(`the term ${quote(name)}`) };
}

function checkRequest(request: Request): void {
  const { columns, k, knots, basis, by, lambda } = request;
  const refuse = (isWrong: boolean, message: string): void => {
    if (isWrong) throw new SummandError('invalid-option', message);
  };
  try {
    const type = checkChoice('type', request.type ?? 'smooth', ['smooth', 'interaction', 'linear', 'factor', 'random']);
    const names = columnsOf(request);
    refuse(
      columns.length === 0 || names.some((name) => typeof name !== 'string'),
      'columns must be a name, or a list of names.',
    );
    refuse(new Set(names).size < names.length, 'A column stands twice in one term.');
    refuse(columns.length > 4, 'A term can have at most four columns.');
    refuse(columns.length > 1 && (type === 'factor' || type === 'random'), 'This kind of term takes one column.');
    const isCurved = type === 'smooth' || type === 'interaction';
    refuse(!isCurved && k !== undefined, 'Only a smooth term takes k.');
    refuse(!isCurved && type !== 'random' && lambda !== undefined, 'This term has no penalty, so it takes no lambda.');
    refuse(
      (!isCurved || columns.length > 1) && (knots ?? basis ?? by) !== undefined,
      'Only a smooth of one column takes by, knots or basis.',
    );
    refuse([k, knots, basis].filter((value) => value !== undefined).length > 1, 'Give only one of k, knots and basis.');
    if (k !== undefined) checkNumber('k', k, { integer: true, min: 3, max: 1000 });
    for (const value of [lambda ?? []].flat()) checkNumber('lambda', value, { min: 0 });
    refuse(
      columns.length > 1 && request.cyclic !== undefined,
      'Only a term of one column takes cyclic. Use the option "cyclic".',
    );
    checkSwitches(request, ['select', 'force', 'increasing', 'decreasing']);
  } catch (error) {
    throw error instanceof SummandError ? request.blame(error.message) : error;
  }
}

/** Adds the lower terms that each term implies, unless they were asked for in their own right. */
function expand(asked: readonly Request[], added: readonly Request[], data: PreparedData): Request[] {
  const byColumns = new Map<string, Request>();
  const keyOf = (request: Request): string => JSON.stringify(columnsOf(request).sort());
  for (const request of asked) {
    if (byColumns.has(keyOf(request)))
      throw request.blame(`The model already has a term in ${columnsOf(request).map(quote).join(' and ')}.`);
    byColumns.set(keyOf(request), request);
  }
  const implied = [...asked, ...added].flatMap((request): Request[] => {
    const { columns, by, blame, select, type = 'smooth' } = request;
    if (by !== undefined) return [{ type: 'linear', columns: [by], blame, select }];
    if (type !== 'smooth' && !added.includes(request)) return [];
    return subsets(columns).map((part) =>
      part.length === 1
        ? { ...defaultTerm(data, part[0]), select }
        : { type: 'interaction', columns: part, k: request.k, blame, select },
    );
  });
  for (const request of implied) if (!byColumns.has(keyOf(request))) byColumns.set(keyOf(request), request);
  return [...byColumns.values()].sort((a, b) => columnsOf(a).length - columnsOf(b).length);
}
