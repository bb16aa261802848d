// A heap's graph as a `.heapsnapshot`, the JSON that Chrome's DevTools opens. It reads the keys in this order.
import { LINK_KIND, LINK_KIND_BITS } from '../../sandboxes/graph/format.ts';
import type { PackedGraph } from '../../sandboxes/graph/packed.ts';

const NODE_FIELDS = ['type', 'name', 'id', 'self_size', 'edge_count'];
/** DevTools groups the nodes of the type `object` by their names. */
const NODE_TYPES = [
  ...['hidden', 'array', 'string', 'object', 'code', 'closure', 'regexp', 'number', 'native', 'synthetic'],
  ...['concatenated string', 'sliced string', 'symbol', 'bigint', 'object shape'],
];
const EDGE_TYPES = ['context', 'element', 'property', 'internal', 'hidden', 'shortcut', 'weak'];
const EDGE_TYPE_OF_KIND = {
  [LINK_KIND.named]: EDGE_TYPES.indexOf('property'),
  [LINK_KIND.element]: EDGE_TYPES.indexOf('element'),
  [LINK_KIND.hidden]: EDGE_TYPES.indexOf('internal'),
  [LINK_KIND.weak]: EDGE_TYPES.indexOf('weak'),
} as Record<number, number>;

const META = {
  node_fields: NODE_FIELDS,
  node_types: [NODE_TYPES, 'string', 'number', 'number', 'number'],
  edge_fields: ['type', 'name_or_index', 'to_node'],
  edge_types: [EDGE_TYPES, 'string_or_number', 'node'],
};

export function* heapSnapshotPieces({ nodeCount, linkCount, strings, node, link }: PackedGraph): Generator<string> {
  const snapshot = { meta: META, node_count: nodeCount, edge_count: linkCount, trace_function_count: 0 };
  yield `{"snapshot":${JSON.stringify(snapshot)},\n"nodes":[`;
  const [rootType, objectType] = [NODE_TYPES.indexOf('synthetic'), NODE_TYPES.indexOf('object')];
  for (let row = 0; row < nodeCount; row++) {
    const type = row === 0 ? rootType : `,${objectType}`;
    yield `${type},${node(row, 'name')},${node(row, 'id')},${node(row, 'bytes')},${node(row, 'links')}\n`;
  }
  yield '],\n"edges":[';
  for (let row = 0; row < linkCount; row++) {
    const label = link(row, 'label');
    const type = EDGE_TYPE_OF_KIND[label & ((1 << LINK_KIND_BITS) - 1)];
    yield `${row === 0 ? '' : ','}${type},${label >>> LINK_KIND_BITS},${link(row, 'target') * NODE_FIELDS.length}\n`;
  }
  yield '],\n"strings":[';
  for (const [index, text] of strings.entries()) yield `${index === 0 ? '' : ',\n'}${JSON.stringify(text)}`;
  yield ']}\n';
}
