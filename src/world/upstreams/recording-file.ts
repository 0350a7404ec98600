// The stored format of a recording.
import { displayPath } from '../../files/read.js';
import { problemAt, readSource, type Source } from '../../files/source.js';
import { writeAtomically } from '../../files/write.js';
import { preview } from '../../json/preview.js';
import { stringifyCompactly } from '../../json/stringify.js';
import { child, descend, isObject, isString, type Json, type JsonObject, type Segment } from '../../json/value.js';
import { InputError } from '../../problem.js';
import { formatSize } from '../../text/quantity.js';
import { whyNotHeader } from './answer.js';
import type { Exchange } from './exchange.js';

const VERSION = 1;
const MAX_RECORDING_SIZE = 64 * 2 ** 20;

export const HOW_TO_REPLACE = 'Restore the file, or delete it and run with --record-upstreams.';

/** By upstream, in the order in which the requests arrived. */
export type Exchanges = Map<string, Exchange[]>;

export interface Recorded {
  /** What arrived while no test ran, as at the server's start. */
  outsideTests: Exchanges;
  tests: Map<string, Exchanges>;
}

type Shape = Record<string, (value: Json | undefined) => boolean>;

const optional = (isValid: (value: Json) => boolean) => (value: Json | undefined) =>
  value === undefined || isValid(value);

const areHeaders = (value: Json) =>
  isObject(value) &&
  Object.entries(value).every(([name, texts]) =>
    [texts].flat().every((text) => isString(text) && !whyNotHeader(name, text)),
  );

const FILE: Shape = { recordingVersion: () => true, outsideTests: optional(isObject), tests: isObject };
const EXCHANGE: Shape = { request: isObject, response: isObject };
const REQUEST: Shape = {
  method: isString,
  path: isString,
  query: optional(isObject),
  headers: optional(isObject),
  body: () => true,
};
const RESPONSE: Shape = {
  status: (value) => Number.isInteger(value) && Number(value) >= 200 && Number(value) <= 999,
  headers: optional(areHeaders),
  json: () => true,
  text: optional(isString),
  base64: optional((value) => isString(value) && /^[A-Za-z0-9+/]*={0,2}$/.test(value)),
};

const damage = (source: Source, path: Segment[], cause: string) =>
  new InputError(problemAt({ source, path }, `The recording is damaged: ${cause}.`, HOW_TO_REPLACE));

function objectAt(source: Source, path: Segment[]): JsonObject {
  const value = descend(source.value, ...path);
  if (!isObject(value)) throw damage(source, path, 'an object belongs here');
  return value;
}

function checkShape(source: Source, path: Segment[], shape: Shape): JsonObject {
  const value = objectAt(source, path);
  const unknown = Object.keys(value).find((key) => !Object.hasOwn(shape, key));
  if (unknown !== undefined) throw damage(source, [...path, unknown], `${preview(unknown)} does not belong here`);
  for (const [key, isValid] of Object.entries(shape)) {
    if (isValid(value[key])) continue;
    if (value[key] === undefined) throw damage(source, path, `"${key}" is missing`);
    throw damage(source, [...path, key], `"${key}" cannot be ${preview(value[key])}`);
  }
  return value;
}

function readExchange(source: Source, path: Segment[]): Exchange {
  const exchange = checkShape(source, path, EXCHANGE);
  checkShape(source, [...path, 'request'], REQUEST);
  checkShape(source, [...path, 'response'], RESPONSE);
  return exchange as Exchange;
}

function readExchanges(source: Source, path: Segment[]): Exchanges {
  const lists = Object.entries(objectAt(source, path)).map(([name, list]) => {
    if (!Array.isArray(list)) throw damage(source, [...path, name], 'a list belongs here');
    return [name, list.map((_, index) => readExchange(source, [...path, name, index]))] as const;
  });
  return new Map(lists);
}

/** Throws an InputError. */
export function readRecorded(file: string): Recorded {
  const source = readSource(file, undefined, MAX_RECORDING_SIZE);
  const version = child(source.value, 'recordingVersion');
  if (typeof version === 'number' && version > VERSION) {
    const message = `This recording has version ${version}, and only ${VERSION} is known.`;
    throw new InputError(problemAt({ source, path: ['recordingVersion'] }, message, 'Upgrade mcp-jest.'));
  }
  if (version !== VERSION) throw damage(source, [], `it has no "recordingVersion": ${VERSION}`);
  const { outsideTests } = checkShape(source, [], FILE);
  const labels = Object.keys(objectAt(source, ['tests']));
  return {
    outsideTests: outsideTests ? readExchanges(source, ['outsideTests']) : new Map(),
    tests: new Map(labels.map((label) => [label, readExchanges(source, ['tests', label])])),
  };
}

/** Throws an InputError. */
export function writeRecorded(file: string, { outsideTests, tests }: Recorded): void {
  const content = {
    recordingVersion: VERSION,
    ...(outsideTests.size > 0 && { outsideTests: Object.fromEntries(outsideTests) }),
    tests: Object.fromEntries([...tests].map(([label, exchanges]) => [label, Object.fromEntries(exchanges)])),
  };
  const text = `${stringifyCompactly(content)}\n`;
  if (Buffer.byteLength(text) > MAX_RECORDING_SIZE) {
    throw new InputError({
      file: displayPath(file),
      message: `The recording was not saved, because it is larger than the limit of ${formatSize(MAX_RECORDING_SIZE)}.`,
      mend: 'Split the suite, or answer the largest requests with routes that name a "file".',
    });
  }
  writeAtomically(file, text);
}
