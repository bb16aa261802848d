// Logs are JSON lines. They carry ids and figures: never a script's text, output or error, and never a key.
import type { Writable } from 'node:stream';
import type { FastifyBaseLogger } from 'fastify';
import { pino } from 'pino';
import { MIB } from '../model/size.ts';
import { isoTime } from './time.ts';

export type Log = Pick<FastifyBaseLogger, 'debug' | 'info' | 'warn' | 'error'>;

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

const FLUSH_AFTER_MS = 20;
const MAX_UNREAD_BYTES = 4 * MIB;

interface Lines {
  write(line: string): void;
}

export function createLog(level: LogLevel, lines: Lines): FastifyBaseLogger {
  const timestamp = (): string => `,"time":"${isoTime()}"`;
  const formatters = { level: (label: string): object => ({ level: label }) };
  return pino({ level, base: { pid: process.pid }, timestamp, formatters }, lines);
}

/**
 * Gathers lines, so that a busy service makes one system call for many. If nobody reads the stream, lines are dropped
 * and counted: a stuck log reader must neither stop the service nor fill its memory.
 */
export class LogBuffer {
  readonly #stream: Writable;
  #lines: string[] = [];
  #dropped = 0;

  constructor(stream: Writable) {
    this.#stream = stream;
  }

  write(line: string): void {
    if (this.#lines.push(line) === 1) setTimeout(() => this.flush(), FLUSH_AFTER_MS);
  }

  flush(): void {
    const lines = this.#lines;
    if (lines.length === 0) return;
    this.#lines = [];
    if (!this.#stream.writable || this.#stream.writableLength > MAX_UNREAD_BYTES) {
      this.#dropped += lines.length;
      return;
    }
    if (this.#dropped > 0) {
      const notice = { level: 'warn', time: new Date(), dropped: this.#dropped, msg: 'log lines were dropped' };
      lines.unshift(`${JSON.stringify(notice)}\n`);
      this.#dropped = 0;
    }
    this.#stream.write(lines.join(''));
  }
}
