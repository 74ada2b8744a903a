/**
 * Plots and reports. Each plot is SVG text, the same in Node, a page or a worker.
 * @module @summand/plot
 */
export { plotBootstrap, type PlottedBootstrap } from './bootstrap.js';
export { plotDensity, type DensityPlotOptions, type PlottedDensity, type PlottedResponse } from './density.js';
export { plotAnovaTerm, plotStrengths, type PlottedDecomposition } from './decomposition.js';
export { plotChains, plotInclusion, plotInteractions, type PlottedProcess, type PlottedTerms } from './process.js';
export { plotChecks, plotResiduals } from './checks.js';
export { plotEffect, plotEffects, type EffectPlotOptions } from './effects/plot.js';
export { plotGraph, type PlottedGraph } from './graph.js';
export { plotNetwork, type NetworkPlotOptions, type PlottedNetwork } from './network.js';
export { plotPath, plotTuning } from './path.js';
export type { PlotSize } from './size.js';
export { htmlReport, type ReportOptions } from './report/report.js';
export { plotHarmonization, plotPooling, type PlottedHarmonization, type PlottedPooling } from './sites.js';
export { plotExplanation, plotImportance, type ExplanationOptions } from './terms.js';
export { plotScores, type PlottedScreening } from './scores.js';
export { showTips } from './tips.js';
