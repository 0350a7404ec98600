// What a file is, told from its name and content, so that a report is not written over a user's work.

import { basename, dirname } from 'node:path';
import { realPath } from '../files/identity.js';
import { readText, type TextFile } from '../files/read.js';
import { parseSource } from '../files/source.js';
import { arrayOr, isObject, type JsonObject, objectOr } from '../json/value.js';
import { unlessBadInput } from '../problem.js';
import { CONFIG_NAME } from '../suite/config.js';
import { AEGIS_CONFIG_NAMES } from '../suite/dialects/detect.js';
import { hasSpecName, isMarkdown } from '../suite/markdown/names.js';
import { isReplaceable } from './earlier-reports.js';

interface FileKind {
  /** As a message names it: "a suite". */
  name: string;
  /** A user's own reporter might have written such a file. A built-in one never does. */
  isGuess?: true;
}

export const SOURCE_CODE = /\.([cm]?[jt]sx?|py|go|rs|rb|java|kt|cs|php|swift|exs?|sh|c|cpp|h)$/;

const SUITE_KEYS = ['$schema', 'server', 'matchers', 'setup', 'defaults', 'variables', 'beforeAll'];
const CALL_KEYS = ['tool', 'resource', 'prompt', 'list', 'method', 'request', 'command', 'steps', 'expect'];
/** Front matter that describes a server, or a block of tests. */
const SPEC_PART = /^---\r?\n(.*\r?\n)*?(server|workspace|upstreams):|^\s*(```|~~~)mcp-jest\s/m;
const TELLING_KEY = /\b(tests|servers?|mcpServers|command|baselineVersion|contractVersion|recordingVersion)["']?\s*:/;

function kindOfValue(value: JsonObject): FileKind | undefined {
  const { tests, server } = value;
  if ('baselineVersion' in value) return { name: 'a baseline' };
  if ('contractVersion' in value) return { name: 'a contract' };
  if ('recordingVersion' in value) return { name: 'a recording' };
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
  if (isMarkdown(file) && SPEC_PART.test(text)) return { name: 'a Markdown spec' };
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
  if (isReplaceable(file)) return undefined;
  if (paths.some(hasSpecName)) return { name: 'a Markdown spec' };
  if (isNamed(/.\.mcp\.(json|ya?ml)$/)) return { name: 'a suite' };
  const content = unlessBadInput(() => readText(file));
  const kind = content && kindOfContent(file, content);
  if (kind) return kind;
  if (isNamed(/^\.env\.|\.env$/)) return { name: 'an envFile', isGuess: true };
  if (isNamed(/^package(-lock)?\.json$/)) return { name: "a package's manifest" };
  return isNamed(SOURCE_CODE) ? { name: 'source code', isGuess: true } : undefined;
}
