// Kept interpreters across nodes: asking the node that holds one, and answering for those that are held here.
import { setTimeout as delay } from 'node:timers/promises';
import type { ReportPart } from '../../../workers/protocol.ts';
import { type Interpreter, interpreterLost } from '../../model/interpreter.ts';
import { Problem } from '../../model/problem.ts';
import type { InterpreterSharing } from '../../scheduling/store.ts';
import { SerialTasks } from '../../support/serial-tasks.ts';
import { isoTime } from '../../support/time.ts';
import type { Context } from './context.ts';
import type { InterpreterQuestion, Replies, Reply } from './node-messages.ts';
import { unwrapReport, wrapReport } from './sent-reports.ts';

const ASK_AGAIN_AFTER_MS = 50;

export class SharedInterpreters implements InterpreterSharing {
  readonly #context: Context;
  readonly #largeReads = new SerialTasks();

  constructor(context: Context) {
    this.#context = context;
    context.messages.answerForInterpreter = (question, from) => this.#answer(question, from);
  }

  describe(id: string): Promise<Interpreter | null> {
    return this.#ask({ op: 'describe interpreter', id });
  }

  /** One at a time for each, so that Redis holds one copy of a large dump however many ask for it. */
  reports(id: string, part: ReportPart): Promise<Uint8Array | null> {
    return this.#largeReads.run(id, async () => {
      const sent = await this.#ask({ op: 'report interpreter', id, part });
      return sent && unwrapReport(this.#context, sent);
    });
  }

  async delete(id: string): Promise<void> {
    await this.#ask({ op: 'delete interpreter', id });
  }

  async deleteAll(tenant: string): Promise<void> {
    const all = await this.#context.connection.run('interpreter-list', { tenant });
    const unlessLost = (error: unknown): void => {
      if (!(error instanceof Problem && error.code === 'interpreter_lost')) throw error;
    };
    await Promise.all(all.map(([id]) => this.delete(id).catch(unlessLost)));
  }

  async list(tenant: string | null): Promise<Interpreter[]> {
    const all = await this.#context.connection.run('interpreter-list', { tenant: tenant ?? undefined });
    return all.flatMap(([, view, jobs]) => {
      if (view === null) return [];
      const found: Interpreter = JSON.parse(view);
      return jobs === 0 ? found : { ...found, expiresAt: isoTime(Date.now() + found.idleMs) };
    });
  }

  /** Null if it is gone. A node that is silent is asked until it answers, or until the cluster has given it up. */
  async #ask<Asked extends InterpreterQuestion>(question: Asked): Promise<Replies[Asked['op']] | null> {
    const { connection, messages } = this.#context;
    const { leaseMs, sweepMs } = connection.timings;
    const { id } = question;
    const deadlineMs = performance.now() + leaseMs + 4 * sweepMs;
    for (let isDisowned = false; ; ) {
      const [fate, node] = await connection.run('interpreter-find', { id });
      if (fate === 'lost') throw interpreterLost(id);
      if (node === undefined || isDisowned) return null;
      const leftMs = deadlineMs - performance.now();
      if (leftMs <= 0) throw new Problem('node_unavailable', `The node of the interpreter ${id} does not answer.`);
      const reply = await messages.ask(node, question, leftMs);
      if (reply === 'silence') await delay(ASK_AGAIN_AFTER_MS);
      else if (reply === null) isDisowned = true;
      else return reply;
    }
  }

  async #answer(question: InterpreterQuestion, from: string): Promise<Reply> {
    const { id } = question;
    const held = this.#context.dispatcher.interpreters;
    switch (question.op) {
      case 'describe interpreter':
        return held.describe(id);
      case 'report interpreter': {
        const bytes = await held.reports(id, question.part);
        return bytes && wrapReport(this.#context, bytes, from);
      }
      case 'delete interpreter':
        await held.delete(id);
        return true;
    }
  }
}
