// The flags of `guardzone run`.
import { type Kind, key, milliseconds, onOff, sizeFrom, text, wholeNumber } from '../../support/option-kinds.ts';
import type { Flags } from '../flags.ts';

export interface RunFlags {
  language: string;
  memoryBytes: number;
  timeMs: number;
  steps: number;
  outputBytes: number;
  input: string;
  stdin: boolean;
  modules: string[];
  dir: string;
  env: [name: string, value: string][];
  out: string;
  seed: number;
  dump: boolean;
  trace: boolean;
  leaks: boolean;
  holders: boolean;
  profile: boolean;
  debug: object;
  json: boolean;
  url: URL;
  script: string;
  key: string;
}

const count = wholeNumber(1, Number.MAX_SAFE_INTEGER);

const jsonObject: Kind<object> = {
  expected: 'a JSON object such as {"rawMemory":true}',
  parse(given) {
    try {
      return given.trimStart().startsWith('{') ? JSON.parse(given) : null;
    } catch {
      return null;
    }
  },
};

const url: Kind<URL> = {
  expected: 'a URL such as http://127.0.0.1:8080',
  parse(given) {
    const whole = given.includes('://') ? given : `http://${given}`;
    return /^https?:/i.test(whole) && URL.canParse(whole) ? new URL(whole) : null;
  },
};

export const RUN_FLAGS: Flags<RunFlags> = {
  language: {
    name: 'language',
    placeholder: 'NAME',
    ...text,
    help: 'lua5.4, lua5.3, lua5.1 or tcl8.6 (by the extension)',
  },
  memoryBytes: { name: 'memory', placeholder: 'SIZE', ...sizeFrom('1 byte'), help: 'Memory limit (16MiB)' },
  timeMs: { name: 'time-ms', placeholder: 'N', ...milliseconds(1, Number.MAX_SAFE_INTEGER), help: 'Time limit (5000)' },
  steps: { name: 'steps', placeholder: 'N', ...count, help: 'Limit on metering steps (none)' },
  outputBytes: { name: 'max-output', placeholder: 'SIZE', ...sizeFrom('0 bytes'), help: 'Output limit (1MiB)' },
  input: { name: 'input', placeholder: 'JSON|@FILE', ...text, help: 'The value of the script\'s "input"' },
  stdin: { name: 'stdin', ...onOff, help: 'Pass standard input on (if the script mentions it)' },
  modules: {
    name: 'module',
    placeholder: '[NAME=]PATH',
    expected: 'a file or a folder, or NAME=PATH',
    parse: (given) => (given === '' ? null : [given]),
    repeats: true,
    help: "A file, or a folder's scripts, for require or source; may be repeated",
  },
  dir: { name: 'dir', placeholder: 'DIR', ...text, help: "Send all of this folder, less .git, as the script's own" },
  env: {
    name: 'env',
    placeholder: 'NAME=VALUE',
    expected: 'NAME=VALUE',
    parse(given) {
      const [, name, value = ''] = /^([^=]+)=(.*)$/s.exec(given) ?? [];
      return name === undefined ? null : [[name, value]];
    },
    repeats: true,
    help: "A variable of the script's environment; may be repeated",
  },
  out: { name: 'out', placeholder: 'DIR', ...text, help: 'Save the files that the script wrote in this folder' },
  seed: { name: 'seed', placeholder: 'N', ...wholeNumber(0, Number.MAX_SAFE_INTEGER), help: 'Random seed (random)' },
  dump: { name: 'dump', ...onOff, help: 'Print the memory that was in use at the end' },
  trace: { name: 'trace', ...onOff, help: 'Print every allocation and free' },
  leaks: { name: 'leaks', ...onOff, help: 'Print what was never freed' },
  holders: { name: 'holders', ...onOff, help: 'Print who held the memory at the end' },
  profile: { name: 'profile', ...onOff, help: 'Print the steps that each line took, and what it allocated' },
  debug: { name: 'debug', placeholder: 'JSON', ...jsonObject, help: 'More debug options: {"rawMemory":true}' },
  json: { name: 'json', ...onOff, help: 'Print the whole job as JSON, and nothing else' },
  url: { name: 'url', placeholder: 'URL', ...url, help: 'Run it on this service (here, with none)' },
  script: { name: 'script', placeholder: 'ID[@N]', ...text, help: 'Call this stored script there, in place of FILE' },
  key: { name: 'key', secret: true, ...key, help: 'The key for that service' },
};
