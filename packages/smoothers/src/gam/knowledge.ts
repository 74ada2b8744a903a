// What the user knows about columns, whether it stands in the options or in a term.
import type { KnowledgeOptions } from '@summand/additive';
import type { Knowledge } from '@summand/additive/internal';
import { quote } from '@summand/kernel';
import { columnsOf, type Request } from './term.js';

/** The options, with what the terms say added. */
export function gatherKnowledge(options: KnowledgeOptions, requests: readonly Request[]): KnowledgeOptions {
  const marked = (key: 'force' | 'increasing' | 'decreasing'): string[] => [
    ...(options[key] ?? []),
    ...requests.flatMap((request) => (request[key] ? request.columns : [])),
  ];
  const periods = requests.flatMap(({ columns, cyclic }) =>
    cyclic === undefined ? [] : [[columns[0], cyclic] as const],
  );
  return {
    force: marked('force'),
    increasing: marked('increasing'),
    decreasing: marked('decreasing'),
    cyclic: { ...options.cyclic, ...Object.fromEntries(periods) },
  };
}

/** The request, with what is known of its columns. */
export function informed(request: Request, { force, directions, periods }: Knowledge): Request {
  const { columns, type = 'smooth', basis, knots } = request;
  const isAlone = columnsOf(request).length === 1;
  const isOwnCurve = (type === 'smooth' || type === 'interaction') && (basis ?? knots) === undefined;
  const [monotone, direction] = directions.find(([name]) => columnsOf(request).includes(name)) ?? [];
  if (monotone !== undefined && !isAlone)
    throw request.blame(`Column ${quote(monotone)} is monotone, so it cannot share a term with another.`);
  if (monotone !== undefined && (basis || type === 'factor' || type === 'random'))
    throw request.blame(
      `Column ${quote(monotone)} is monotone, so its term must be a slope, or a curve with no basis of its own.`,
    );
  const [cyclic] = periods.find(([name]) => columns.includes(name)) ?? [];
  if (cyclic !== undefined && !isOwnCurve)
    throw request.blame(
      `Column ${quote(cyclic)} is cyclic, so its term must be a curve with no knots or basis of its own.`,
    );
  return {
    ...request,
    direction,
    periods:
      cyclic === undefined
        ? undefined
        : columnsOf(request).map((name, k) => (k < columns.length && new Map(periods).get(name)) || 0),
    ...(isAlone && force.includes(columns[0]) && { select: false }),
  };
}
