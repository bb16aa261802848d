// What an interpreter keeps for the event loop: `after` scripts, and channels with their buffers and handlers.
import type { Parts } from './commands.ts';
import { within } from './names.ts';

export class Events {
  private readonly parts: Parts;
  private readonly types: Record<'after' | 'channel', number>;
  private readonly afterStep: number;
  private readonly stepsOfChannels: (entries: number[]) => number[];

  constructor(parts: Parts) {
    this.parts = parts;
    const { memory, values, families } = parts;
    const { graph, offsets } = memory;
    this.types = {
      after: graph.defineType({
        kind: 'after',
        visit: (node, after) => values.link(node, graph.word(after + offsets.AfterInfo.commandPtr)),
      }),
      channel: graph.defineType({ kind: 'channel', visit: (...block) => this.addChannel(...block) }),
    };
    this.afterStep = graph.defineStep({
      spell: (owner, id) => within(owner, `after#${id}`),
      spellAll: (owner) => within(owner, 'after#*'),
    });
    [this.stepsOfChannels] = families.define({
      name: memory.nameOfEntry,
      // Tcl makes up their names, so one says little.
      maxApart: 2,
      spell: (owner, name) => within(owner, `channel ${name}`),
    });
  }

  /** `list` is an interpreter's `AfterAssocData`. */
  addAfters(owner: number, list: number): void {
    const { memory } = this.parts;
    const { graph } = memory;
    const { AfterAssocData, AfterInfo } = memory.offsets;
    memory.chain(graph.word(list + AfterAssocData.firstAfterPtr), AfterInfo.nextPtr, (after) => {
      if (!memory.isUnreached(after)) return false;
      return graph.link(owner, graph.block(after, this.types.after), this.afterStep, graph.word(after + AfterInfo.id));
    });
  }

  addChannels(owner: number, table: number): void {
    const { memory, scanner } = this.parts;
    const { graph } = memory;
    const entries = memory.entries(owner, table);
    const steps = this.stepsOfChannels(entries);
    entries.forEach((entry, index) => {
      const channel = memory.dataOf(entry);
      const node = graph.block(graph.word(channel + memory.offsets.Channel.state), this.types.channel);
      scanner.addPart(node, channel);
      graph.part(node, entry);
      graph.link(owner, node, steps[index], entry);
    });
  }

  /** All interpreters' timers are on two lists. Each goes with the `after` or the channel that it is for. */
  addTimers(): void {
    const { graph, offsets } = this.parts.memory;
    const { TimerHandler, IdleHandler, ThreadSpecificData: TimerData } = offsets;
    const data = graph.word(offsets.timerData);
    if (data === 0) return;
    for (const [first, { nextPtr, clientData }] of [
      [TimerData.firstTimerHandlerPtr, TimerHandler],
      [TimerData.idleList, IdleHandler],
    ] as const) {
      this.parts.memory.chain(graph.word(data + first), nextPtr, (timer) => {
        return graph.part(graph.nodeAt(graph.word(timer + clientData)), timer) >= 0;
      });
    }
  }

  private addChannel(node: number, state: number, sizeBytes: number): void {
    const { memory, scanner, values } = this.parts;
    const { graph } = memory;
    const { ChannelState, ChannelBuffer, EventScriptRecord } = memory.offsets;
    scanner.addRange(node, state, sizeBytes);
    const { curOutPtr, outQueueHead, saveInBufPtr, inQueueHead, scriptRecordPtr } = ChannelState;
    for (const queue of [outQueueHead, inQueueHead, curOutPtr, saveInBufPtr]) {
      memory.chain(graph.word(state + queue), ChannelBuffer.nextPtr, (buffer) => {
        return memory.isUnreached(buffer) && graph.part(node, buffer);
      });
    }
    memory.chain(graph.word(state + scriptRecordPtr), EventScriptRecord.nextPtr, (record) => {
      return scanner.addPart(node, record) && values.link(node, graph.word(record + EventScriptRecord.scriptPtr));
    });
  }
}
