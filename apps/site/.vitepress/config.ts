import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { defineConfig } from 'vitepress';
import { liveFences } from '../src/build/fences.js';
import { exampleResults } from '../src/build/results.js';
import { referenceSidebar, sidebar } from './sidebar.js';

const vue = dirname(createRequire(import.meta.url).resolve('vue'));
const base = process.env.SITE_BASE ?? '/';
// The tests leave out the pages that TypeDoc writes, which take longer to build than all the rest.
const hasReference = !process.env.SITE_WITHOUT_REFERENCE;
const results = await exampleResults(hasReference);

export default defineConfig({
  title: 'Summand',
  description: 'Sparse nonparametric statistics in TypeScript',
  base,
  srcDir: '../../docs',
  srcExclude: hasReference ? [] : ['reference/**'],
  ignoreDeadLinks: hasReference ? [] : [/reference\//],
  outDir: 'dist',
  head: [
    [
      'link',
      {
        rel: 'icon',
        href: 'data:image/svg+xml,<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><text x="2" y="14" font-size="17" fill="royalblue">Σ</text></svg>',
      },
    ],
  ],
  markdown: { config: (markdown) => liveFences(markdown, results) },
  themeConfig: {
    nav: [
      { text: 'Start', link: '/start' },
      { text: 'Guides', link: '/guides/regression', activeMatch: '/guides/' },
      { text: 'Methods', link: '/choosing' },
      { text: 'Playground', link: '/playground' },
      { text: 'Reference', link: '/reference/', activeMatch: '/reference/' },
    ],
    sidebar: { '/reference/': referenceSidebar(), '/': sidebar() },
    outline: [2, 3],
    search: { provider: 'local' },
  },
  vite: {
    worker: { format: 'es' },
    build: { target: 'es2022', chunkSizeWarningLimit: 1500, reportCompressedSize: false },
    // The pages lie outside this package, and would not find its copy of Vue.
    resolve: {
      alias: [
        { find: /^vue$/, replacement: `${vue}/dist/vue.runtime.esm-bundler.js` },
        { find: /^vue\/server-renderer$/, replacement: `${vue}/server-renderer/index.mjs` },
      ],
    },
  },
});
