// Makes every turn of every loop a step.
import type { AnyNode } from 'acorn';
import type { Change, Script } from './syntax.ts';

/** An expression that counts one step, and may end the job. */
export const STEP = '(--meter.fuel < 0 && meter.tick())';

/** The label of the interpreter's own loop, which a patch makes count further in, where it knows its line. */
const INTERPRETER_LOOP = 'newframe';

const insert = (at: number, text: string): Change => ({ start: at, end: at, text });

function stepsOf(node: AnyNode, script: Script): Change[] {
  if (node.type === 'ForInStatement' || node.type === 'ForOfStatement') {
    return [insert(node.body.start, `{ ${STEP}; `), insert(node.body.end, ' }')];
  }
  if (node.type !== 'ForStatement' && node.type !== 'WhileStatement' && node.type !== 'DoWhileStatement') return [];
  if (node.test) return [insert(node.test.start, `${STEP}, `)];
  // A `for` without a test gets one after the first semicolon of its head.
  const from = (node.type === 'ForStatement' && node.init?.end) || node.start;
  const semicolon = script.tokens.find((token) => token.start >= from && script.textOf(token) === ';');
  return [insert((semicolon as { end: number }).end, ` ${STEP}, true`)];
}

export function withSteps(script: Script): Script {
  const nodes = script.nodes();
  const exempt = nodes.flatMap((node): AnyNode[] =>
    node.type === 'LabeledStatement' && node.label.name === INTERPRETER_LOOP ? [node.body] : [],
  );
  return script.changed(nodes.filter((node) => !exempt.includes(node)).flatMap((node) => stepsOf(node, script)));
}
