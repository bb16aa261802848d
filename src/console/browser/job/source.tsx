// The source, with the live bytes and the steps of each line beside it and the failing line marked.
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { textOf } from '../api/contents.ts';
import { ranOutOfTime } from '../api/jobs.ts';
import type { Contents, Job, JobRequest, Place, Profile, Site } from '../api/types.ts';
import { highlightLines } from '../code/syntax.ts';
import { formatBytes, formatShare, plural } from '../ui/format.ts';
import type { Loaded } from '../ui/hooks.ts';
import { Await, Card, Empty, Scroller, STATUS_TONES } from '../ui/parts.tsx';
import { Pager } from '../ui/table.tsx';
import type { Visit } from './place.tsx';

/** A script may have millions of lines, or one of megabytes. */
const PAGE_LINES = 500;
const MAX_LINE_CHARS = 400;
/** Each token is an element, so a page with more text than this goes without colours. */
const MAX_HIGHLIGHTED_CHARS = 50_000;
/** Steps are sampled, so a smaller share is chance. */
const MIN_STEP_SHARE = 0.001;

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

/** Each line's share of all the steps. Null if no line of any file has one. */
function useStepShares(profile: Profile | null | undefined, file: string): Map<number, number> | null {
  return useMemo(() => {
    const sampled =
      profile?.lines.filter(({ steps, line }) => steps > profile.steps * MIN_STEP_SHARE && line > 0) ?? [];
    if (!profile || sampled.length === 0) return null;
    return new Map(sampled.filter((one) => one.file === file).map(({ line, steps }) => [line, steps / profile.steps]));
  }, [profile, file]);
}

export const splitLines = (source: string): string[] => source.replace(/^\ufeff|\r?\n$/g, '').split(/\r\n?|\n/);

export function renderLines(lines: string[], language: string): VNode[] {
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

/** Where a job stopped, and how. */
type Stop = Pick<Job, 'error' | 'status'>;

interface ListingProps {
  language: string;
  stop: Stop | undefined;
  source: string;
  sites: Site[];
  profile: Profile | null | undefined;
  /** The file to list, and the line to scroll to. */
  target: Place;
  /** The reader asked for the target, so it takes the focus too. */
  visited: boolean;
}

function Listing({ language, stop, source, sites, profile, target, visited }: ListingProps): VNode {
  const lines = useMemo(() => splitLines(source), [source]);
  // An error at the end of the file is on the line after the last.
  const onPage = (line: number): number => Math.min(line, lines.length);
  const [turned, setTurned] = useState<{ page: number; from: Place } | null>(null);
  const page = turned?.from === target ? turned.page : Math.floor(Math.max(onPage(target.line) - 1, 0) / PAGE_LINES);
  const first = page * PAGE_LINES;
  const codes = useMemo(() => renderLines(lines.slice(first, first + PAGE_LINES), language), [lines, first]);
  const uses = useLineTotals(sites, target.file);
  const mostBytes = useMemo(() => [...uses.values()].reduce((most, { bytes }) => Math.max(most, bytes), 1), [uses]);
  const stepShares = useStepShares(profile, target.file);
  // A phone has room for only one of the two.
  const [bytesClass, stepsClass] = stepShares && stop && ranOutOfTime(stop) ? ['minor', ''] : ['', 'minor'];
  const failedLine = stop?.error?.file === target.file ? onPage(stop.error.line) : 0;

  const body = useRef<HTMLTableSectionElement>(null);
  useLayoutEffect(() => {
    const row = body.current?.rows[onPage(target.line) - 1 - first];
    const box = body.current?.closest('.scroller');
    box?.scrollTo({ top: row === undefined ? 0 : row.offsetTop - box.clientHeight / 2 });
    if (visited && turned?.from !== target) row?.focus();
  }, [target, first]);

  return (
    <>
      <Scroller label="Source listing" class={stop === undefined ? 'listing plain' : 'listing'}>
        <table aria-label={`Source of ${target.file}`}>
          <thead class={stop === undefined ? 'unseen' : undefined}>
            <tr>
              <th scope="col" class={bytesClass}>
                Live bytes
              </th>
              {stepShares && (
                <th scope="col" class={stepsClass}>
                  Steps
                </th>
              )}
              <th scope="col">
                <span class="unseen">Line</span>
              </th>
              <th scope="col">
                <span class="unseen">Code</span>
              </th>
            </tr>
          </thead>
          <tbody ref={body}>
            {codes.map((code, index) => {
              const line = first + index + 1;
              const use = uses.get(line);
              const stepShare = stepShares?.get(line);
              const failed = stop !== undefined && line === failedLine;
              return (
                <tr
                  key={line}
                  tabIndex={-1}
                  class={failed ? `failed ${STATUS_TONES[stop.status]}` : undefined}
                  aria-current={failed ? 'location' : undefined}
                >
                  <td
                    class={`heat ${bytesClass}`}
                    title={use && `${plural(use.bytes, 'byte')} in ${plural(use.packets, 'block')}`}
                    style={use && { '--share': `${(use.bytes / mostBytes) * 100}%` }}
                  >
                    {use && formatBytes(use.bytes)}
                  </td>
                  {stepShares && (
                    <td class={`heat steps ${stepsClass}`} style={{ '--share': `${(stepShare ?? 0) * 100}%` }}>
                      {stepShare && formatShare(stepShare)}
                    </td>
                  )}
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

export type Sources = Map<string, Contents>;

/** By the names that errors and dumps have for them, the script first. */
export function sourcesOf({ name, source, setup, modules, files = {} }: JobRequest): Sources {
  const sources: Sources = new Map([[name, ''], ...Object.entries(modules), ...Object.entries(files)]);
  sources.set(name, source ?? '');
  if (setup === undefined || setup === '') return sources;
  const usualName = `setup${/(?<=[^/])\.[^./]*$/.exec(name)?.[0] ?? ''}`;
  return new Map([[name, ''], [sources.has(usualName) ? `${name}#setup` : usualName, setup], ...sources]);
}

interface Props {
  language: string;
  /** Undefined where no job is shown. */
  stop?: Stop;
  sources: Loaded<Sources>;
  /** The file to show first. */
  name: string;
  sites?: Site[];
  profile?: Profile | null;
  visited: Place | null;
  onVisit: Visit;
  /** For files that are not among the sources but can be found. `list` shows the text of one. */
  elsewhere?: { has(file: string): boolean; show(file: string, list: (source: string) => VNode): VNode };
}

const NO_SITES: Site[] = [];

export function SourceCard({
  language,
  stop,
  sources,
  name,
  sites = NO_SITES,
  profile,
  visited,
  onVisit,
  elsewhere,
}: Props): VNode {
  const files = sources.value;
  const canShow = (file: string): boolean => Boolean(files?.has(file) || elsewhere?.has(file));
  const target = useMemo(
    () => visited ?? (stop?.error && canShow(stop.error.file) ? stop.error : { file: name, line: 0 }),
    [visited, stop?.status, files, name],
  );
  const names = [...new Set([...(files?.keys() ?? []), target.file])];
  const tools =
    names.length === 1 ? (
      <span class="muted">{name}</span>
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
  const contents = files?.get(target.file);
  const text = useMemo(() => (contents === undefined ? undefined : textOf(contents)), [contents]);
  const list = (source: string): VNode => (
    <Listing
      language={language}
      stop={stop}
      source={source}
      sites={sites}
      profile={profile}
      target={target}
      visited={visited !== null}
    />
  );
  const listing = (): VNode => {
    if (text !== undefined) return list(text);
    if (elsewhere?.has(target.file)) return elsewhere.show(target.file, list);
    return <Empty>This file is not part of the request: the script made it, or it belongs to the interpreter.</Empty>;
  };
  return (
    <Card title="Source" tools={tools}>
      <Await loaded={sources}>{listing}</Await>
    </Card>
  );
}
