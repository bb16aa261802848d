// The source, with the live bytes of each line beside it and the failing line marked.
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { textOf } from '../api/contents.ts';
import type { Job, JobRequest, Place, Site } from '../api/types.ts';
import { highlightLines } from '../code/syntax.ts';
import { formatBytes, plural } from '../ui/format.ts';
import type { Loaded } from '../ui/hooks.ts';
import { Await, Card, Empty, Scroller, STATUS_TONES } from '../ui/parts.tsx';
import { Pager } from '../ui/table.tsx';
import type { Visit } from './place.tsx';

/** A script may have millions of lines, or one of megabytes. */
const PAGE_LINES = 500;
const MAX_LINE_CHARS = 400;
/** Each token is an element, so a page with more text than this goes without colours. */
const MAX_HIGHLIGHTED_CHARS = 50_000;

interface LineUse {
  bytes: number;
  packets: number;
}

function useLineTotals(sites: Site[], file: string): Map<number, LineUse> {
  return useMemo(() => {
    const lines = new Map<number, LineUse>();
    for (const site of sites) {
      if (site.file !== file || site.line === 0) continue;
      const { bytes = 0, packets = 0 } = lines.get(site.line) ?? {};
      lines.set(site.line, { bytes: bytes + site.bytes, packets: packets + site.packets });
    }
    return lines;
  }, [sites, file]);
}

function renderLines(lines: string[], language: string): VNode[] {
  const clipped = lines.map((line) => (line.length > MAX_LINE_CHARS ? `${line.slice(0, MAX_LINE_CHARS)}…` : line));
  if (clipped.join('').length > MAX_HIGHLIGHTED_CHARS) return clipped.map((line, at) => <code key={at}>{line}</code>);
  return highlightLines(clipped, language).map((tokens, at) => (
    <code key={at}>
      {tokens.map(({ text, classes }, index) =>
        classes === '' ? (
          text
        ) : (
          <span key={index} class={classes}>
            {text}
          </span>
        ),
      )}
    </code>
  ));
}

interface ListingProps {
  job: Job;
  source: string;
  sites: Site[];
  /** The file to list, and the line to scroll to. */
  target: Place;
  /** The reader asked for the target, so it takes the focus too. */
  visited: boolean;
}

function Listing({ job, source, sites, target, visited }: ListingProps): VNode {
  const lines = useMemo(() => source.replace(/^\ufeff|\r?\n$/g, '').split(/\r\n?|\n/), [source]);
  // An error at the end of the file is on the line after the last.
  const onPage = (line: number): number => Math.min(line, lines.length);
  const [turned, setTurned] = useState<{ page: number; from: Place } | null>(null);
  const page = turned?.from === target ? turned.page : Math.floor(Math.max(onPage(target.line) - 1, 0) / PAGE_LINES);
  const first = page * PAGE_LINES;
  const codes = useMemo(() => renderLines(lines.slice(first, first + PAGE_LINES), job.language), [lines, first]);
  const uses = useLineTotals(sites, target.file);
  const mostBytes = useMemo(() => [...uses.values()].reduce((most, { bytes }) => Math.max(most, bytes), 1), [uses]);
  const failedLine = job.error?.file === target.file ? onPage(job.error.line) : 0;

  const body = useRef<HTMLTableSectionElement>(null);
  useLayoutEffect(() => {
    const row = body.current?.rows[onPage(target.line) - 1 - first];
    const box = body.current?.closest('.scroller');
    box?.scrollTo({ top: row === undefined ? 0 : row.offsetTop - box.clientHeight / 2 });
    if (visited && turned?.from !== target) row?.focus();
  }, [target, first]);

  return (
    <>
      <Scroller label="Source listing" class="listing">
        <table aria-label={`Source of ${target.file}`}>
          <thead class="unseen">
            <tr>
              <th scope="col">Live bytes</th>
              <th scope="col">Line</th>
              <th scope="col">Code</th>
            </tr>
          </thead>
          <tbody ref={body}>
            {codes.map((code, index) => {
              const line = first + index + 1;
              const use = uses.get(line);
              const failed = line === failedLine;
              return (
                <tr
                  key={line}
                  tabIndex={-1}
                  class={failed ? `failed ${STATUS_TONES[job.status]}` : undefined}
                  aria-current={failed ? 'location' : undefined}
                >
                  <td
                    class="heat"
                    title={use && `${plural(use.bytes, 'byte')} in ${plural(use.packets, 'block')}`}
                    style={use && { '--share': `${(use.bytes / mostBytes) * 100}%` }}
                  >
                    {use && formatBytes(use.bytes)}
                  </td>
                  <th scope="row">{line}</th>
                  <td>
                    {code}
                    {failed && <mark>stopped here</mark>}
                  </td>
                </tr>
              );
            })}
          </tbody>
        </table>
      </Scroller>
      {lines.length > PAGE_LINES && (
        <Pager
          page={page}
          pageRows={PAGE_LINES}
          total={lines.length}
          onPage={(to) => setTurned({ page: to, from: target })}
        />
      )}
    </>
  );
}

interface Props {
  job: Job;
  request: Loaded<JobRequest>;
  sites: Site[] | undefined;
  visited: Place | null;
  onVisit: Visit;
}

const NO_SITES: Site[] = [];

export function SourceCard({ job, request, sites = NO_SITES, visited, onVisit }: Props): VNode {
  const { name, source = '', modules = {}, files: given = {} } = request.value ?? { name: job.name };
  const files = useMemo(
    () => new Map([[name, source], ...Object.entries(modules), ...Object.entries(given)]).set(name, source),
    [request.value],
  );
  const target = useMemo(
    () => visited ?? (job.error !== null && files.has(job.error.file) ? job.error : { file: name, line: 0 }),
    [visited, job.status, files],
  );
  const names = [...new Set([...files.keys(), target.file])];
  const tools =
    names.length === 1 ? (
      <span class="muted">with each line's live bytes</span>
    ) : (
      <select
        aria-label="File"
        value={target.file}
        onChange={(event) => onVisit({ file: event.currentTarget.value, line: 0 })}
      >
        {names.map((file) => (
          <option key={file} value={file}>
            {file}
          </option>
        ))}
      </select>
    );
  const contents = files.get(target.file);
  const text = useMemo(() => (contents === undefined ? undefined : textOf(contents)), [contents]);
  return (
    <Card title="Source" tools={tools}>
      <Await loaded={request}>
        {() =>
          text === undefined ? (
            <Empty>This file is not part of the request: the script made it, or it belongs to the interpreter.</Empty>
          ) : (
            <Listing job={job} source={text} sites={sites} target={target} visited={visited !== null} />
          )
        }
      </Await>
    </Card>
  );
}
