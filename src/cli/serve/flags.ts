// The flags of `guardzone serve` that are about the process. Those about the service are in `../serve-flags.ts`.
import type { ServiceOptions } from '../../service/options.ts';
import { onOff, text } from '../../support/option-kinds.ts';
import type { Flags } from '../flags.ts';

export interface LaunchOptions {
  pidfile: string;
  daemon: boolean;
  noClose: boolean;
  noChdir: boolean;
  user: string;
  group: string;
}

export type ServeOptions = Partial<ServiceOptions & LaunchOptions>;

export const LAUNCH_FLAGS: Flags<LaunchOptions> = {
  pidfile: { name: 'pidfile', placeholder: 'FILE', ...text, help: 'Holds the pid, locked, for "status" and "stop"' },
  daemon: { name: 'daemon', ...onOff, help: 'Detach, and return once the service is ready' },
  noClose: { name: 'no-close', ...onOff, help: 'With --daemon: keep the standard streams, and so the log' },
  noChdir: { name: 'no-chdir', ...onOff, help: 'With --daemon: stay in this directory' },
  user: { name: 'user', placeholder: 'NAME', ...text, help: 'Become this user before any script runs' },
  group: { name: 'group', placeholder: 'NAME', ...text, help: "Take this group, and no other (the user's own)" },
};
