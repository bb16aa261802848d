// `curl -d @job.lua` drops the file's line breaks, so its first comment hides all that follows, and the job may well
// report `ok`. `--data-binary` sends the same headers: all that shows is a body of curl's type with no line break.
import type { CheckedRequest } from '../model/request.ts';

export const CURL_TYPE = /^\s*application\/x-www-form-urlencoded/i;
const START_BYTES = 256;
const WARNING =
  'the script has no line break. If it was sent with curl -d @FILE, which joins the lines, use --data-binary @FILE';

/** In Lua or in Tcl. Lua's `#list` is none. */
function mayHaveComment(script: Buffer): boolean {
  const start = script.toString('utf8', 0, START_BYTES).trimStart();
  return start.startsWith('#') || script.includes('--') || script.includes('# ');
}

/** A real one-line script that has no comment, and that succeeds, is not warned about. */
export function warnOfJoinedLines(request: CheckedRequest, script: Buffer, contentType: string): void {
  if (!CURL_TYPE.test(contentType) || script.includes('\n') || script.includes('\r')) return;
  if (mayHaveComment(script)) request.warnings = [...(request.warnings ?? []), WARNING];
  else request.warningOnError = WARNING;
}
