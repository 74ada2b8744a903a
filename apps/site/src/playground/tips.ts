// Imported by name here, so that the bundler can leave the rest of the package out of the page.
export { showTips } from '@summand/plot';
