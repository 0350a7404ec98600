// The limits on "x-mcp-header", with which a tool asks for an argument to be copied into an HTTP header.

import { formatPath } from '../json/path.js';
import { preview } from '../json/preview.js';
import { subschemas } from '../json/subschemas.js';
import { isString, type Json, type JsonObject, type Segment } from '../json/value.js';
import { isHeaderName } from '../text/http.js';

const KEY = 'x-mcp-header';
const TYPES: Json[] = ['string', 'integer', 'boolean', 'null'];
const HOLD_DATA = ['const', 'default', 'enum', 'examples'];

function whyInvalid({ [KEY]: name, type = [] }: JsonObject, path: Segment[], taken: Set<string>): string | undefined {
  if (!isString(name) || !isHeaderName(name)) return `must be a header's name, not ${preview(name)}`;
  if (taken.has(name.toLowerCase())) return `repeats the name ${preview(name)}, whose case does not count`;
  taken.add(name.toLowerCase());
  if (path.length === 0 || path.some((key, index) => index % 2 === 0 && key !== 'properties'))
    return 'must be on an argument that is reached through "properties" alone';
  if (![type].flat().every((each) => TYPES.includes(each)))
    return `must be on a string, an integer or a boolean, not ${preview(type)}`;
  return undefined;
}

export function headerMismatches(inputSchema: Json | undefined): string[] {
  const taken = new Set<string>();
  // The annotation is out of place under a keyword that we do not know, too.
  const all = subschemas(inputSchema, (keyword) => !HOLD_DATA.includes(keyword));
  return all.flatMap(({ schema, path }) => {
    const reason = KEY in schema && whyInvalid(schema, path, taken);
    return reason ? [`The ${KEY} at ${formatPath(['inputSchema', ...path])} ${reason}`] : [];
  });
}
