// What an upstream sends back.

import { readFile } from 'node:fs/promises';
import type { ServerResponse } from 'node:http';
import { extname } from 'node:path';
import { stringifyJson } from '../../json/stringify.js';
import type { Json } from '../../json/value.js';
import { isHeaderName, isHeaderValue } from '../../text/http.js';

/** They describe the bytes on the wire, so only the sender of those bytes can set them. */
export const FRAMING_HEADERS = ['content-length', 'transfer-encoding'];

/** A timer with a longer delay would fire at once. */
const LONGEST_DELAY = 2 ** 31 - 1;

const TYPES = new Map([
  ['.json', 'application/json'],
  ['.html', 'text/html; charset=utf-8'],
  ['.txt', 'text/plain; charset=utf-8'],
  ['.md', 'text/markdown; charset=utf-8'],
  ['.csv', 'text/csv; charset=utf-8'],
  ['.xml', 'application/xml'],
  ['.pdf', 'application/pdf'],
  ['.png', 'image/png'],
  ['.jpg', 'image/jpeg'],
  ['.jpeg', 'image/jpeg'],
  ['.svg', 'image/svg+xml'],
]);

/** It has at most one of `json`, `text`, `file` and `base64`. */
export interface Answer {
  status: number;
  /** With names in lower case. */
  headers: Record<string, string | string[]>;
  json?: Json;
  text?: string;
  file?: string;
  base64?: string;
  delay?: number;
}

export function whyNotHeader(name: string, value: string): string | undefined {
  if (!isHeaderName(name)) return `${JSON.stringify(name)} cannot be the name of a header.`;
  if (!isHeaderValue(value)) return `The header "${name}" has a line break, or a character beyond Latin-1.`;
  return undefined;
}

async function bodyOf({ json, text, file, base64 }: Answer): Promise<{ bytes: Buffer; type?: string }> {
  if (json !== undefined) return { bytes: Buffer.from(stringifyJson(json)), type: 'application/json' };
  if (text !== undefined) return { bytes: Buffer.from(text), type: 'text/plain; charset=utf-8' };
  if (file === undefined) return { bytes: Buffer.from(base64 ?? '', 'base64') };
  return { bytes: await readFile(file), type: TYPES.get(extname(file).toLowerCase()) ?? 'application/octet-stream' };
}

/** Ends early when the client goes away, so that no timer outlives the upstream. */
function pause(ms: number, response: ServerResponse): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, Math.min(ms, LONGEST_DELAY)).unref();
    response.once('close', () => {
      clearTimeout(timer);
      resolve();
    });
  });
}

/** The reply to HEAD has no body, and tells the length of the one that GET would bring. */
function lengthForHead({ status, headers, json, text, file, base64 }: Answer, bytes: Buffer) {
  const hasBody = [json, text, file, base64].some((body) => body !== undefined) && status !== 204 && status !== 304;
  return headers['content-length'] ?? (hasBody ? bytes.length : undefined);
}

export async function send(answer: Answer, response: ServerResponse): Promise<void> {
  const { bytes, type } = await bodyOf(answer);
  if (answer.delay) await pause(answer.delay, response);
  if (response.destroyed) return;
  response.statusCode = answer.status;
  if (type) response.setHeader('content-type', type);
  for (const [name, value] of Object.entries(answer.headers))
    if (name !== 'content-length') response.setHeader(name, value);
  const length = response.req.method === 'HEAD' ? lengthForHead(answer, bytes) : undefined;
  if (length !== undefined) response.setHeader('content-length', length);
  response.end(bytes);
}
