// The origins of web pages.

export const ANY_ORIGIN = '*';

const ORIGIN = /^[a-z][a-z\d+.-]*:\/\/[^/\\?#@*\s]+\/?$/i;

/** As a browser writes it in `Origin`: in lower case, with no default port and no slash. Null if `text` is not one. */
export function parseOrigin(text: string): string | null {
  if (text === ANY_ORIGIN) return text;
  if (!ORIGIN.test(text) || !URL.canParse(text)) return null;
  const { protocol, host } = new URL(text);
  return `${protocol}//${host}`.toLowerCase();
}
