// Reads a Redis URL. It may hold a password, so no message repeats any of it but the host and the port.

export interface Address {
  host: string;
  port: number;
  db: number;
  tls: boolean;
  username: string | undefined;
  password: string | undefined;
}

const DEFAULT_PORT = 6379;

function malformed(fault: string): Error {
  const form = 'It must look like redis://[USER:PASSWORD@]HOST[:PORT][/DB], or rediss:// for TLS';
  return new Error(`The Redis URL ${fault}. ${form}, with any of @ / ? # % in the password percent-encoded.`);
}

function decode(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    throw malformed('has a stray % in its user or password');
  }
}

export function parseAddress(text: string): Address {
  // A URL that was read from a file often ends in a line break, which this ignores.
  if (!URL.canParse(text)) throw malformed('cannot be read');
  const { protocol, hostname, port, pathname, search, hash, username, password } = new URL(text);
  if (protocol !== 'redis:' && protocol !== 'rediss:') throw malformed('has the wrong scheme');
  if (hostname === '') throw malformed('has no host');
  if (search !== '' || hash !== '') throw malformed('has a query or a fragment');
  if (!/^\/?\d{0,9}$/.test(pathname)) throw malformed('has a path that is not a database number');
  return {
    host: hostname.replace(/^\[|\]$/g, ''),
    port: port === '' ? DEFAULT_PORT : Number(port),
    db: Number(pathname.slice(1)),
    tls: protocol === 'rediss:',
    username: decode(username),
    password: decode(password),
  };
}

/** Fit for a log. */
export function nameAddress({ host, port, db }: Address): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}/${db}`;
}
