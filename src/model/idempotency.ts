// What an `Idempotency-Key` is kept as. A receipt is stored with its jobs' request, and goes with the last of them.

export const MAX_IDEMPOTENCY_KEY_CHARS = 255;

/** A key, and what its caller asks for. Both are SHA-256, in base64url. */
export interface Intent {
  keyHash: string;
  fingerprint: string;
}

/** An intent, and the jobs that were made for it. */
export interface Receipt extends Intent {
  ids: string[];
}

/** All of it but the key, which it is found by. */
export function receiptJson({ fingerprint, ids }: Receipt): string {
  return JSON.stringify({ fingerprint, ids });
}

export function readReceipt(keyHash: string, json: string | null): Receipt | null {
  return json === null ? null : { keyHash, ...JSON.parse(json) };
}
