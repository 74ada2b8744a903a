// One HTML page about a model.
import type { AdditiveModel } from '@summand/additive';
import { checkKeys, SummandError, summaryWithout, type Model, type TableInput } from '@summand/kernel';
import { numberText } from '../text.js';
import { showTips } from '../tips.js';
import { additiveSections } from './additive.js';
import { aside, element, list, preformatted, section } from './markup.js';
import { otherSections } from './other.js';
import { STYLE } from './style.js';

export interface ReportOptions {
  /** The training rows, for rugs and checks. The report then shows some of their values. */
  readonly data?: TableInput;
  /** More warnings to list, such as those from reading the file. */
  readonly warnings?: readonly string[];
  /** The name of the file that the rows, or the saved model, came from. */
  readonly file?: string;
}

const SIZE = { width: 360 };
/** The page may run its own scripts, but can load and send nothing. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; form-action 'none'";

/** One HTML page about a model, which needs no other file and no network. */
export function htmlReport(model: Model, options: ReportOptions = {}): string {
  checkKeys('htmlReport', options, ['data', 'warnings', 'file']);
  const { data, file } = options;
  if (!['string', 'undefined'].includes(typeof file))
    throw new SummandError('invalid-option', 'file must be the name of a file.');
  const summary = summaryWithout(model.summary(), model.warnings);
  const [firstLine, ...lines] = summary.split('\n');
  const all = [...new Set([...(options.warnings ?? []), ...model.warnings])];
  const warnings = all.length > 0 ? section('Warnings', [list(all, 'warnings')]) : '';
  const title = isAdditive(model) ? `What predicts ${targetsOf(model)}` : firstLine;
  const body = isAdditive(model)
    ? [
        aside(originOf(model, file)),
        ...additiveSections(model, data, warnings, SIZE),
        section('The fit in figures', [preformatted(summary)]),
      ]
    : [
        file === undefined ? '' : aside(`From ${file}.`),
        ...otherSections(model, data, lines.join('\n'), warnings, SIZE),
      ];
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
${element('title', title)}
<style>${STYLE}</style>
${element('h1', title)}
${body.filter(Boolean).join('\n')}
${aside(`Made with Summand, by the method ${model.method}.`)}
<script type="module">(${showTips})(document.body);</script>
</html>
`;
}

function isAdditive(model: Model): model is AdditiveModel {
  return 'effect' in model && 'statistics' in model && 'contributions' in model && 'outputs' in model;
}

function targetsOf({ target, outputs, classes, loss }: AdditiveModel): string {
  return outputs && !classes && !loss.predictors ? `${outputs.length} targets` : target;
}

function originOf({ title, family, statistics }: AdditiveModel, file: string | undefined): string {
  const { rowCount, droppedRowCount, groupCount } = statistics;
  const groups = groupCount === undefined ? '' : ` in ${numberText(groupCount)} groups`;
  const dropped = droppedRowCount > 0 ? `, with ${numberText(droppedRowCount)} more left out` : '';
  const fit = `${title}, in the ${family} family, fitted to ${numberText(rowCount)} rows${groups}${dropped}.`;
  return file === undefined ? fit : `From ${file}. ${fit}`;
}
