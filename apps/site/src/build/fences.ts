import type { MarkdownRenderer } from 'vitepress';
import type { Results } from './results.js';

/** A fence marked `js live` becomes an example that shows its result, and can be edited and run. */
export function liveFences(markdown: MarkdownRenderer, results: Results): void {
  const fence = markdown.renderer.rules.fence!;
  markdown.renderer.rules.fence = (tokens, index, ...rest) => {
    const { info, content } = tokens[index];
    const html = fence(tokens, index, ...rest);
    if (!/^js\s+live\b/.test(info)) return html;
    const code = content.replace(/\n$/, '');
    // Under `vitepress dev`, an example that was just written has no result until it is run.
    const example = JSON.stringify({ code, printed: results[code] ?? [] });
    return `<LiveExample example="${markdown.utils.escapeHtml(example)}">${html}</LiveExample>`;
  };
}
