// Where the next job of an interpreter is typed. The arrow keys bring back earlier ones.
import type { EditorView, KeyBinding } from '@codemirror/view';
import type { ComponentChildren, VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { Editor } from '../code/editor.tsx';
import { isFinished, sourceOfEntry } from '../code/entry.ts';
import { dialectOf } from '../code/syntax.ts';
import { useAction } from '../ui/hooks.ts';
import { Alert } from '../ui/parts.tsx';

interface Props {
  language: string;
  /** Oldest first. */
  history: string[];
  /** Rejects if no job was made. */
  onRun(source: string): Promise<void>;
  /** False if there is no job to cancel. */
  onCancel(): boolean;
  /** More buttons. */
  children: ComponentChildren;
}

export function Prompt(props: Props): VNode {
  const dialect = dialectOf(props.language);
  const [text, setText] = useState('');
  const sending = useAction();
  // The editor keeps the keys that it was made with.
  const latest = useRef(props);
  latest.current = props;
  /** How many entries back the prompt shows, and what had been typed before it went back. */
  const { current: browsing } = useRef({ back: 0, typed: '' });

  const run = (entry: string): true => {
    if (entry.trim() === '') return true;
    browsing.back = 0;
    setText('');
    sending.enqueue(() =>
      latest.current.onRun(sourceOfEntry(entry, dialect)).catch((error) => {
        setText((since) => (since === '' ? entry : `${entry}\n${since}`));
        throw error;
      }),
    );
    return true;
  };
  const browse = ({ state: { doc, selection } }: EditorView, by: 1 | -1): boolean => {
    const { history } = latest.current;
    const back = browsing.back + by;
    const isAtEdge = doc.lineAt(selection.main.head).number === (by === 1 ? 1 : doc.lines);
    if (!isAtEdge || back < 0 || back > history.length) return false;
    if (browsing.back === 0) browsing.typed = doc.toString();
    browsing.back = back;
    setText(back === 0 ? browsing.typed : (history.at(-back) as string));
    return true;
  };
  const keys: KeyBinding[] = [
    { key: 'Enter', run: ({ state: { doc } }) => isFinished(doc.toString(), dialect) && run(doc.toString()) },
    { key: 'Mod-Enter', run: ({ state }) => run(state.doc.toString()) },
    { key: 'ArrowUp', run: (view) => browse(view, 1) },
    { key: 'ArrowDown', run: (view) => browse(view, -1) },
    { key: 'Escape', run: () => latest.current.onCancel() },
  ];
  return (
    <div class="prompt">
      <Alert error={sending.error} />
      <Editor label="Prompt" source={text} language={props.language} onChange={setText} promptKeys={keys} />
      <div class="actions">
        <small class="grow minor">Enter runs, Shift+Enter adds a line, ↑ and ↓ recall, Esc cancels</small>
        {props.children}
        <button type="button" class="primary" onClick={() => run(text)}>
          Run
        </button>
      </div>
    </div>
  );
}
