// Reads what `curl -F` sends: the part named `source` is the script, and each other part is a file.
import { Busboy } from '@fastify/busboy';
import { type Contents, compactContentsOf } from '../../workers/contents.ts';
import { MAX_FILES } from '../model/files.ts';
import { messageOf, Problem, quote } from '../model/problem.ts';

const FORM_TYPE = /^\s*multipart\/form-data\s*;.*\bboundary=/i;
const MAX_PARTS = MAX_FILES + 1;

interface Part {
  field: string;
  fileName: string | undefined;
  chunks: Buffer[];
}

/** The fields of a request, as JSON would give them. */
export interface Form {
  name?: string;
  sourceBase64?: string;
  files?: Record<string, Contents>;
}

export function isForm(contentType: string): boolean {
  return FORM_TYPE.test(contentType);
}

const invalid = (detail: string): Problem => new Problem('invalid_request', detail);

async function readParts(contentType: string, bytes: Buffer): Promise<Part[]> {
  const parts: Part[] = [];
  try {
    await new Promise((resolve, reject) => {
      const headers = { 'content-type': contentType.trim() };
      new Busboy({ headers, preservePath: true, isPartAFile: () => true, limits: { parts: MAX_PARTS } })
        .on('file', (field, stream, fileName) => {
          const chunks: Buffer[] = [];
          parts.push({ field, fileName, chunks });
          stream.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', reject);
        })
        .on('partsLimit', () => reject(invalid(`The form must have at most ${MAX_FILES} files beside the script.`)))
        .on('error', reject)
        .on('finish', () => resolve(null))
        .end(bytes);
    });
  } catch (error) {
    throw error instanceof Problem ? error : invalid(`The body is not a whole multipart form: ${messageOf(error)}.`);
  }
  return parts;
}

export async function readForm(contentType: string, bytes: Buffer): Promise<Form> {
  const form: Form = {};
  const files = new Map<string, Contents>();
  for (const { field = '', fileName, chunks } of await readParts(contentType, bytes)) {
    if (field === 'source') {
      if (form.sourceBase64 !== undefined) throw invalid('The form has two parts named source.');
      form.sourceBase64 = Buffer.concat(chunks).toString('base64');
      // That is curl's name for its standard input.
      if (fileName && fileName !== '-') form.name = fileName;
    } else if (!fileName) {
      throw invalid(`The form's part ${quote(field)} has no file name. Options such as language go in the query.`);
    } else if (files.has(fileName)) {
      const advice = 'curl leaves out folders unless they are named: -F "file=@a/init.lua;filename=a/init.lua".';
      throw invalid(`The form has two files named ${quote(fileName)}. ${advice}`);
    } else {
      files.set(fileName, compactContentsOf(Buffer.concat(chunks)));
    }
  }
  return files.size === 0 ? form : { ...form, files: Object.fromEntries(files) };
}
