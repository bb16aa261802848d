// What a tab keeps across reloads: the key and the draft. Where storage is forbidden or full, it lasts until a reload.

const PREFIX = 'guardzone.';
const kept = new Map<string, string | null>();

export function recall(name: string): string | null {
  if (kept.has(name)) return kept.get(name) ?? null;
  try {
    return sessionStorage.getItem(PREFIX + name);
  } catch {
    return null;
  }
}

export function remember(name: string, value: string | null): void {
  kept.set(name, value);
  try {
    // Removed first, so that a value that does not fit leaves no older one behind.
    sessionStorage.removeItem(PREFIX + name);
    if (value !== null) sessionStorage.setItem(PREFIX + name, value);
  } catch {
    // `kept` has it.
  }
}
