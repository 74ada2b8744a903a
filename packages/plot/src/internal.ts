// What Summand's own packages share. It is no promise to users, and may change in any release.
export { escapeMarkup } from './text.js';
export { answerTexts, hasManyClasses } from './report/answers.js';
export { usedColumns } from './report/findings.js';
export { overviewOf, type Overview } from './report/overview.js';
