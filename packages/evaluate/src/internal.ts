// What Summand's own packages share. It is no promise to users, and may change in any release.
export { outcomeOf, positiveOf, type Outcome } from './outcome.js';
export { checksOf, checksOn, type Checks } from './checks.js';
export { classScores } from './classes.js';
export { valueText } from './value-text.js';
export { measureOf } from './measure.js';
export { capital } from './score-text.js';
