// A view's main button, and the keys that press it from anywhere.
import type { RefObject, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

const SHORTCUT = /Mac|iPhone|iPad/.test(navigator.userAgent) ? '⌘ Enter' : 'Ctrl+Enter';

/** Gives the `ref` for the form. */
export function useSubmitShortcut(): RefObject<HTMLFormElement | null> {
  const form = useRef<HTMLFormElement>(null);
  useLayoutEffect(() => {
    const onKeyDown = (event: KeyboardEvent): void => {
      if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      form.current?.requestSubmit();
    };
    document.addEventListener('keydown', onKeyDown);
    return () => document.removeEventListener('keydown', onKeyDown);
  }, []);
  return form;
}

export function SubmitButton({ label, busy }: { label: string; busy: boolean }): VNode {
  return (
    <span class="submit">
      <kbd class="minor">{SHORTCUT}</kbd>
      <button type="submit" class="primary" aria-disabled={busy} aria-keyshortcuts="Control+Enter Meta+Enter">
        {label}
      </button>
    </span>
  );
}
