import { PGlite } from '@electric-sql/pglite';

/** @type {import('mcp-jest').Setup} */
export default async function setup() {
  const connection = await PGlite.create();
  await connection.exec(`
    CREATE TABLE warehouse (isbn text PRIMARY KEY);
    INSERT INTO warehouse VALUES ('9780141439518'), ('9780141439587');
  `);
  return { matcherOptions: { databaseRecord: { connection } }, teardown: () => connection.close() };
}
