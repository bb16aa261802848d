// The flags of `guardzone status` and `guardzone stop`.
import { milliseconds, text } from '../support/option-kinds.ts';
import type { Flags } from './flags.ts';

export const DEFAULT_STOP_TIMEOUT_MS = 60_000;

export interface ControlOptions {
  pidfile: string;
  timeoutMs: number;
}

export const STATUS_FLAGS: Flags<ControlOptions> = {
  pidfile: { name: 'pidfile', placeholder: 'FILE', ...text, help: 'The one that "serve" was given' },
};

export const STOP_FLAGS: Flags<ControlOptions> = {
  ...STATUS_FLAGS,
  timeoutMs: {
    name: 'timeout-ms',
    placeholder: 'N',
    ...milliseconds(0, 86_400_000),
    help: `How long to wait before giving up (${DEFAULT_STOP_TIMEOUT_MS})`,
  },
};
