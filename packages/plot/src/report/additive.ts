// The sections of the report of an additive model.
import type { AdditiveModel } from '@summand/additive';
import { checksOf, checksOn, type Checks } from '@summand/evaluate/internal';
import { toTableFor, type Table, type TableInput } from '@summand/kernel';
import { checkPlots } from '../checks.js';
import { sampleOf } from '../effects/axis.js';
import { effectPanels, leadingTerms } from '../effects/plot.js';
import { plotTuning } from '../path.js';
import type { PlotSize } from '../size.js';
import { plotImportance } from '../terms.js';
import { escapeMarkup, numberText } from '../text.js';
import { findingsOf, type Findings } from './findings.js';
import { leftOutSection } from './left-out.js';
import { aside, element, plotGrid, section } from './markup.js';
import { unlessRefused } from './refusals.js';
import { whatIfSection } from './what-if.js';

const MOST_TERMS = 24;
const SCALE_SWITCH =
  '<input type="checkbox" id="own-scales"> <label for="own-scales">Give each plot its own scale</label>';

/** `warnings` is the markup of their section. */
export function additiveSections(
  model: AdditiveModel,
  data: TableInput | undefined,
  warnings: string,
  size: PlotSize,
): string[] {
  const table = data === undefined ? undefined : toTableFor(data, model.inputs);
  const sample = sampleOf(model, table);
  const checks = checksOf(model);
  const hasTerms = model.terms.length > 0;
  return [
    findingsSection(
      findingsOf(model, sample, checks ?? trainingChecks(model, table)),
      hasTerms ? plotImportance(model, size) : '',
    ),
    warnings,
    hasTerms ? effectsSection(model, sample, size) : '',
    whatIfSection(model, sample),
    checksSection(model, checks, table !== undefined, size),
    leftOutSection(model, table?.names),
  ];
}

/** For a method that holds no rows out. The model does not know which column gave any weights. */
function trainingChecks(model: AdditiveModel, table: Table | undefined): Checks | undefined {
  const { testError, weightsAre } = model.statistics;
  return table && !testError && !weightsAre ? unlessRefused(() => checksOn(model, table)) : undefined;
}

function findingsSection({ subject, quality, effects, caveats }: Findings, importance: string): string {
  const items = effects.map(({ term, text }) => `<li>${element('strong', `${term}.`)} ${escapeMarkup(text)}</li>`);
  const words = [element('p', subject), element('p', quality), `<ul>${items.join('')}</ul>`, aside(caveats)];
  return section('Findings', [`<div class="beside"><div>${words.join('\n')}</div>${importance}</div>`]);
}

function effectsSection(model: AdditiveModel, sample: Table | undefined, size: PlotSize): string {
  const terms = leadingTerms(model, MOST_TERMS);
  const limits = model.details.pValues
    ? 'which allow for the selection. Only the terms of significant columns have them'
    : 'which take the list of terms as given';
  const bands = model.hasIntervals ? ` Bands are 95% pointwise limits, ${limits}.` : '';
  const plots = effectPanels(model, terms, sample).map(({ draw, ranges: { shared, own } }) =>
    shared.join() === own.join()
      ? draw(size, shared)
      : `<div class="shared">${draw(size, shared)}</div><div class="own">${draw(size, own)}</div>`,
  );
  const all = model.terms.length;
  return section(terms.length < all ? `The ${terms.length} largest of ${numberText(all)} effects` : 'Effects', [
    aside(
      `Each plot shows what one term does to the prediction, against its average. The plots share a scale, so their sizes can be compared.${bands} Point at a plot, or tap it, for its values.`,
    ),
    plots.some((plot) => plot.startsWith('<div')) ? SCALE_SWITCH : '',
    plotGrid(plots),
  ]);
}

/** The checks of a number or a survival time show single rows, so they are drawn only where the rows were given. */
function checksSection(model: AdditiveModel, checks: Checks | undefined, showsRows: boolean, size: PlotSize): string {
  const isDrawn = checks && (showsRows || checks.chances);
  const plots = [
    ...(isDrawn ? checkPlots(model, checks, size) : []),
    ...(model.statistics.tuning?.scores ? [plotTuning(model, size)] : []),
  ];
  if (plots.length === 0) return '';
  const fit =
    checks?.source === 'approximate' ? 'an approximation to the fit that leaves it out' : 'a fit that had not seen it';
  const source = `They are of ${numberText(checks?.scores.n ?? 0)} rows, each predicted by ${fit}.`;
  return section('Checks', [isDrawn ? aside(source) : '', plotGrid(plots)]);
}
