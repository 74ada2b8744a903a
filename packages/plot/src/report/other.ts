// The sections of the report of a model that is not additive.
import { thinned } from '@summand/additive/internal';
import { score } from '@summand/evaluate';
import { outcomeOf } from '@summand/evaluate/internal';
import { quoteAll, toTableFor, type Model, type Table, type TableInput } from '@summand/kernel';
import type { PlotSize } from '../size.js';
import { element, preformatted, section } from './markup.js';
import { posteriorSections } from './posterior.js';
import { qualitySentences, subjectSentence, type Judged } from './quality.js';
import { unlessRefused } from './refusals.js';

/** Some of these models are slow to predict. */
const MOST_SCORED = 1000;
const MOST_NAMED = 20;

/** `warnings` is the markup of their section. */
export function otherSections(
  model: Model,
  data: TableInput | undefined,
  summary: string,
  warnings: string,
  size: PlotSize,
): string[] {
  const table = data === undefined ? undefined : unlessRefused(() => toTableFor(data, model.inputs));
  const judged = unlessRefused(() => judge(model, table));
  const words = judged
    ? [`${subjectSentence(judged)} ${columnSentences(model, judged, table)}`, qualitySentences(judged)]
    : [];
  return [
    section('Findings', [...words.map((text) => element('p', text)), preformatted(summary)]),
    warnings,
    ...posteriorSections(model, judged, size),
  ];
}

/** Only a model of one target is put into words: not a density, nor one of series. */
function judge(model: Model, table: Table | undefined): Judged | undefined {
  const outcome = outcomeOf(model);
  const { targets, classes, loss, ahead } = outcome;
  if (targets.length !== 1 || ahead || 'logDensity' in model) return undefined;
  const scores = table && unlessRefused(() => score(model, table.take(thinned(table.rowCount, MOST_SCORED))));
  const checks = scores && ({ source: 'given', scores, measure: scores.measure } as const);
  return { target: targets[0], classes, outputs: undefined, loss, outcome, checks };
}

function columnSentences({ inputs }: Model, { target }: Judged, table: Table | undefined): string {
  const read = new Set(inputs.map(({ name }) => name));
  const others = table?.names.filter((name) => name !== target && !read.has(name)) ?? [];
  const left = others.length > 0 ? ` It leaves out ${quoteAll(others, MOST_NAMED)}.` : '';
  return `It reads ${quoteAll([...read], MOST_NAMED) || 'no column'}.${left}`;
}
