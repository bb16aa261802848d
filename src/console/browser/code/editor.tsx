import { defaultKeymap, history, historyKeymap, isolateHistory } from '@codemirror/commands';
import { bracketMatching, indentOnInput, syntaxHighlighting } from '@codemirror/language';
import { Annotation, Compartment, type Extension } from '@codemirror/state';
import {
  EditorView,
  highlightActiveLineGutter,
  highlightSpecialChars,
  type KeyBinding,
  keymap,
  lineNumbers,
} from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { grammarOf } from './syntax.ts';

interface Props {
  source: string;
  language: string;
  onChange(source: string): void;
  label?: string;
  /** Whether it takes the focus when it appears. */
  takesFocus?: boolean;
  /** These make it a prompt: they come before the editor's own keys, and text that is put in has the caret at its end. */
  promptKeys?: KeyBinding[];
}

const grammar = new Compartment();
const putIn = Annotation.define<boolean>();

/**
 * Left to itself, Chromium carries the colour of the text it replaces over to the new text in a `style` attribute,
 * which the content security policy refuses. So the editor replaces a selection itself.
 */
const replaceSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    // The editor's own selection may lag behind the browser's.
    const selected = getSelection();
    if (inputType !== 'insertText' || data === null || selected === null || selected.isCollapsed) return false;
    const range = selected.getRangeAt(0);
    const from = view.posAtDOM(range.startContainer, range.startOffset);
    const to = view.posAtDOM(range.endContainer, range.endOffset);
    const insert = view.state.toText(data);
    const selection = { anchor: from + insert.length };
    view.dispatch({ changes: { from, to, insert }, selection, userEvent: 'input.type', scrollIntoView: true });
    return true;
  },
});

function extensions(label: string): Extension {
  return [
    EditorView.cspNonce.of(document.querySelector<HTMLElement>('meta[name=style-nonce]')?.nonce ?? ''),
    EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' }),
    replaceSelection,
    lineNumbers(),
    highlightActiveLineGutter(),
    highlightSpecialChars(),
    history(),
    indentOnInput(),
    bracketMatching(),
    syntaxHighlighting(classHighlighter),
    // Tab stays unbound, so that it moves the focus on. Mod-Enter belongs to the form.
    keymap.of([...defaultKeymap.filter(({ key }) => key !== 'Mod-Enter'), ...historyKeymap]),
  ];
}

export function Editor({ source, language, onChange, label = 'Script', takesFocus = true, promptKeys }: Props): VNode {
  const parent = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>(null);
  const latest = useRef({ source, onChange });
  latest.current.onChange = onChange;

  useLayoutEffect(() => {
    const report = EditorView.updateListener.of(({ docChanged, state, transactions }) => {
      // A script that was put in has not been edited, though the editor may have changed its line ends.
      if (!docChanged || transactions.some((one) => one.annotation(putIn))) return;
      latest.current.source = state.doc.toString();
      latest.current.onChange(latest.current.source);
    });
    const view = new EditorView({
      parent: parent.current as HTMLElement,
      doc: source,
      extensions: [keymap.of(promptKeys ?? []), extensions(label), grammar.of([]), report],
    });
    editor.current = view;
    // On a touch screen this would bring up the keyboard.
    if (takesFocus && matchMedia('(pointer: fine)').matches) view.focus();
    return () => view.destroy();
  }, []);

  useLayoutEffect(() => editor.current?.dispatch({ effects: grammar.reconfigure(grammarOf(language)) }), [language]);

  // An example comes in as an edit, so Ctrl+Z brings back what it replaced.
  useLayoutEffect(() => {
    const view = editor.current;
    if (view === null || source === latest.current.source) return;
    const insert = view.state.toText(source);
    const changes = { from: 0, to: view.state.doc.length, insert };
    const selection = { anchor: promptKeys === undefined ? 0 : insert.length };
    latest.current.source = source;
    view.dispatch({ changes, selection, annotations: [isolateHistory.of('full'), putIn.of(true)] });
  }, [source]);

  return <div class="editor" ref={parent} />;
}
