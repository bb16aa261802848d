// Requests that fetch will not send.
import { connect } from 'node:net';

/** Writes `text` to a service and gives the first whole answer, without ending the request. */
export function exchange(url: string, text: string): Promise<{ status: number; body: string }> {
  return new Promise((resolve, reject) => {
    const { hostname, port } = new URL(url);
    const socket = connect(Number(port), hostname).setEncoding('latin1');
    let received = '';
    socket.on('error', reject).on('data', (chunk) => {
      received += chunk;
      const [head = '', body] = received.split('\r\n\r\n');
      if (body === undefined || body.length < Number(/content-length: (\d+)/i.exec(head)?.[1] ?? 0)) return;
      resolve({ status: Number(head.split(' ')[1]), body });
      socket.destroy();
    });
    socket.write(text);
  });
}

export function head(line: string, headers: Record<string, string | number>): string {
  const lines = Object.entries({ host: 'localhost', ...headers }).map(([name, value]) => `${name}: ${value}\r\n`);
  return `${line} HTTP/1.1\r\n${lines.join('')}\r\n`;
}
