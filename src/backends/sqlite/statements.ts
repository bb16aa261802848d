import type { Database, Statement } from 'better-sqlite3';

export function prepareAll<Name extends string>(db: Database, sql: Record<Name, string>): Record<Name, Statement> {
  const statements = Object.entries<string>(sql).map(([name, text]) => [name, db.prepare(text)]);
  return Object.fromEntries(statements);
}
