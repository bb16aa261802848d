// `node pause.js NAME SIZE_BYTES`: runs one script of `pauses.ts`, and prints its longest time between two check-ins.
import { MAX_LIMIT_BYTES } from '../../sandboxes/allocator/types.ts';
import { lua53 } from '../../sandboxes/lua53/index.ts';
import { scriptOf, UNSUPERVISED } from '../../scripts/sandbox.ts';
import { PAUSES } from './pauses.ts';

const [name = '', sizeBytes = ''] = process.argv.slice(2);
const source = PAUSES[name];
if (source === undefined) throw new Error(`Name one of: ${Object.keys(PAUSES).join(', ')}`);
const sandbox = lua53.boot(await lua53.load());
let lastMs = performance.now();
let longestMs = 0;

function checkIn(): void {
  longestMs = Math.max(longestMs, performance.now() - lastMs);
  lastMs = performance.now();
}

const script = scriptOf(lua53, source, { args: [sizeBytes], limits: { memoryBytes: MAX_LIMIT_BYTES } });
const { status } = sandbox.run(script, { ...UNSUPERVISED, checkIn });
checkIn();
console.log(JSON.stringify({ status, longestMs }));
