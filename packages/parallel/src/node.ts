/**
 * The Executor on Node's worker threads.
 * @module @summand/parallel/node
 */
export { availableCores } from './node/cores.js';
export { importPlugins } from './node/plugins.js';
export { threadExecutor, type ThreadOptions } from './node/threads.js';
