// A test's `files` and `changedFiles`.
import { resolve } from 'node:path';
import { evaluate, type MatchContext } from '../../expect/evaluate.js';
import { toFailures } from '../../expect/failures.js';
import type { Expectation } from '../../expect/tree.js';
import { inside, type Located, problemAt } from '../../files/source.js';
import { preview } from '../../json/preview.js';
import { fillText, mentions } from '../../json/template.js';
import { deepEqual, isString, objectOr } from '../../json/value.js';
import type { Failure } from '../../results.js';
import { someOf } from '../../text/words.js';
import type { KeyReader, Watch } from '../model.js';
import { changesBetween, type Scan, scanFolder } from './changes.js';
import { type FileCheck, judgeContent, readContent } from './file-content.js';
import { readPathInWorkspace } from './paths.js';

export interface FileChecks {
  files: FileCheck[];
  changedFiles?: Expectation;
}

function readFiles(written: Located, hasWorkspace: boolean, reader: KeyReader): FileCheck[] {
  return Object.entries(objectOr(written.value)).flatMap(([key, source]) => {
    const location = inside(written.location, key);
    const path = hasWorkspace ? readPathInWorkspace(key, location, reader) : fillText(key, reader.variables);
    const expectation = reader.expectation(source, location);
    const keepsLineEnds = mentions(expectation.root.source, '\r') || mentions(source, '\\r');
    return path === undefined ? [] : [{ path, expectation, keepsLineEnds }];
  });
}

export function readFileChecks(
  { files, changedFiles }: { files?: Located; changedFiles?: Located },
  hasWorkspace: boolean,
  reader: KeyReader,
): FileChecks {
  if (changedFiles && !hasWorkspace) {
    const advice = 'Add "workspace": true to the suite, and give {{workspace}} to the server.';
    reader.problems.push(problemAt(changedFiles.location, '"changedFiles" needs a workspace.', advice, 'key'));
  }
  return {
    files: files ? readFiles(files, hasWorkspace, reader) : [],
    changedFiles: changedFiles && reader.expectation(changedFiles.value, changedFiles.location),
  };
}

/** A list that is not in order can never be right. */
function orderAdvice({ root: { source } }: Expectation): string | undefined {
  if (!Array.isArray(source) || !source.every(isString)) return undefined;
  const sorted = source.toSorted();
  return deepEqual(source, sorted) ? undefined : `The list is sorted, so write yours as ${preview(sorted, 300)}.`;
}

async function judgeChanges(
  expected: Expectation,
  before: Scan,
  after: Scan,
  context: MatchContext,
): Promise<Failure[]> {
  const error = before.error ?? after.error;
  if (error) return [{ path: 'changedFiles', message: `part of the workspace cannot be read (${error})` }];
  const changes = changesBetween(before, after);
  const failures = toFailures(await evaluate(expected, [...changes.keys()], context), ['changedFiles']);
  const last = failures.at(-1);
  const happened = [...changes].map(([path, change]) => `${change} ${JSON.stringify(path)}`);
  const summary =
    changes.size === 0 ? 'No file has other content than before the test.' : `The test ${someOf(happened)}.`;
  if (last) last.mend = [last.mend, summary, orderAdvice(expected)].filter(Boolean).join('\n');
  return failures;
}

/** Call it before the test's call, since `changedFiles` compares with what is there now. */
export async function watchFiles({ files, changedFiles }: FileChecks, folder: string): Promise<Watch> {
  const before = changedFiles && (await scanFolder(folder));
  return {
    async look() {
      const contents = files.map((check) => ({ check, content: readContent(resolve(folder, check.path)) }));
      const after = changedFiles && (await scanFolder(folder));
      return {
        async judge(matchContext) {
          const failures: Failure[] = [];
          for (const { check, content } of contents)
            failures.push(...(await judgeContent(check, content, matchContext())));
          if (changedFiles && before && after)
            failures.push(...(await judgeChanges(changedFiles, before, after, matchContext())));
          return { unexpected: [], failures };
        },
      };
    },
  };
}
