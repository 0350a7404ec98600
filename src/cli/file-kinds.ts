// What a file is, told from its name and content, so that a report is not written over a user's work.

import { closeSync, openSync, readSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { plainFileAt, realPath } from '../files/identity.js';
import { readText, type TextFile } from '../files/read.js';
import { parseSource } from '../files/source.js';
import { arrayOr, isObject, type JsonObject, objectOr } from '../json/value.js';
import { unlessBadInput } from '../problem.js';
import { CONFIG_NAME } from '../suite/config.js';
import { AEGIS_CONFIG_NAMES } from '../suite/dialects/detect.js';

interface FileKind {
  /** As a message names it: "a suite". */
  name: string;
  /** A user's own reporter might have written such a file. A built-in one never does. */
  isGuess?: true;
}

export const SOURCE_CODE = /\.([cm]?[jt]sx?|py|go|rs|rb|java|kt|cs|php|swift|exs?|sh|c|cpp|h)$/;

const REPORT_START =
  /^(\{\s*"version": 1,\s*"success"|<\?xml.*\s*<testsuites|<!doctype html>[\s\S]*<title>mcp-jest:|TAP version|# mcp-jest: )/;
const SUITE_KEYS = ['$schema', 'server', 'matchers', 'setup', 'defaults', 'variables', 'beforeAll'];
const CALL_KEYS = ['tool', 'resource', 'prompt', 'list', 'method', 'request', 'command', 'steps', 'expect'];
const TELLING_KEY = /\b(tests|servers?|mcpServers|command|baselineVersion|contractVersion)["']?\s*:/;

/** Whether a built-in reporter wrote it. Only the start is read, as a report can be large. */
export function isReport(file: string): boolean {
  if (!plainFileAt(file)) return false;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    const start = Buffer.alloc(1024);
    return REPORT_START.test(start.toString('utf8', 0, readSync(descriptor, start)));
  } catch {
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function kindOfValue(value: JsonObject): FileKind | undefined {
  const { tests, server } = value;
  if ('baselineVersion' in value) return { name: 'a baseline' };
  if ('contractVersion' in value) return { name: 'a contract' };
  if ('mcpServers' in value || isObject(value.servers) || isObject(objectOr(value.mcp).servers))
    return { name: "a client's config", isGuess: true };
  const makesCalls = arrayOr(tests)
    .map(objectOr)
    .some((test) => !('status' in test) && CALL_KEYS.some((key) => key in test));
  if (makesCalls || ['tools', 'resources', 'prompts'].some((key) => key in objectOr(tests))) return { name: 'a suite' };
  if (Array.isArray(tests) && SUITE_KEYS.some((key) => key in value)) return { name: 'a suite' };
  if (isObject(server) || typeof value.command === 'string') return { name: 'a config', isGuess: true };
  return undefined;
}

function kindOfContent(file: string, content: TextFile): FileKind | undefined {
  const { text } = content;
  if (text.startsWith('#!')) return { name: 'a script', isGuess: true };
  if (/^(\s*#.*\n)*\s*(export )?[A-Z_][A-Z\d_]* *=/.test(text.slice(0, 4096).replace(/\s*[\r\n]\s*/g, '\n')))
    return { name: 'an envFile', isGuess: true };
  if (!TELLING_KEY.test(text)) return undefined;
  const source = unlessBadInput(() => parseSource(file, content, []));
  if (source) return kindOfValue(objectOr(source.value));
  // A suite with a syntax error is still someone's work. A log of events also has "tests", but with their times.
  const isBrokenSuite = /^tests:/m.test(text) || (/^\s*[{/]/.test(text) && /"tests"\s*:\s*\[/.test(text));
  return isBrokenSuite && !text.includes('"durationMs"') ? { name: 'a suite', isGuess: true } : undefined;
}

/** Nothing when there is no such file, or it is an earlier report, or it is of no kind that we read. */
export function kindOf(file: string): FileKind | undefined {
  const paths = [file, realPath(file)];
  const isNamed = (pattern: RegExp) => paths.some((path) => pattern.test(basename(path)));
  if (paths.some((path) => [CONFIG_NAME, ...AEGIS_CONFIG_NAMES].includes(basename(path)))) return { name: 'a config' };
  if (paths.some((path) => dirname(path).endsWith('.snap'))) return { name: 'a snapshot' };
  if (!plainFileAt(file)?.size || isReport(file)) return undefined;
  if (isNamed(/.\.mcp\.(json|ya?ml)$/)) return { name: 'a suite' };
  const content = unlessBadInput(() => readText(file));
  const kind = content && kindOfContent(file, content);
  if (kind) return kind;
  if (isNamed(/^\.env\.|\.env$/)) return { name: 'an envFile', isGuess: true };
  if (isNamed(/^package(-lock)?\.json$/)) return { name: "a package's manifest" };
  return isNamed(SOURCE_CODE) ? { name: 'source code', isGuess: true } : undefined;
}
