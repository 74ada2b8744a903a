import { formatNumber, type AdditiveModel } from '@summand/additive';
import { checkKeys, summaryWithout, toTableFor, type Model, type TableInput } from '@summand/kernel';
import { isDrawable, plotAnovaTerm, plotStrengths, type PlottedDecomposition } from './decomposition.js';
import { checksOf } from '@summand/evaluate/internal';
import { checkPlots } from './checks.js';
import { plotEffect } from './effects/plot.js';
import { plotTuning } from './path.js';
import { plotChains, plotInclusion, plotInteractions, type PlottedProcess, type PlottedTerms } from './process.js';
import { escapeMarkup } from './text.js';
import { plotImportance } from './terms.js';

export interface ReportOptions {
  /** The training rows, for rugs and diagnostics. The report then shows some of their values. */
  readonly data?: TableInput;
  /** More warnings to list, such as those from reading the file. */
  readonly warnings?: readonly string[];
}

const MOST_PLOTS = 24;
const SIZE = { width: 360 };
const STYLE = `
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }
body { max-width: 72rem; margin: 0 auto; padding: 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; line-height: 1.2 } h2 { font-size: 1.2rem; margin-top: 2rem }
ul { padding-left: 1.2rem } p, li { max-width: 50rem }
.plots { display: grid; gap: 1.2rem; grid-template-columns: repeat(auto-fill, minmax(min(340px, 100%), 1fr)); align-items: start }
.scroll, pre { overflow-x: auto } table { border-collapse: collapse; font-size: 0.9rem; overflow-wrap: normal }
.plots:has(table) { grid-template-columns: repeat(auto-fit, minmax(min(360px, 100%), max-content)) } td:first-child { overflow-wrap: anywhere }
th, td { padding: 0.1rem 0.4rem; border-bottom: 1px solid #8884; text-align: left } :is(th, td):nth-child(n + 3) { text-align: right }
.warnings { border-left: 4px solid #e8772e; padding-left: 1.8rem } .aside { opacity: 0.75; font-size: 0.9rem }`;

/** One HTML page about a model. It holds no script and loads nothing. A model of an unknown kind gets its summary alone. */
export function htmlReport(model: Model, options: ReportOptions = {}): string {
  checkKeys('htmlReport', options, ['data', 'warnings']);
  const [title, ...lines] = summaryWithout(model.summary(), model.warnings).split('\n');
  const warnings = [...(options.warnings ?? []), ...model.warnings];
  const cautions = warnings.length > 0 ? list(warnings, 'warnings') : '';
  const body = isAdditive(model)
    ? additiveSections(model, cautions, options.data)
    : [cautions, `<pre>${lines.map(escapeMarkup).join('\n')}</pre>`, ...posteriorSections(model)];
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${escapeMarkup(title)}</title>
<style>${STYLE}</style>
<h1>${escapeMarkup(title)}</h1>
${body.join('\n')}
<p class="aside">Made with Summand, by the method ${escapeMarkup(model.method)}.</p>
</html>
`;
}

function isAdditive(model: Model): model is AdditiveModel {
  return 'effect' in model && 'statistics' in model && 'contributions' in model && 'outputs' in model;
}

function additiveSections(model: AdditiveModel, cautions: string, data: TableInput | undefined): string[] {
  const paragraphs = summaryWithout(model.summary(), model.warnings)
    .split('\n\n')
    .map((paragraph) => paragraph.split('\n'));
  const table = data === undefined ? undefined : toTableFor(data, model.inputs);
  const heldOut = checksOf(model);
  const checks = [
    ...(heldOut ? checkPlots(model, heldOut, SIZE) : []),
    ...(model.statistics.tuning?.scores ? [plotTuning(model, SIZE)] : []),
  ];
  const [facts, ...tables] = paragraphs.slice(model.terms.length > 0 ? 2 : 1);
  const sections = [list([...paragraphs[0].slice(1), ...facts]), cautions];
  if (model.terms.length > 0) {
    const shown = model.selected.slice(0, MOST_PLOTS);
    const meaning = model.details.pValues
      ? 'which allow for the selection. Only the terms of significant columns have them'
      : 'which take the list of terms as given';
    const bands = model.hasIntervals ? ` Bands are 95% pointwise limits, ${meaning}.` : '';
    sections.push(
      section('Which columns matter', 'Importance is how much a term moves the prediction from row to row.', [
        plotImportance(model, SIZE),
        termTable(model),
      ]),
      section(
        shown.length < model.terms.length ? `The ${shown.length} largest effects` : 'Their effects',
        `Each plot shows what one term does to the prediction, with the others held fixed. Each has its own vertical scale.${bands} An effect is an association, and need not be a cause.`,
        shown.map((term) => plotEffect(model, term, { ...SIZE, data: table })),
      ),
    );
  }
  if (tables.length > 0)
    sections.push(
      `<h2>Estimates</h2>\n<pre>${tables.map((lines) => lines.map(escapeMarkup).join('\n')).join('\n\n')}</pre>`,
    );
  return checks.length > 0 ? [...sections, section('Checks', 'On rows that the fit held out.', checks)] : sections;
}

function posteriorSections(model: Model): string[] {
  if (model.method === 'additive-gp') {
    const process = model as Model & PlottedProcess & PlottedTerms;
    return [
      section('Which columns matter', 'A wider line is a stronger interaction.', [
        plotInclusion(process, SIZE),
        plotInteractions(process, SIZE),
      ]),
      section('Checks', 'Chains that have mixed cover the same band.', [plotChains(process, SIZE)]),
    ];
  }
  if (model.method !== 'bann') return [];
  const network = model as Model & PlottedTerms & { decomposition: PlottedDecomposition; selected: string[] };
  const { decomposition, selected } = network;
  const shown = decomposition.terms.filter((term) => selected.includes(term.name) && isDrawable(term));
  const effects = shown.slice(0, MOST_PLOTS).map(({ name }) => plotAnovaTerm(decomposition, name, SIZE));
  const text =
    'What each term adds to the prediction (to the log odds, for classes), with the columns varied independently. Bands are two standard deviations of an approximate posterior, and tend to be too narrow.';
  return [
    section('Which columns matter', 'Strength is how much a term moves the prediction.', [
      plotStrengths(decomposition, SIZE),
      plotInteractions(network, SIZE),
    ]),
    ...(effects.length > 0 ? [section('Their effects', text, effects)] : []),
  ];
}

function section(heading: string, text: string, plots: readonly string[]): string {
  return `<h2>${escapeMarkup(heading)}</h2>\n<p class="aside">${escapeMarkup(text)}</p>\n<div class="plots">\n${plots.join('\n')}\n</div>`;
}

function list(items: readonly string[], className: string = 'facts'): string {
  return `<ul class="${className}">${items.map((item) => `<li>${escapeMarkup(item)}</li>`).join('')}</ul>`;
}

function termTable({ terms }: AdditiveModel): string {
  const row = (tag: string, cells: readonly string[]): string =>
    `<tr>${cells.map((cell) => `<${tag}>${escapeMarkup(cell)}</${tag}>`).join('')}</tr>`;
  const rows = terms.map(({ name, kind, degreesOfFreedom, importance }) =>
    row('td', [name, kind, degreesOfFreedom.toFixed(1), formatNumber(importance)]),
  );
  return `<div class="scroll"><table>${row('th', ['Term', 'Kind', 'df', 'Importance'])}${rows.join('')}</table></div>`;
}
