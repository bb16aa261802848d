// `node grow.js NAME LIMIT_BYTES`: runs one growth script in a process of its own, and prints what that took.
import { lua53 } from '../../sandboxes/lua53/index.ts';
import { bootSandbox } from '../../scripts/sandbox.ts';
import { GROWTH } from './growth.ts';

const [name = '', limitBytes = ''] = process.argv.slice(2);
const run = await bootSandbox(lua53);
const residentBytes = process.memoryUsage.rss();
const { status, memory } = run(GROWTH[name] ?? '', { args: [limitBytes], limits: { memoryBytes: Number(limitBytes) } });
const grownBytes = 1024 * process.resourceUsage().maxRSS - residentBytes;
console.log(JSON.stringify({ status, chargedBytes: memory.maximumBytes, grownBytes }));
