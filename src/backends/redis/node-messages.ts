// Messages between nodes, as JSON over Redis's pub/sub. Any may be lost: each only hastens what the records and the
// periodic checks would bring about, or is a question whose asker gives up.
import { EventEmitter } from 'node:events';
import type { LiveOptions } from '../../../sandboxes/allocator/types.ts';
import type { ReportPart, Validation } from '../../../workers/protocol.ts';
import type { Interpreter } from '../../model/interpreter.ts';
import type { JobText } from '../../model/job.ts';
import { messageOf } from '../../model/problem.ts';
import { KIB } from '../../model/size.ts';
import type { Finding, Inquiry } from '../../scheduling/followers.ts';
import type { Connection } from './connection.ts';

/** A larger job or answer is read by whoever needs it, and not sent to them. */
export const MAX_NOTICE_BYTES = 4 * KIB;

/** About a job, for the node that runs it. */
export type Question = { id: string } & (
  | { op: 'describe' }
  | { op: 'configure'; options: Partial<LiveOptions> }
  | { op: 'validate' }
  | { op: 'inquire'; inquiry: Inquiry }
  | { op: 'report'; part: ReportPart }
);

/** About a kept interpreter, for the node that holds it. */
export type InterpreterQuestion = { id: string } & (
  | { op: 'describe interpreter' | 'delete interpreter' }
  | { op: 'report interpreter'; part: ReportPart }
);

/** As `sent-reports.ts` wraps it. */
export type SentReport = Uint8Array | { base64: string } | { parts: string; bytes: number };

/** The same for JSON, which is wrapped only if it is large. */
export type Sent<Value> = { value: Value } | { json: SentReport };

const isAboutInterpreter = (question: Question | InterpreterQuestion): question is InterpreterQuestion =>
  question.op.endsWith(' interpreter');

export interface Replies {
  describe: Sent<JobText>;
  inquire: Sent<Finding>;
  configure: true;
  validate: Validation;
  report: SentReport;
  'describe interpreter': Interpreter;
  'report interpreter': SentReport;
  'delete interpreter': true;
}

/** Null: the job or the interpreter is not there, or not any more. */
export type Reply = Replies[keyof Replies] | null;

/** The scripts send these, and nodes `news`. */
interface Notices {
  /** A job that is followed has started, or has written or asked more. */
  news: [{ id: string }];
  /** The text comes along if it is small. */
  answer: [{ id: string; callId: number; text?: string }];
  /** As `scripts/lib/queue.lua` describes it. */
  offer: [{ tenant: string; offer: string }];
  cancel: [{ id: string }];
  /** The interpreter has a new job. */
  line: [{ id: string }];
  /** The job comes along if it is small. */
  ended: [{ id: string; job?: JobText }];
  forget: [{ tenant: string }];
}

type Message =
  | { type: keyof Notices; id?: string }
  | { type: 'question'; from: string; serial: number; question: Question | InterpreterQuestion }
  | { type: 'reply'; serial: number; reply: Reply };

export class NodeMessages extends EventEmitter<Notices> {
  answer: (question: Question, from: string) => Promise<Reply> = async () => null;
  answerForInterpreter: (question: InterpreterQuestion, from: string) => Promise<Reply> = async () => null;
  readonly #connection: Connection;
  readonly #askers = new Map<number, (reply: Reply | 'silence') => void>();
  #serial = 0;

  constructor(connection: Connection) {
    super();
    this.#connection = connection;
    connection.on('message', (bytes) => {
      try {
        this.#receive(JSON.parse(String(bytes)));
      } catch {
        connection.log.warn({ bytes: bytes.length }, 'a message from Redis was not understood');
      }
    });
    connection.on('failed', () => {
      for (const settle of this.#askers.values()) settle('silence');
    });
  }

  ask<Asked extends Question | InterpreterQuestion>(
    node: string,
    question: Asked,
    patienceMs: number,
  ): Promise<Replies[Asked['op']] | null | 'silence'> {
    const serial = ++this.#serial;
    return new Promise((resolve) => {
      const settle = (reply: Reply | 'silence'): void => {
        clearTimeout(timer);
        this.#askers.delete(serial);
        resolve(reply as Replies[Asked['op']]);
      };
      const timer = setTimeout(settle, patienceMs, 'silence');
      this.#askers.set(serial, settle);
      this.#send(node, { type: 'question', from: this.#connection.nodeId, serial, question }).then(
        (listeners) => listeners === 0 && settle('silence'),
        () => settle('silence'),
      );
    });
  }

  /** It never rejects. */
  async tellOfNews(node: string, id: string): Promise<void> {
    await this.#send(node, { type: 'news', id }).catch(() => {});
  }

  async #send(node: string, message: Message): Promise<number> {
    if (node !== this.#connection.nodeId) return this.#connection.publish(node, JSON.stringify(message));
    this.#receive(message);
    return 1;
  }

  #receive(message: Message): void {
    if (message.type === 'reply') {
      this.#askers.get(message.serial)?.(message.reply);
    } else if (message.type === 'question') {
      const { from, serial, question } = message;
      const answered = isAboutInterpreter(question)
        ? this.answerForInterpreter(question, from)
        : this.answer(question, from);
      answered
        .then((reply) => this.#send(from, { type: 'reply', serial, reply }))
        .catch((error) =>
          this.#connection.log.warn({ job: question.id, reason: messageOf(error) }, 'a reply was not sent'),
        );
    } else {
      (this as EventEmitter).emit(message.type, message);
    }
  }
}
