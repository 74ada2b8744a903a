// What Summand's own packages share. It is no promise to users, and may change in any release.
export { escapeMarkup } from './text.js';
