/**
 * Nonparametric tests.
 * @module @summand/hypothesis
 */
export { lackOfFitTest, type LackOfFitOptions } from './lack-of-fit/lack-of-fit.js';
export { hypothesisPlugin } from './plugin.js';
export type { Reference, TestFields, TestResult } from '@summand/additive';
export { groupTest, type GroupTestOptions, type GroupTestResult } from './group/group-test.js';
export { selectGroups, type GroupSelection, type GroupSelectionOptions, type GroupVerdict } from './group/select.js';
export type { WindowOptions } from './group/settings.js';
export {
  dependence,
  independenceTest,
  type Dependence,
  type IndependenceOptions,
} from './independence/independence.js';
export type { DependenceOptions } from './independence/spaces.js';
export type { GroupEstimate } from './kernel-anova/cells.js';
export {
  locationTest,
  policyTest,
  scaleTest,
  shapeTest,
  type LocationOptions,
  type OneWayOptions,
  type OneWayResult,
  type PolicyOptions,
  type ShapeOptions,
} from './kernel-anova/one-way.js';
export { kernelTestPower, type KernelPowerOptions } from './kernel-anova/power.js';
export { twoWayTest, type TwoWayOptions, type TwoWayResult } from './kernel-anova/two-way.js';
