// Node does not close a response that is still waiting behind another when their connection goes. Its job would run on
// for nobody, and what it holds would count against its tenant for ever.
import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

const waitingOn = new WeakMap<Socket, Set<ServerResponse>>();

function watch(socket: Socket): Set<ServerResponse> {
  const waiting = new Set<ServerResponse>();
  waitingOn.set(socket, waiting);
  socket.once('close', () => {
    for (const response of waiting) response.destroy().emit('close');
  });
  return waiting;
}

export function closeWithConnection(response: ServerResponse): void {
  if (response.socket !== null) return;
  const { socket } = response.req;
  const waiting = waitingOn.get(socket) ?? watch(socket);
  waiting.add(response.once('socket', () => waiting.delete(response)));
}
