// A client picks new multipart boundaries for each request, so they cannot be part of what a recording compares.
import { escapeRegex } from '../../text/regex.js';

const MOST_BOUNDARIES = 100;
const BOUNDARY = String.raw`multipart/(?:[^\r\n]|\r?\n[ \t]){1,500}?\bboundary[ \t]*=[ \t]*(?:"([^"\r\n]{1,200})"|([^\s;"]{1,200}))`;
const OF_BODY = new RegExp(`^${BOUNDARY}`, 'i');
const OF_PART = new RegExp(String.raw`^content-type:[ \t]*${BOUNDARY}`, 'gim');

const boundaryIn = ([, quoted, bare]: RegExpMatchArray) => (quoted ?? bare) as string;

/** Numbers the boundaries of a multipart body, and of the multipart parts in it. Gives nothing for another body. */
export function withFixedBoundaries(bytes: Buffer, type: string): { bytes: Buffer; type: string } | undefined {
  const outer = OF_BODY.exec(type);
  if (!outer) return undefined;
  const text = bytes.toString('latin1');
  const boundaries = [...new Set([outer, ...text.matchAll(OF_PART)].map(boundaryIn))].slice(0, MOST_BOUNDARIES);
  const fixed = (boundary: string) => `boundary-${boundaries.indexOf(boundary) + 1}`;
  const inHeader = (header: string, quoted?: string, bare = '') =>
    header.slice(0, -(quoted ? quoted.length + 2 : bare.length)) + fixed(quoted ?? bare);
  const delimiter = new RegExp(String.raw`^--(${boundaries.map(escapeRegex).join('|')})(?=(?:--)?[ \t]*$)`, 'gm');
  const changed = text.replace(OF_PART, inHeader).replace(delimiter, (_line, boundary) => `--${fixed(boundary)}`);
  return { bytes: Buffer.from(changed, 'latin1'), type: type.replace(OF_BODY, inHeader) };
}
