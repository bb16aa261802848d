// A flame graph, with its root at the top. It is one stop for the Tab key, and the arrow keys move within it.
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { PlaceLink, type Visit } from '../job/place.tsx';
import { formatShare } from '../ui/format.ts';
import type { FlameNode } from './stacks.ts';

/** Boxes beyond these bounds appear on zooming in. */
const MIN_WIDTH = 0.004;
const MAX_BOXES = 600;
/** A narrower box has no room for even a word. */
const MIN_LABELLED_WIDTH = 0.03;

/** `left` and `width` are shares of the graph's width. */
interface Box {
  node: FlameNode;
  parent: Box | null;
  depth: number;
  left: number;
  width: number;
}

/** Row by row. `zoomed` is the way from the root to the node that takes the whole width. */
function layOut(zoomed: FlameNode[]): Box[] {
  const boxes: Box[] = [];
  for (const [depth, node] of zoomed.entries())
    boxes.push({ node, parent: boxes.at(-1) ?? null, depth, left: 0, width: 1 });
  const most = zoomed.length + MAX_BOXES;
  for (let at = zoomed.length - 1; at < boxes.length; at++) {
    const parent = boxes[at] as Box;
    let { left } = parent;
    for (const node of parent.node.children) {
      const width = (parent.width * node.value) / parent.node.value;
      if (width < MIN_WIDTH || boxes.length === most) break;
      boxes.push({ node, parent, depth: parent.depth + 1, left, width });
      left += width;
    }
  }
  return boxes;
}

function wayTo(box: Box): FlameNode[] {
  const way: FlameNode[] = [];
  for (let step: Box | null = box; step !== null; step = step.parent) way.push(step.node);
  return way.reverse();
}

function neighbour(boxes: Box[], from: Box, key: string): Box | null | undefined {
  const row = boxes.filter(({ depth }) => depth === from.depth);
  const moves: Record<string, Box | null | undefined> = {
    ArrowUp: from.parent,
    ArrowDown: boxes.find(({ parent }) => parent === from),
    ArrowLeft: row[row.indexOf(from) - 1],
    ArrowRight: row[row.indexOf(from) + 1],
  };
  return moves[key];
}

interface Props {
  root: FlameNode;
  format(value: number): string;
  /** A class that gives the boxes their colour. */
  tone: string;
  onVisit: Visit;
}

export function FlameGraph({ root, format, tone, onVisit }: Props): VNode {
  const [way, setZoomed] = useState([root]);
  const zoomed = useMemo(() => (way[0] === root ? way : [root]), [way, root]);
  const [chosen, setChosen] = useState(root);
  const boxes = useMemo(() => layOut(zoomed), [zoomed]);
  const current = boxes.find(({ node }) => node === chosen) ?? (boxes[0] as Box);
  const graph = useRef<HTMLFieldSetElement>(null);
  const isDrawn = useRef(false);
  useLayoutEffect(() => {
    // The first drawing leaves the focus where it is. Any later one follows a click or a key.
    if (isDrawn.current) graph.current?.querySelector<HTMLElement>('[tabindex="0"]')?.focus();
    isDrawn.current = true;
  }, [chosen, way]);
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === 'Escape') setZoomed([root]);
    if (!event.key.startsWith('Arrow') || event.altKey) return;
    event.preventDefault();
    setChosen((neighbour(boxes, current, event.key) ?? current).node);
  };
  const amount = ({ value }: FlameNode): string => `${format(value)}, ${formatShare(value / root.value)}`;
  return (
    <>
      <p class="flame-choice">
        <code>{current.node.label}</code>
        <span class="muted">{amount(current.node)}</span>
        {current.node.place && <PlaceLink place={current.node.place} onVisit={onVisit} />}
      </p>
      <div class="scroller flame-box">
        <fieldset
          ref={graph}
          class={`flame ${tone}`}
          aria-label="Flame graph"
          style={{ '--rows': (boxes.at(-1) as Box).depth + 1 }}
          onKeyDown={onKeyDown}
        >
          {boxes.map((box, index) => (
            <button
              key={index}
              type="button"
              tabIndex={box === current ? 0 : -1}
              class={box.depth < zoomed.length - 1 ? 'above' : undefined}
              title={`${box.node.label}: ${amount(box.node)}`}
              aria-label={`${box.node.label}: ${amount(box.node)}`}
              style={{ '--row': box.depth, left: `${box.left * 100}%`, width: `${box.width * 100}%` }}
              onClick={() => {
                setChosen(box.node);
                setZoomed(wayTo(box));
              }}
            >
              {box.width >= MIN_LABELLED_WIDTH && box.node.label}
            </button>
          ))}
        </fieldset>
      </div>
    </>
  );
}
