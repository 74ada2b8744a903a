// What Summand's own packages share. It is no promise to users, and may change in any release.
export { csvHeader, csvRows } from './format-csv.js';
export { destinationOf, isStandardOutput, writeWholeStream } from './node/write.js';
export { openSource } from './node/open-source.js';
export { groupsOf } from './read.js';
