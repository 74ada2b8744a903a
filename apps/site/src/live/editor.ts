// The editor of an example. It is loaded after the page, which until then shows the code as plain highlighted text.
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { javascriptLanguage } from '@codemirror/lang-javascript';
import { bracketMatching, HighlightStyle, indentOnInput, syntaxHighlighting } from '@codemirror/language';
import { EditorView, keymap } from '@codemirror/view';
import { tags } from '@lezer/highlight';

export interface Editor {
  replace(code: string): void;
  destroy(): void;
}

interface Listeners {
  onChange(code: string): void;
  onRun(): void;
}

/** The colours are in `live.css`, for light and dark pages. */
const highlights = HighlightStyle.define([
  { tag: [tags.keyword, tags.operator, tags.function(tags.punctuation)], class: 'code-keyword' },
  { tag: tags.derefOperator, class: 'code-plain' },
  { tag: [tags.string, tags.regexp], class: 'code-string' },
  { tag: [tags.number, tags.bool, tags.null], class: 'code-constant' },
  { tag: [tags.function(tags.variableName), tags.function(tags.propertyName)], class: 'code-function' },
  { tag: tags.comment, class: 'code-comment' },
]);

export function openEditor(parent: HTMLElement, code: string, { onChange, onRun }: Listeners): Editor {
  const run = (): boolean => {
    onRun();
    return true;
  };
  const view = new EditorView({
    parent,
    doc: code,
    extensions: [
      // Tab is left alone, so that a keyboard can pass through the page.
      keymap.of([{ key: 'Mod-Enter', run }, ...defaultKeymap, ...historyKeymap]),
      history(),
      javascriptLanguage,
      syntaxHighlighting(highlights),
      bracketMatching(),
      indentOnInput(),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ 'aria-label': 'The code of the example' }),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && onChange(state.doc.toString())),
    ],
  });
  return {
    replace: (insert) => view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } }),
    destroy: () => view.destroy(),
  };
}
