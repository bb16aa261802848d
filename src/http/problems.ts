// Every failure leaves as an RFC 9457 problem, whether it began in a route, in fastify or in Node's HTTP parser.
import { maxHeaderSize, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyReply } from 'fastify';
import { messageOf, Problem } from '../model/problem.ts';
import { formatSize } from '../model/size.ts';
import { MAX_BODY_BYTES } from './body.ts';

export const REQUEST_TIMEOUT_MS = 120_000;

const PROBLEM_TYPE = 'application/problem+json; charset=utf-8';
const RETRY_AFTER_SECONDS = 1;

function problemJson({ status, code, message, jobJson }: Problem): string {
  const json = JSON.stringify({ type: 'about:blank', title: STATUS_CODES[status], status, code, detail: message });
  return jobJson === undefined ? json : `${json.slice(0, -1)},"job":${jobJson}}`;
}

/** Null for a fault of ours, whose message is not for the caller. */
export function asProblem(error: unknown): Problem | null {
  if (error instanceof Problem) return error;
  const { statusCode = 500 }: { statusCode?: number } = Object(error);
  if (statusCode === 413)
    return new Problem('body_too_large', `The body is larger than ${formatSize(MAX_BODY_BYTES)}.`);
  return statusCode < 500 ? new Problem('invalid_request', messageOf(error).slice(0, 200)) : null;
}

export function sendProblem(reply: FastifyReply, problem: Problem): void {
  const { status, code } = problem;
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  if (status === 429 || (status === 503 && code !== 'language_unavailable')) {
    reply.header('retry-after', RETRY_AFTER_SECONDS);
  }
  // Fastify would close at once, and a caller that is still sending would then see a reset and not this answer. Node
  // throws the rest of the body away instead, for at most the request timeout.
  if (status === 413) reply.removeHeader('connection');
  reply.code(status).header('x-content-type-options', 'nosniff').type(PROBLEM_TYPE).send(problemJson(problem));
}

function parserProblem(code: string | undefined): Problem {
  if (code === 'HPE_HEADER_OVERFLOW') {
    return new Problem('headers_too_large', `The URL and headers are larger than ${formatSize(maxHeaderSize)}.`);
  }
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') {
    return new Problem('request_timeout', `The request did not arrive within ${REQUEST_TIMEOUT_MS} ms.`);
  }
  return new Problem('invalid_request', `The request is not valid HTTP (${code}).`);
}

/** There is no response object yet, so the answer is written to the socket. */
export function answerClientError(error: NodeJS.ErrnoException, socket: Socket): void {
  if (socket.writable && error.code !== 'ECONNRESET') {
    const problem = parserProblem(error.code);
    const body = problemJson(problem);
    const head = [
      `HTTP/1.1 ${problem.status} ${STATUS_CODES[problem.status]}`,
      `Content-Type: ${PROBLEM_TYPE}`,
      `Content-Length: ${Buffer.byteLength(body)}`,
      'Connection: close',
    ];
    socket.write(`${head.join('\r\n')}\r\n\r\n${body}`);
  }
  socket.destroy();
}
