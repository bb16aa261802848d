// Lua 5.1 with default options, beside the system's `lua5.1`.
import { lua51 } from '../../sandboxes/lua51/index.ts';
import { bootSandbox } from '../../scripts/sandbox.ts';
import { inStockLua, LIMITS, ratioOf, timeWorkload, workloadsIn } from '../lua-workloads.ts';
import { type Figure, geometricMean } from '../suite.ts';

const run = await bootSandbox(lua51);

async function measureFolder(folder: string): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const name of workloadsIn(folder)) {
    const { ours, lua } = await timeWorkload(name, {
      ours: (source) => run(source, { limits: LIMITS }).resultJson,
      lua: (source) => inStockLua('lua5.1', source),
    });
    figures.push(ratioOf(`${name} ÷ lua5.1`, ours, lua));
  }
  const ratio = geometricMean(figures.map((figure) => figure.ratio));
  return [...figures, { name: `geometric mean of ${figures.length} ÷ lua5.1`, ratio, detail: '', atMost: 1.5 }];
}

export async function measure(): Promise<Figure[]> {
  return [...(await measureFolder('')), ...(await measureFolder('more'))];
}
