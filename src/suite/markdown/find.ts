import { resolve } from 'node:path';
import { isFolder } from '../../files/identity.js';
import { displayPath } from '../../files/read.js';
import { InputError } from '../../problem.js';
import { findSuites, glob } from '../discover.js';
import { hasSpecName, isMarkdown } from './names.js';

function specsBelow(folder: string): string[] {
  const found = glob('**/*.md', resolve(folder)).filter(hasSpecName);
  if (found.length > 0) return found;
  throw new InputError({
    file: folder === '.' ? undefined : folder,
    message: 'There is no spec (QA.md or spec/features/*.md) below this folder.',
    mend: 'Name a Markdown file, or write a QA.md with numbered steps.',
  });
}

/** The specs that these files, folders and globs stand for, each once. Throws an InputError. */
export function findSpecs(paths: string[]): string[] {
  const files = (paths.length > 0 ? paths : ['.']).flatMap((path) =>
    isFolder(path) ? specsBelow(path) : findSuites([path]),
  );
  const other = files.find((file) => !isMarkdown(file));
  if (other === undefined) return [...new Set(files)];
  throw new InputError({
    file: displayPath(other),
    message: 'This is neither a folder nor a Markdown file.',
    mend: 'Name a .md file. To run a suite, leave out "qa".',
  });
}
