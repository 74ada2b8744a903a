import { existsSync, readdirSync, readFileSync } from 'node:fs';
import type { DefaultTheme } from 'vitepress';

const DOCS = new URL('../../../docs/', import.meta.url);

/** Method pages are listed in the order, and under the headings, in which `choosing.md` first links to them. */
export function sidebar(): DefaultTheme.SidebarItem[] {
  const unlisted = new Set(
    readdirSync(new URL('methods', DOCS))
      .filter((file) => file.endsWith('.md'))
      .map((file) => `methods/${file.slice(0, -3)}`),
  );
  const groups = read('choosing')
    .split(/^## /m)
    .slice(1)
    .map((section) => {
      const pages = [...section.matchAll(/\((methods\/[\w-]+)\.md/g)]
        .map(([, page]) => page)
        .filter((page) => unlisted.delete(page));
      return group(section.split('\n')[0], pages);
    });
  return [
    group('Begin', ['start', 'playground', 'choosing', 'from-python', 'from-r', 'glossary']),
    group('Worked guides', ['guides/regression', 'guides/classification', 'guides/claims']),
    group('Using Summand', [
      'files',
      'data',
      'rows',
      'families',
      'models',
      'intervals',
      'inference',
      'scores',
      'export',
      'plots',
      'components',
      'command-line',
      'progress',
      'scale',
    ]),
    ...groups,
    group('More methods', [...unlisted]),
    group('The project', ['plugins', 'architecture', 'benchmarks']),
  ].filter(({ items }) => items!.length > 0);
}

/** A page for each entry point, once TypeDoc has written them. The automatic fit comes first. */
export function referenceSidebar(): DefaultTheme.SidebarItem[] {
  const folder = new URL('reference', DOCS);
  if (!existsSync(folder)) return [];
  const scoped = readdirSync(folder).filter((file) => file.startsWith('@'));
  return [
    group(
      'Packages',
      ['summand', ...scoped.map((file) => file.slice(0, -3))].map((name) => `reference/${name}`),
    ),
  ];
}

function group(text: string, pages: readonly string[]): DefaultTheme.SidebarItem {
  return {
    text,
    collapsed: false,
    items: pages.map((page) => ({ text: /^# (.*)/m.exec(read(page))![1], link: `/${page}` })),
  };
}

function read(page: string): string {
  return readFileSync(new URL(`${page}.md`, DOCS), 'utf8');
}
