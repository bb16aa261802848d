import type { VNode } from 'preact';
import type { Place } from '../api/types.ts';

const MAX_FILE_CHARS = 24;

export type Visit = (place: Place) => void;

export const placeText = ({ file, line }: Place): string => `${file}:${line}`;

/** Tells the sites of a dump apart. */
export const siteText = (site: Place & { kind: string }): string => `${placeText(site)} ${site.kind}`;

/** A long name loses its start, since its end and the line say the most. */
export function shortPlaceText({ file, line }: Place): string {
  return `${file.length > MAX_FILE_CHARS ? `…${file.slice(-MAX_FILE_CHARS)}` : file}:${line}`;
}

/** A file and line, which leads to that line in the source. */
export function PlaceLink({ place, onVisit }: { place: Place; onVisit: Visit }): VNode {
  if (place.line === 0) {
    return (
      <span class="place muted" title="Outside any line, such as compiling">
        {shortPlaceText(place)}
      </span>
    );
  }
  return (
    <button type="button" class="place link" title={placeText(place)} onClick={() => onVisit(place)}>
      {shortPlaceText(place)}
    </button>
  );
}
