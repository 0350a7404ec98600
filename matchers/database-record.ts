import type { Matcher } from '../src/matchers/types.js';
import { only, option } from './options.js';

interface Options {
  /** From `setup`: a client such as those of `pg` and PGlite. */
  connection?: { query(sql: string, parameters: unknown[]): Promise<{ rows: unknown[] }> };
  table?: string;
  idField?: string;
  checkExists?: boolean;
}

const quote = (identifier: string) => `"${identifier.replaceAll('"', '""')}"`;

export const databaseRecord: Matcher<Options> = async (value, options) => {
  const { connection, table, idField = 'id', checkExists = true } = options;
  if (typeof connection?.query !== 'function') {
    throw new Error(
      'it needs a "connection". Return { matcherOptions: { databaseRecord: { connection } } } from "setup".',
    );
  }
  if (!table) throw new Error('it needs the option "table".');
  if (typeof value === 'object') throw new Error('the value must be a string, a number or a boolean.');
  const sql = `SELECT 1 FROM ${table.split('.').map(quote).join('.')} WHERE ${quote(idField)} = $1 LIMIT 1`;
  const { rows } = await connection.query(sql, [typeof value === 'bigint' ? String(value) : value]);
  const message = `expected ${checkExists ? 'a' : 'no'} row in ${table} with ${idField} = ${value}`;
  return { matches: rows.length > 0 === checkExists, message };
};
databaseRecord.optionsSchema = only(
  {
    connection: { description: 'A database client, from setup.' },
    table: { description: 'The table to look in.', type: 'string' },
    idField: option('string', 'The column that holds the value. The default is id.'),
    checkExists: option('boolean', 'false demands that there is no such row.'),
  },
  ['table'],
);
