// docs/reference/json-report.md has a table for each object of the report, with the fields that src/results.ts gives it.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inRepo } from '../support/project.js';

/** The heading under which each interface is described. */
const HEADINGS = {
  Report: 'Report',
  Summary: 'Summary',
  SnapshotCounts: 'Snapshot counts',
  SnapshotChange: 'Snapshot change',
  ChangeExample: 'Change example',
  RunCommand: 'Command',
  SuiteHeading: 'Suite',
  SuiteResult: 'Suite',
  KeptSnapshots: 'Kept snapshots',
  KeptWorkspace: 'Kept workspace',
  RecordingOutcome: 'Recording',
  UnsavedTest: 'Unsaved test',
  TestResult: 'Test',
  Failure: 'Failure',
  Performance: 'Performance',
  BothSides: 'Both sides',
  BudgetResult: 'Budget',
  Timing: 'Timing',
  Strength: 'Strength',
  RequestStrength: 'Request strength',
  ServerStrength: 'Server strength',
  ToolStrength: 'Tool strength',
  TestStrength: 'Test strength',
  Coverage: 'Coverage',
  ServerCoverage: 'Server coverage',
  ItemCoverage: 'Item coverage',
  ToolCoverage: 'Item coverage',
  Shard: 'Shard',
};

const read = (path) => readFileSync(inRepo(path), 'utf8');
const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, found]) => found);

function declaredFields() {
  const code = read('src/results.ts').replace(/\/\*[\s\S]*?\*\/|\/\/.*/g, '');
  return [...code.matchAll(/\binterface (\w+)[^{]*\{([\s\S]*?)^\}/gm)].flatMap(([, name, body]) =>
    captures(body, /(\w+)\??:/g).map((field) => `${HEADINGS[name] ?? name}: ${field}`),
  );
}

function documentedFields() {
  const [, ...sections] = read('docs/reference/json-report.md').split(/^## /m);
  return sections.flatMap((section) => {
    const [heading] = section.split(/\r?\n/);
    const firstCells = captures(section, /^\| (`[^|]*)/gm).join('');
    return captures(firstCells, /(\w+)`/g).map((field) => `${heading}: ${field}`);
  });
}

test('the page on the JSON report has every field, and no other', () => {
  expect(declaredFields()).toContain('Report: success');
  expect(documentedFields().sort()).toEqual(declaredFields().sort());
});
