// The findings with which a report opens, as plain text.
import type { AdditiveModel } from '@summand/additive';
import { counted } from '@summand/additive/internal';
import { outcomeOf, type Checks } from '@summand/evaluate/internal';
import { quote, type Table } from '@summand/kernel';
import { leadingTerms } from '../effects/plot.js';
import { inWords } from '../text.js';
import { termSentence } from './effect-words.js';
import { qualitySentences, sourceSentence, subjectSentence } from './quality.js';

export interface Findings {
  /** What is predicted, and from which columns. */
  readonly subject: string;
  readonly quality: string;
  /** What the leading terms do. */
  readonly effects: readonly { readonly term: string; readonly text: string }[];
  /** How to read the rest. */
  readonly caveats: string;
}

const MOST_TOLD = 6;
const MOST_NAMED = 3;

export function findingsOf(model: AdditiveModel, sample: Table | undefined, checks: Checks | undefined): Findings {
  const { terms, target, classes, outputs, loss, statistics } = model;
  const judged = { target, classes, outputs, loss, statistics, checks, outcome: outcomeOf(model) };
  const caveats = [
    terms.length > 0 && 'Each effect holds the other columns fixed. It is an association, and need not be a cause.',
    sourceSentence(judged),
  ];
  return {
    subject: `${subjectSentence(judged)} ${columnSentence(model)}`,
    quality: qualitySentences(judged),
    effects: leadingTerms(model, MOST_TOLD).map((term) => ({
      term: term.name,
      text: termSentence(model, term, sample),
    })),
    caveats: caveats.filter(Boolean).join(' '),
  };
}

/** The most important first. */
export function usedColumns({ terms }: AdditiveModel): string[] {
  return [...new Set(terms.flatMap(({ columns }) => columns))];
}

function columnSentence(model: AdditiveModel): string {
  const used = usedColumns(model).map(quote);
  if (used.length === 0) return 'No column is in it.';
  const offered = model.details.screening ? 0 : (model.record?.candidates.length ?? 0);
  const count =
    offered > used.length ? `${used.length} of the ${offered} columns offered` : counted(used.length, 'column');
  return `It uses ${count}${used.length > MOST_NAMED ? ', above all' : ':'} ${inWords(used.slice(0, MOST_NAMED))}.`;
}
