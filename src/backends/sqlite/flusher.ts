// Flushes SQLite's log to the disk soon after each commit, without making any commit wait. That bounds what a power cut
// can lose, and leaves little to flush for the checkpoints, which do hold up commits.
import { open } from 'node:fs/promises';

const FLUSH_AFTER_MS = 200;

export class Flusher {
  readonly #logPath: string;
  #state: 'clean' | 'due' | 'flushing' = 'clean';

  constructor(databasePath: string) {
    this.#logPath = `${databasePath}-wal`;
  }

  noteCommit(): void {
    const wasClean = this.#state === 'clean';
    this.#state = 'due';
    if (wasClean) this.#plan();
  }

  #plan(): void {
    setTimeout(async () => {
      this.#state = 'flushing';
      // A disk that fails here fails the next checkpoint too.
      await this.#flush().catch(() => {});
      if (this.#state === 'flushing') this.#state = 'clean';
      else this.#plan();
    }, FLUSH_AFTER_MS).unref();
  }

  /** Closing a file drops the process's locks on it, but SQLite takes none on the log. */
  async #flush(): Promise<void> {
    const file = await open(this.#logPath, 'r+');
    await file.datasync().finally(() => file.close());
  }
}
