// Files with their sizes, and one button for each.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { sizeOf } from '../api/contents.ts';
import type { Files } from '../api/types.ts';
import { Bytes } from './parts.tsx';
import { PAGE_ROWS, Pager } from './table.tsx';

interface Props {
  label: string;
  files: Files;
  /** What the buttons say. */
  action: string;
  onAction(file: Files[number]): void;
}

export function FileList({ label, files, action, onAction }: Props): VNode {
  const [wantedPage, setPage] = useState(0);
  const page = Math.min(wantedPage, Math.ceil(files.length / PAGE_ROWS) - 1);
  return (
    <>
      <ul class="file-list" aria-label={label}>
        {files.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS).map(([path, contents]) => (
          <li key={path}>
            <code>{path}</code>
            <small>
              <Bytes bytes={sizeOf(contents)} />
            </small>
            <button
              type="button"
              class="link"
              aria-label={`${action} ${path}`}
              onClick={() => onAction([path, contents])}
            >
              {action}
            </button>
          </li>
        ))}
      </ul>
      {files.length > PAGE_ROWS && <Pager page={page} pageRows={PAGE_ROWS} total={files.length} onPage={setPage} />}
    </>
  );
}
