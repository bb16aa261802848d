import type { VNode } from 'preact';
import { download } from '../api/client.ts';
import type { Job } from '../api/types.ts';
import { useAction } from '../ui/hooks.ts';
import { Alert } from '../ui/parts.tsx';

export interface JobFile {
  /** The format, which is all that the button shows. */
  label: string;
  what: string;
  /** After the job's own path. */
  path: string;
  /** After the job's id, in the saved file's name. */
  suffix: string;
}

export function Downloads({ job: { id }, files }: { job: Job; files: JobFile[] }): VNode {
  const saving = useAction();
  return (
    <>
      <div class="downloads" aria-busy={saving.busy}>
        <span class="muted minor" aria-hidden="true">
          Download
        </span>
        {files.map(({ label, what, path, suffix }) => (
          <button
            key={path}
            type="button"
            aria-label={`Download ${what} as ${label}`}
            title={`Download ${what} as ${label}`}
            onClick={() => saving.enqueue(() => download(`jobs/${id}${path}`, id + suffix))}
          >
            {label}
          </button>
        ))}
      </div>
      <Alert error={saving.error} />
    </>
  );
}
