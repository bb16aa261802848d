// Serves the console and the API reference. They hold no data, so they take no key: the page asks for one.
import { createHash, randomBytes } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Problem, quote } from '../model/problem.ts';
import {
  ACCESS_SLOT,
  CONSOLE_PAGE,
  consolePath,
  ENCODINGS,
  HASHED_FOLDER,
  NONCE_SLOT,
  REFERENCE_PAGE,
} from './files.ts';

const HTML_TYPE = 'text/html; charset=utf-8';
const TYPES: Record<string, string> = {
  '.html': HTML_TYPE,
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.txt': 'text/plain; charset=utf-8',
};

const FOR_GOOD = 'public, max-age=31536000, immutable';

interface StaticFile {
  type: string;
  etag: string;
  bytes: Buffer;
  compressed: { name: string; bytes: Buffer }[];
}

interface Site {
  consolePage: string;
  referencePage: StaticFile;
  hashed: Map<string, StaticFile>;
}

async function readStaticFile(path: string): Promise<StaticFile> {
  const bytes = await readFile(path);
  const compressed = ENCODINGS.map(async ({ name, suffix }) => ({ name, bytes: await readFile(path + suffix) }));
  return {
    type: TYPES[extname(path)] ?? 'application/octet-stream',
    etag: `W/"${createHash('sha256').update(bytes).digest('base64url').slice(0, 22)}"`,
    bytes,
    compressed: await Promise.all(compressed),
  };
}

/** Reads everything at once, so that no name from a URL ever reaches the file system. */
async function readSite(): Promise<Site> {
  const hashed = new Map<string, StaticFile>();
  for (const name of await readdir(consolePath(HASHED_FOLDER))) {
    if (extname(name) in TYPES) hashed.set(name, await readStaticFile(consolePath(HASHED_FOLDER, name)));
  }
  return {
    consolePage: await readFile(consolePath(CONSOLE_PAGE), 'utf8'),
    referencePage: await readStaticFile(consolePath(REFERENCE_PAGE)),
    hashed,
  };
}

/** CodeMirror writes its rules into a style element, which `styleNonce` admits. No script is ever inline. */
function securityHeaders(styleNonce?: string): Record<string, string> {
  const policy = [
    "default-src 'none'",
    "script-src 'self'",
    styleNonce === undefined ? "style-src 'self'" : `style-src 'self' 'nonce-${styleNonce}'`,
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ];
  return {
    'content-security-policy': policy.join('; '),
    'x-content-type-options': 'nosniff',
    'referrer-policy': 'same-origin',
  };
}

function acceptedEncodings({ headers }: FastifyRequest): string[] {
  const offers = String(headers['accept-encoding'] ?? '').split(',');
  return offers
    .filter((offer) => !/;\s*q=0(\.0*)?\s*$/i.test(offer))
    .map((offer) => offer.replace(/;.*/, '').trim().toLowerCase());
}

function sendFile(request: FastifyRequest, reply: FastifyReply, file: StaticFile, caching: string): FastifyReply {
  const vary = [reply.getHeader('vary') ?? [], 'accept-encoding'].flat().join(', ');
  reply.headers({ ...securityHeaders(), 'cache-control': caching, etag: file.etag, vary });
  if (request.headers['if-none-match']?.includes(file.etag)) return reply.code(304).send();
  const accepted = acceptedEncodings(request);
  const compressed = file.compressed.find(({ name }) => accepted.includes(name));
  if (compressed !== undefined) reply.header('content-encoding', compressed.name);
  return reply.type(file.type).send((compressed ?? file).bytes);
}

export function addConsole(app: FastifyInstance, { adminKey }: { adminKey: string | null }): void {
  const open = { config: { access: 'public' } } as const;
  let reading: Promise<Site> | undefined;
  const site = (): Promise<Site> => {
    reading ??= readSite().catch((error: NodeJS.ErrnoException) => {
      reading = undefined;
      if (error.code !== 'ENOENT') throw error;
      throw new Problem('not_found', 'The console has not been built. Run "npm run build".');
    });
    return reading;
  };

  app.get('/', open, async (_request, reply) => {
    const nonce = randomBytes(16).toString('base64');
    const { consolePage } = await site();
    reply.headers({ ...securityHeaders(nonce), 'cache-control': 'no-store' }).type(HTML_TYPE);
    return consolePage.replace(NONCE_SLOT, nonce).replace(ACCESS_SLOT, adminKey === null ? 'open' : 'keys');
  });
  app.get('/docs', open, async (request, reply) => {
    // The page's links are relative, so that it works under a proxy's prefix. From `/docs/` they would miss.
    const slashes = /docs(\/*)/i.exec(request.url)?.[1]?.length ?? 0;
    if (slashes > 0) return reply.redirect(`${'../'.repeat(slashes)}docs`);
    return sendFile(request, reply, (await site()).referencePage, 'no-cache');
  });
  app.get<{ Params: { name: string } }>(`/${HASHED_FOLDER}/:name`, open, async (request, reply) => {
    const file = (await site()).hashed.get(request.params.name);
    if (file === undefined) throw new Problem('not_found', `There is no asset ${quote(request.params.name)}.`);
    return sendFile(request, reply, file, FOR_GOOD);
  });
}
