// The findings and plots of a report, for a page that lays them out itself.
import type { AdditiveModel } from '@summand/additive';
import { checksOf } from '@summand/evaluate/internal';
import type { Table } from '@summand/kernel';
import { checkPlots } from '../checks.js';
import { sampleOf } from '../effects/axis.js';
import { effectPanels, leadingTerms } from '../effects/plot.js';
import type { PlotSize } from '../size.js';
import { plotImportance } from '../terms.js';
import { findingsOf, type Findings } from './findings.js';

export interface Overview {
  readonly findings: Findings;
  /** The importance of the terms, then the effects of the leading ones, on a shared scale. */
  readonly effects: readonly string[];
  readonly checks: readonly string[];
}

export function overviewOf(model: AdditiveModel, table: Table, mostTerms: number, size: PlotSize): Overview {
  const sample = sampleOf(model, table);
  const checks = checksOf(model);
  const effects = effectPanels(model, leadingTerms(model, mostTerms), sample).map(({ draw, ranges }) =>
    draw(size, ranges.shared),
  );
  return {
    findings: findingsOf(model, sample, checks),
    effects: effects.length > 0 ? [plotImportance(model, size), ...effects] : [],
    checks: checks ? checkPlots(model, checks, size) : [],
  };
}
