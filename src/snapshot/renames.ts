// Finds the predecessor of a missing snapshot: the file that it had before its test or its suite was renamed.

import { existsSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { cached } from '../cached.js';
import { groupBy } from '../group-by.js';
import { stringifySorted } from '../json/stringify.js';
import type { Json } from '../json/value.js';
import { unlessBadInput } from '../problem.js';
import type { SnapshotFolder } from './folder.js';
import { readStored } from './formats.js';
import { goneSuites } from './gone-suites.js';
import { likeness, TraitIndex, type Traits, traitsOf, wordsOf } from './likeness.js';
import { fromLines } from './lines.js';
import { scriptUsing } from './object-suites.js';
import type { Part, SnapshotSettings, SnapshotSpec } from './spec.js';

/** Two snapshots are much the same when they share more than this part of their content. */
const MUCH_THE_SAME = 0.5;

interface Snapshot {
  file: string;
  /** Equal for equal content. */
  key: string;
  traits: Traits;
  name: Traits;
}

const withoutExtension = (file: string) => file.slice(0, -extname(file).length);

function describe(file: string, value: Json): Snapshot {
  const name = new Set(wordsOf(basename(withoutExtension(file)).toLowerCase()));
  return { file, key: stringifySorted(value), traits: traitsOf(value), name };
}

/** A file that is gone or does not parse is nobody's predecessor. */
function read(file: string, part: Part): Snapshot[] {
  const value = existsSync(file) ? unlessBadInput(() => readStored(file, part, '')) : undefined;
  return value === undefined ? [] : [describe(file, part.format === 'json' ? fromLines(value) : value)];
}

/** Above 0 when `a` is more like the wanted one than `b` is. Names decide only where the content does not. */
const byLikenessTo = (wanted: Snapshot) => (a: Snapshot, b: Snapshot) =>
  likeness(wanted.traits, a.traits) - likeness(wanted.traits, b.traits) ||
  likeness(wanted.name, a.name) - likeness(wanted.name, b.name);

function mostLike(wanted: Snapshot, candidates: Snapshot[]): Snapshot | undefined {
  const compare = byLikenessTo(wanted);
  const equal = candidates.find(({ key }) => key === wanted.key);
  return equal ?? candidates.reduce((best, each) => (best && compare(each, best) <= 0 ? best : each), candidates[0]);
}

const isMuchTheSame = (a: Snapshot, b: Snapshot) => a.key === b.key || likeness(a.traits, b.traits) > MUCH_THE_SAME;

/** The files of one format in a suite's own folder. */
class Shelf {
  readonly #obsoleteByKey: Map<string, Snapshot[]>;
  readonly #obsolete = new TraitIndex<Snapshot>();
  readonly #owned = new TraitIndex<Snapshot>();
  readonly #taken = new Set<Snapshot>();

  constructor(obsolete: Snapshot[], owned: Snapshot[]) {
    this.#obsoleteByKey = groupBy(obsolete, ({ key }) => key);
    // An obsolete file that equals an owned one is what an earlier rename left behind.
    for (const each of owned) if (!this.#obsoleteByKey.get(each.key)?.pop()) this.#owned.add(each, cluesOf(each));
    for (const each of [...this.#obsoleteByKey.values()].flat()) this.#obsolete.add(each, cluesOf(each));
  }

  predecessorOf(wanted: Snapshot): Snapshot | undefined {
    const equal = this.#obsoleteByKey.get(wanted.key)?.shift();
    if (equal) {
      this.#taken.add(equal);
      return equal;
    }
    const free = this.#obsolete.candidates(cluesOf(wanted)).filter((each) => !this.#taken.has(each));
    const best = mostLike(wanted, free);
    if (!best || !isMuchTheSame(wanted, best)) return undefined;
    // Replies of one tool are all alike. If another test's is as close, this is one more test of that tool.
    const compare = byLikenessTo(wanted);
    return this.#owned.candidates(cluesOf(wanted)).every((rival) => compare(best, rival) > 0) ? best : undefined;
  }
}

const cluesOf = ({ traits, name }: Snapshot) => [...traits, ...name];

interface Namesake {
  file: string;
  suiteFile: string;
  /** Its suite is close to this one, and the two have mostly the same tests. */
  isLikely: boolean;
}

export class Renames {
  readonly #settings: SnapshotSettings;
  readonly #folder: SnapshotFolder;
  readonly #namesakes: Map<string, Namesake[]>;
  readonly #shelves = new Map<string, Shelf | undefined>();
  /** Without an extension. It holds for every format, retry and revision of the snapshot. */
  readonly #chosen = new Map<SnapshotSpec, string>();

  constructor(settings: SnapshotSettings, folder: SnapshotFolder) {
    this.#settings = settings;
    this.#folder = folder;
    const own = new Set(folder.owned().map((file) => basename(file)));
    const namesakes = goneSuites(settings).flatMap(({ suiteFile, files, isClose }) => {
      const shared = files.filter((file) => own.has(basename(file)));
      const isLikely = isClose && shared.length * 2 >= Math.min(own.size, files.length);
      return shared.map((file) => ({ file, suiteFile, isLikely }));
    });
    this.#namesakes = groupBy(namesakes, ({ file }) => basename(file));
  }

  /** `file` is the one that is missing, and `received` is what would be written there. */
  predecessorOf(spec: SnapshotSpec, part: Part, file: string, received: Json): string | undefined {
    const chosen = this.#chosen.get(spec);
    if (chosen) return existsSync(chosen + extname(file)) ? chosen + extname(file) : undefined;
    const wanted = describe(file, received);
    const found = this.#inGoneSuite(wanted, part) ?? this.#inOwnSuite(spec, wanted, part);
    if (found) this.#chosen.set(spec, withoutExtension(found.file));
    return found?.file;
  }

  #inOwnSuite(spec: SnapshotSpec, wanted: Snapshot, part: Part): Snapshot | undefined {
    const extension = extname(wanted.file);
    const find = () => cached(this.#shelves, extension, () => this.#readShelf(extension, part))?.predecessorOf(wanted);
    if (!this.#folder.hasFileOf(spec)) return find();
    // A test with a file in another format has gained a format, unless its rename was accepted in that format alone.
    // Then its predecessor has that format too.
    const formats = spec.parts
      .map((each) => this.#folder.fileOf(spec, each))
      .filter(existsSync)
      .map(extname);
    const found = formats.length > 0 ? find() : undefined;
    return formats.every((each) => found && existsSync(withoutExtension(found.file) + each)) ? found : undefined;
  }

  #inGoneSuite(wanted: Snapshot, part: Part): Snapshot | undefined {
    const candidates = (this.#namesakes.get(basename(wanted.file)) ?? [])
      .filter(({ suiteFile }) => !scriptUsing(suiteFile))
      .flatMap(({ file, isLikely }) => read(file, part).filter((each) => isLikely || isMuchTheSame(wanted, each)));
    return mostLike(wanted, candidates);
  }

  #readShelf(extension: string, part: Part): Shelf | undefined {
    const readAll = (files: string[]) =>
      files.filter((file) => extname(file) === extension).flatMap((file) => read(file, part));
    const obsolete = readAll(this.#folder.obsolete(new Set()));
    const isUseful = obsolete.length > 0 && !scriptUsing(this.#settings.suiteFile);
    return isUseful ? new Shelf(obsolete, readAll(this.#folder.owned())) : undefined;
  }
}
