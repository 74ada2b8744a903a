// What Summand's own packages share. It is no promise to users, and may change in any release.
export { cancellingShares } from './anderson.js';
export { fitIntercepts, type InterceptPoint } from './likelihood/intercepts.js';
export { learnLoss } from './likelihood/learn.js';
export {
  knownDispersion,
  Likelihood,
  offsetOutputs,
  type LikelihoodData,
  type RowPoint,
} from './likelihood/likelihood.js';
export { checkAccepts, requireMethods, type Accepts } from './likelihood/needs.js';
export { dampedStep, newton, newtonAsync, type NewtonResult, type NewtonStep } from './likelihood/newton.js';
export { computesSame, isLocationLoss, isSquaredError } from './likelihood/traits.js';
export { blockTotalsFor, isNoiseUneven, robustCovariance, scoreSquares, scoreTotals } from './likelihood/sandwich.js';
export { projectOnCone } from './quadratic/cone.js';
