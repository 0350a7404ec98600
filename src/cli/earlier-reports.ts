// Tells a report from other files, since a report is the only thing that a new one may replace.
import { closeSync, openSync, readSync } from 'node:fs';
import { identityOf, plainFileAt } from '../files/identity.js';
import { readText } from '../files/read.js';
import { tryParseJson } from '../json/parse.js';
import { objectOr } from '../json/value.js';
import { unlessBadInput } from '../problem.js';

const REPORT_START =
  /^(\{\s*"version": ?1,\s*"success"|<\?xml.*\s*<testsuites|<!doctype html>[\s\S]*<title>mcp-jest:|TAP version|# mcp-jest: (passed|failed)\s|mcp-jest failed\.\s)/;
const JUNIT_START = /^\s*(<\?xml.*?\?>\s*)?<testsuites?\b/;
/** The last line of the github reporter. */
const GITHUB_END = /(^|\n)Tests: [^\n]*total\s*$/;
/** The summary of the default reporter. Only errors follow it, where a page that quotes it goes on to close the block. */
const TERMINAL_END = /(^|\n)Tests: {5}.*\r?\n(\w+: .*\r?\n){0,3}Time: {6}\d(?![\s\S]*\n(```|~~~))/;

/** Whether it starts as a built-in reporter's document does. Only the start is read, as a report can be large. */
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

/** Also in another encoding, or after a formatter has sorted its keys. */
function isReportText(text: string): boolean {
  if ([REPORT_START, JUNIT_START, GITHUB_END, TERMINAL_END].some((form) => form.test(text))) return true;
  const { version, success, suites } = objectOr(tryParseJson(text));
  return version === 1 && typeof success === 'boolean' && Array.isArray(suites);
}

/** The file is there to take output, whatever it holds already. */
function isForOutput(file: string): boolean {
  const { GITHUB_STEP_SUMMARY: summary } = process.env;
  return /^\/dev\/(std|fd\/)/.test(file) || Boolean(summary && identityOf(summary) === identityOf(file));
}

/** Whether writing there loses nothing but an earlier report. */
export function isReplaceable(file: string): boolean {
  if (!plainFileAt(file)?.size || isForOutput(file) || isReport(file)) return true;
  const text = unlessBadInput(() => readText(file).text);
  return text !== undefined && (text.trim() === '' || isReportText(text));
}
