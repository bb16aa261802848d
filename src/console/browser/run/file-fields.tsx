// The files of a job that is being written: adding them, choosing the main one, and removing them.
import type { VNode } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import type { Files, Language } from '../api/types.ts';
import { FileList } from '../ui/file-list.tsx';
import { formatBytes, plural } from '../ui/format.ts';
import { Alert } from '../ui/parts.tsx';
import type { Draft } from './draft.ts';
import { readPicked } from './picking.ts';
import { totalBytes, withMain, withoutFiles } from './project.ts';

interface Props {
  draft: Draft;
  languages: Language[];
  /** Why the last files were not added. */
  error: Error | undefined;
  onAdd(reading: Promise<Files>): void;
  onChange(change: (draft: Draft) => Draft): void;
}

function Picker({ label, isFolder, onAdd }: { label: string; isFolder: boolean } & Pick<Props, 'onAdd'>): VNode {
  const input = useRef<HTMLInputElement>(null);
  const onChange = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    onAdd(readPicked([...(currentTarget.files ?? [])]));
    // So that the same files can be picked again once they have changed.
    currentTarget.value = '';
  };
  return (
    <>
      <button type="button" onClick={() => input.current?.click()}>
        {label}
      </button>
      <input ref={input} type="file" hidden multiple {...{ webkitdirectory: isFolder }} onChange={onChange} />
    </>
  );
}

export function FileFields({ draft, languages, error, onAdd, onChange }: Props): VNode {
  const { files = [], main = '' } = draft;
  const bytes = useMemo(() => totalBytes(files), [draft.files]);
  return (
    <fieldset class="files">
      <legend>Files</legend>
      <div class="actions">
        <Picker label="Add files" isFolder={false} onAdd={onAdd} />
        <Picker label="Add a folder" isFolder onAdd={onAdd} />
        {files.length === 0 ? (
          <small>or drop them here</small>
        ) : (
          <button type="button" onClick={() => onChange((old) => withoutFiles(old, () => true))}>
            Remove all
          </button>
        )}
      </div>
      <Alert error={error} />
      {files.length > 0 && (
        <>
          <div class="field">
            <label for="main">Main file</label>
            <select
              id="main"
              value={main}
              onChange={({ currentTarget: { value } }) =>
                onChange((old) => withMain(old, value || undefined, languages))
              }
            >
              <option value="">None: a script of its own</option>
              {files.map(([path]) => (
                <option key={path} value={path}>
                  {path}
                </option>
              ))}
            </select>
          </div>
          <details>
            <summary>
              {plural(files.length, 'file')}, {formatBytes(bytes)}
            </summary>
            <FileList
              label="Files to send"
              files={files}
              action="Remove"
              onAction={([removed]) => onChange((old) => withoutFiles(old, (path) => path === removed))}
            />
          </details>
        </>
      )}
    </fieldset>
  );
}
