import { statSync } from 'node:fs';
import { dirname, isAbsolute, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Jiti } from 'jiti';
import { giveUpAt, OutOfTime } from '../deadline.js';
import { jiti } from '../libraries.js';
import { codeOf, messageOf } from '../problem.js';
import { didYouMean } from '../text/suggest.js';
import { installAdvice, installCommand } from './missing-package.js';

/** The command runs from a code cache, where `import()` does not work, so its starter passes one in. */
declare const IMPORT_MODULE: ((url: string) => Promise<Exports>) | undefined;

const LOADS_WITHIN_MS = 30_000;

export class ModuleError extends Error {
  constructor(
    message: string,
    readonly mend?: string,
  ) {
    super(message);
  }
}

type Exports = Record<string, unknown>;

interface UserModule {
  file: string;
  /** The export after `#`, or else the default one, or else all of them. */
  exported: unknown;
}

const jitiFrom = (file: string): Jiti =>
  jiti().createJiti(file, { fsCache: false, interopDefault: false, tryNative: false });

function adviceForMissing(specifier: string): string {
  if (/^\.\.?[/\\]/.test(specifier) || isAbsolute(specifier)) return 'A path is relative to the file that holds it.';
  // "matchers/even.ts" is a path without its "./", and a package named "matchers" would be a stranger's.
  const command = /^[^@].*\.[cm]?[jt]s$/.test(specifier) ? undefined : installCommand(specifier);
  return command
    ? `Install the package with "${command}", or start a path with "./".`
    : 'Start a path with "./", or install the package with "npm install".';
}

function locate(specifier: string, fromFile: string): string {
  const path = resolve(dirname(fromFile), specifier);
  if (statSync(path, { throwIfNoEntry: false })?.isFile()) return path;
  const url = jitiFrom(fromFile).esmResolve(specifier, { try: true });
  if (url) return url.startsWith('file:') ? fileURLToPath(url) : url;
  throw new ModuleError(`The module ${JSON.stringify(specifier)} was not found.`, adviceForMissing(specifier));
}

/** Whether Node could not read the module's format, as opposed to the module's own code having thrown. */
const isFormatError = (error: unknown) =>
  /^(ERR_)?(UNKNOWN_FILE_EXTENSION|MODULE_NOT_FOUND|UNSUPPORTED_|IMPORT_|VM_DYNAMIC_IMPORT|REQUIRE_)/.test(
    String(codeOf(error)),
  ) ||
  /^(SyntaxError|ReferenceError: (module|exports|require|__dirname|__filename) is not defined)/.test(String(error));

async function importFile(file: string): Promise<Exports> {
  try {
    const url = pathToFileURL(file).href;
    return await (typeof IMPORT_MODULE === 'function' ? IMPORT_MODULE(url) : import(url));
  } catch (error) {
    if (!isFormatError(error)) throw error;
    return jitiFrom(file).import(file);
  }
}

function pick(loaded: Exports, name: string | undefined, specifier: string): unknown {
  // CommonJS that was compiled from ESM has its exports one level down.
  const inner = loaded.default as Exports | undefined;
  const exports = inner?.__esModule ? inner : loaded;
  if (name === undefined) return exports.default ?? exports;
  const holders = [exports, Object(exports.default) as Exports];
  const holder = holders.find((each) => Object.hasOwn(each, name));
  if (holder) return holder[name];
  const names = holders.flatMap(Object.keys);
  throw new ModuleError(
    `${specifier} has no export "${name}".`,
    didYouMean(name, names) ?? `It has: ${[...new Set(names)].join(', ')}.`,
  );
}

/** Loads CommonJS, ESM or TypeScript from a path or a package, with `#name` for a named export. Throws a ModuleError. */
export async function loadModule(reference: string, fromFile: string): Promise<UserModule> {
  const [, specifier = reference, name] = /^(.+)#([\w$]+)$/.exec(reference) ?? [];
  const file = locate(specifier, fromFile);
  const loaded = await giveUpAt(performance.now() + LOADS_WITHIN_MS, importFile(file)).catch((error) => {
    const cause =
      error instanceof OutOfTime ? 'it never finished loading' : messageOf(error).split('\nRequire stack')[0]?.trim();
    throw new ModuleError(
      `The module ${JSON.stringify(specifier)} failed to load: ${cause}`,
      installAdvice(cause ?? '') ?? `Fix ${file}.`,
    );
  });
  return { file, exported: pick(Object(loaded), name, specifier) };
}
