import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { get, storeKey } from './api/client.ts';
import { useAction, useTitle } from './ui/hooks.ts';
import { Alert } from './ui/parts.tsx';

export function KeyForm({ reason, onAccepted }: { reason?: Error; onAccepted(): void }): VNode {
  const field = useRef<HTMLInputElement>(null);
  const check = useAction();
  useTitle('Key');
  useLayoutEffect(() => field.current?.focus(), []);

  async function tryKey(): Promise<void> {
    const key = field.current?.value.trim() ?? '';
    if (!/^[!-~]+$/.test(key)) throw new Error('A key is printable ASCII, with no spaces.');
    storeKey(key);
    try {
      await get('caller');
    } catch (error) {
      storeKey(null);
      throw error;
    }
    onAccepted();
  }

  return (
    <form
      class="card key-form"
      onSubmit={(event) => {
        event.preventDefault();
        check.start(tryKey);
      }}
    >
      <h1>This service needs a key</h1>
      <p class="muted">Give a tenant's key or the admin key. It is kept in this tab until you close it.</p>
      <label class="field">
        <span>API key</span>
        <input ref={field} type="password" autocomplete="off" required />
      </label>
      <Alert error={check.busy ? undefined : (check.error ?? reason)} />
      <button type="submit" class="primary" aria-disabled={check.busy}>
        Use key
      </button>
    </form>
  );
}
