// A test's `files` and `changedFiles`.
import { existsSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { evaluate, type MatchContext } from '../../expect/evaluate.js';
import { toFailures } from '../../expect/failures.js';
import type { Expectation } from '../../expect/tree.js';
import { inside, type Located, problemAt } from '../../files/source.js';
import { formatPath } from '../../json/path.js';
import { preview } from '../../json/preview.js';
import { stringifyJson } from '../../json/stringify.js';
import { fill, fillText, mentions } from '../../json/template.js';
import { deepEqual, isString, objectOr } from '../../json/value.js';
import type { Failure } from '../../results.js';
import { someOf } from '../../text/words.js';
import type { KeyReader, Watch } from '../model.js';
import { changesBetween, type Scan, scanFolder } from './changes.js';
import { type FileCheck, judgeContent, readContent } from './file-content.js';
import { GLOB_ADVICE, globMatches, isPlainlyGlob, mayBeGlob } from './globs.js';
import { type NamedPath, nearMissAdvice, pathsIn, spellingAdvice } from './listed-paths.js';
import { readPathInWorkspace } from './paths.js';
import type { WorkspaceSpec } from './spec.js';

export interface FileChecks {
  files: FileCheck[];
  changedFiles?: ChangesCheck;
}

interface ChangesCheck {
  expectation: Expectation;
  paths: NamedPath[];
}

/** Such a name is meant as it is, however odd. */
const startsWithFile = (workspace: WorkspaceSpec | undefined, path: string) =>
  workspace?.files.some((file) => file.path === path) ||
  (workspace?.from !== undefined && existsSync(resolve(workspace.from, path)));

/** Why a key of `files` seems to name no real file, and what to write. */
function doubtAbout(key: string): [string, string] | undefined {
  if (isPlainlyGlob(key)) return ['"files" takes no glob', GLOB_ADVICE];
  if (sep === '\\' || !key.includes('\\')) return undefined;
  return ['a backslash does not separate names here', `Write ${JSON.stringify(key.replaceAll('\\', '/'))}.`];
}

function readFiles(written: Located, workspace: WorkspaceSpec | undefined, reader: KeyReader): FileCheck[] {
  return Object.entries(objectOr(written.value)).flatMap(([key, source]) => {
    const location = inside(written.location, key);
    const path = workspace ? readPathInWorkspace(key, location, reader) : fillText(key, reader.variables);
    const allowsAbsence = /"\$?present":false|"\$?not":\{"\$?present":true/.test(stringifyJson(source));
    const [doubt, advice] = (allowsAbsence && !startsWithFile(workspace, path ?? key) && doubtAbout(key)) || [];
    if (doubt)
      reader.warnings.push(
        problemAt(
          location,
          `This check looks for one file named ${JSON.stringify(key)}, because ${doubt}.`,
          advice,
          'key',
        ),
      );
    const expectation = reader.expectation(source, location);
    const keepsLineEnds = mentions(expectation.root.source, '\r') || mentions(source, '\\r');
    return path === undefined ? [] : [{ path, expectation, keepsLineEnds }];
  });
}

function readChanges(
  { value, location }: Located,
  workspace: WorkspaceSpec | undefined,
  reader: KeyReader,
): ChangesCheck {
  const paths = pathsIn(fill(value, reader.variables));
  // A path that must be in the list fails by itself, and may be one of several spellings that are allowed.
  for (const named of paths.filter(({ isNegated }) => isNegated)) {
    const advice = spellingAdvice(named, '{{workspace}}');
    if (!advice || workspace?.files.some(({ path }) => path === named.text)) continue;
    const message = `No path in "changedFiles" is written like ${JSON.stringify(named.text)}, so this check cannot fail.`;
    reader.warnings.push(problemAt(inside(location, ...named.at), message, advice));
  }
  return { expectation: reader.expectation(value, location), paths };
}

export function readFileChecks(
  { files, changedFiles }: { files?: Located; changedFiles?: Located },
  workspace: WorkspaceSpec | undefined,
  reader: KeyReader,
): FileChecks {
  if (changedFiles && !workspace) {
    const advice = 'Add "workspace": true to the suite, and give {{workspace}} to the server.';
    reader.problems.push(problemAt(changedFiles.location, '"changedFiles" needs a workspace.', advice, 'key'));
  }
  return {
    files: files ? readFiles(files, workspace, reader) : [],
    changedFiles: changedFiles && readChanges(changedFiles, workspace, reader),
  };
}

/** A list that is not in order can never be right. */
function orderAdvice({ root: { source } }: Expectation): string | undefined {
  if (!Array.isArray(source) || !source.every(isString)) return undefined;
  const sorted = source.toSorted();
  return deepEqual(source, sorted) ? undefined : `The list is sorted, so write yours as ${preview(sorted, 300)}.`;
}

/** Only the run shows that a path names a folder, or that a captured one is absolute. */
function missedChanges(paths: NamedPath[], changed: string[], folder: string): Failure[] {
  return paths.flatMap((named) => {
    const advice = named.isNegated ? nearMissAdvice(named, changed, folder) : undefined;
    const message = `expected no change to ${JSON.stringify(named.text)}, which changed but is not listed in that form`;
    return advice ? [{ path: 'changedFiles', message, mend: advice }] : [];
  });
}

async function judgeChanges(
  { expectation: expected, paths }: ChangesCheck,
  { before, after, folder }: { before: Scan; after: Scan; folder: string },
  context: MatchContext,
): Promise<Failure[]> {
  const error = before.error ?? after.error;
  if (error) return [{ path: 'changedFiles', message: `part of the workspace cannot be read (${error})` }];
  const changes = changesBetween(before, after);
  const changed = [...changes.keys()];
  const mismatches = toFailures(await evaluate(expected, changed, context), ['changedFiles']);
  const failures = [...mismatches, ...missedChanges(paths, changed, folder)];
  const misspelled = paths.filter(({ text, isNegated }) => !isNegated && !changes.has(text));
  const spelling = misspelled.map((named) => spellingAdvice(named, folder) ?? nearMissAdvice(named, changed, folder));
  const last = failures.at(-1);
  const happened = [...changes].map(([path, change]) => `${change} ${JSON.stringify(path)}`);
  const summary =
    changes.size === 0 ? 'No file has other content than before the test.' : `The test ${someOf(happened)}.`;
  if (last) last.mend = [last.mend, summary, spelling.find(Boolean), orderAdvice(expected)].filter(Boolean).join('\n');
  return failures;
}

/** Call it before the test's call, since `changedFiles` compares with what is there now. */
export async function watchFiles({ files, changedFiles }: FileChecks, folder: string): Promise<Watch> {
  const before = changedFiles && (await scanFolder(folder));
  const globs = new Set(files.filter(({ path }) => mayBeGlob(path) && !existsSync(resolve(folder, path))));
  return {
    async look() {
      const contents = files.map((check) => {
        const content = readContent(resolve(folder, check.path));
        const asGlob = content.kind === 'missing' && globs.has(check) ? globMatches(check.path, folder) : undefined;
        return { check, content, asGlob };
      });
      const after = changedFiles && (await scanFolder(folder));
      return {
        async judge(matchContext) {
          const failures: Failure[] = [];
          for (const { check, content, asGlob } of contents) {
            if (asGlob) failures.push({ path: formatPath(['files', check.path]), message: asGlob, mend: GLOB_ADVICE });
            else failures.push(...(await judgeContent(check, content, matchContext())));
          }
          if (changedFiles && before && after)
            failures.push(...(await judgeChanges(changedFiles, { before, after, folder }, matchContext())));
          return { unexpected: [], failures };
        },
      };
    },
  };
}
