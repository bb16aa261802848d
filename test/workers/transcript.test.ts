// From a script's writes, through a live or a stored transcript, to events.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NO_RESULT, Output } from '../../sandboxes/runtime/output.ts';
import { cursorAt, LiveTranscript, readEvents } from '../../src/execution/transcript.ts';
import { type Place, placeAfter } from '../../src/model/events.ts';
import { outputOf, type Transcript, transcriptOf, withCalls } from '../../workers/output.ts';

const BEGINNING = { start: 7, position: 0 };
const TEXT = Buffer.from('a€😀é\n'.repeat(10_000));

function readAll(transcript: Transcript, from = cursorAt(BEGINNING)) {
  const events = [];
  for (let cursor = from; ; ) {
    const reading = readEvents(transcript, JSON.parse(JSON.stringify(cursor)));
    events.push(...reading.events);
    ({ cursor } = reading);
    if (!reading.hasMore) return { events, cursor };
  }
}

/** With the id that each run of like events ends at. */
function joined(events) {
  const runs = [];
  for (const { id, type, contents, json } of events) {
    const before = type !== 'call' && runs.at(-1)?.type === type ? runs.pop().text : '';
    runs.push({ id, type, text: before + (json ?? contents) });
  }
  return runs;
}

const step = fc.oneof(
  fc.record({ stream: fc.constantFrom('stdout', 'stderr'), bytes: fc.constantFrom(0, 1, 2, 3, 130, 7000) }),
  fc.constantFrom('call', 'read'),
);

test('text written in any pieces is read as whole characters, alike live, stored and from any event on', () => {
  const property = fc.property(
    fc.array(step, { maxLength: 15 }),
    fc.constantFrom(0, Infinity),
    (steps, maxJsonBytes) => {
      const output = new Output(Infinity);
      const live = new LiveTranscript();
      const written = { stdout: 0, stderr: 0 };
      const write = (stream, end: number) => {
        output.write(stream, TEXT, written[stream], end);
        written[stream] = end;
      };
      let reading = readAll(live);
      for (const one of steps) {
        const { stdout, stderr, order } = output.soFar();
        if (one === 'call') live.calls.push({ atBytes: stdout.length + stderr.length, json: `[${live.calls.length}]` });
        else if (one !== 'read') write(one.stream, written[one.stream] + one.bytes);
        else {
          live.add({
            stdout: stdout.subarray(live.stdout.length),
            stderr: stderr.subarray(live.stderr.length),
            order: order.subarray(live.order.length),
          });
        }
        const more = readAll(live, reading.cursor);
        reading = { events: [...reading.events, ...more.events], cursor: more.cursor };
      }
      for (const stream of ['stderr', 'stdout']) write(stream, TEXT.indexOf('a', written[stream]));

      const stored = transcriptOf(
        withCalls(outputOf({ ...output.all(), result: NO_RESULT }, maxJsonBytes), live.calls),
      );
      const events = [...reading.events, ...readAll(stored, reading.cursor).events];
      expect(joined(events)).toEqual(joined(readAll(stored).events));
      for (const stream of ['stdout', 'stderr']) {
        const texts = events.filter(({ type }) => type === stream).map(({ contents }) => contents);
        expect(texts.join('')).toBe(TEXT.toString('utf8', 0, written[stream]));
      }
      expect(events.filter(({ type }) => type === 'call')).toHaveLength(live.calls.length);
      for (const [index, { id }] of events.entries()) {
        const resumed = readAll(stored, cursorAt(placeAfter(id) as Place)).events;
        expect(joined(resumed)).toEqual(joined(events.slice(index + 1)));
      }
    },
  );
  fc.assert(property, { seed: 20, numRuns: 200 });
});

test('an output that was stored without an order gives stdout, and then stderr', () => {
  const { events } = readAll(transcriptOf('{"result":1,"stdout":"out","stderr":"\ufffd","stderrBase64":"/w=="}'));
  expect(events).toMatchObject([
    { type: 'stdout', contents: 'out' },
    { type: 'stderr', contents: { base64: '/w==' } },
  ]);
});

test('one read does little, even to skip streams that take turns at every byte', () => {
  const [bytes, order] = [Buffer.alloc(2 ** 20, 'x'), Buffer.alloc(2 ** 21, 1)];
  for (const position of [0, 2 ** 21 - 1]) {
    const { cursor, hasMore } = readEvents(
      { stdout: bytes, stderr: bytes, order, calls: [] },
      cursorAt({ start: 1, position }),
    );
    expect([hasMore, cursor.order < 50_000]).toEqual([true, true]);
  }
});
