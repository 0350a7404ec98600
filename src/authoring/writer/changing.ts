// Tells from one sight of a value that another run, on another day or machine, would give a different one.
import { homedir, hostname, tmpdir, userInfo } from 'node:os';
import { escapeRegex, UUID } from '../../text/regex.js';
import { ANY_TEXT, loose, type Piece, refine } from './pieces.js';

export const NUMBER = '-?\\d[\\d.,]*';
/** The characters of an id. */
export const TOKEN = /[\w-]+/g;

const YEAR_IN_SECONDS = 366 * 24 * 3600;
const MONTH =
  '(?:Jan(?:uary)?|Feb(?:ruary)?|Mar(?:ch)?|Apr(?:il)?|May|June?|July?|Aug(?:ust)?|Sep(?:t|tember)?|Oct(?:ober)?|Nov(?:ember)?|Dec(?:ember)?)';
const WEEKDAY = '(?:Mon|Tues?|Wed(?:nes)?|Thu(?:rs)?|Fri|Sat(?:ur)?|Sun)(?:day)?';
const DAY = '\\d\\d?(?:st|nd|rd|th)?';
const ZONE = '(?: ?(?:Z|GMT|UTC|[A-Z]{1,3}[SD]?T)\\b)?(?: ?[+-]\\d\\d:?\\d\\d)?(?: \\([\\w ]+ Time\\))?';
const TIME = `\\d\\d?:\\d\\d(?::\\d\\d(?:[.,]\\d+)?)?(?:\\s?[APap][Mm]\\b)?${ZONE}`;
const DATE = [
  '\\d{4}[-/.]\\d\\d?[-/.]\\d\\d?(?:T\\d\\d-\\d\\d-\\d\\d(?:[-.]\\d+)?Z?)?',
  '\\d\\d?[-/.]\\d\\d?[-/.]\\d{4}',
  '\\d\\d?/\\d\\d?/\\d\\d',
  '\\d{4}年\\d\\d?月\\d\\d?日',
  '20\\d\\d[01]\\d[0-3]\\d(?:[T_-]?\\d{6}Z?)?',
  '20\\d\\d-(?:W\\d\\d|[01]\\d)',
  `${DAY}(?: of |\\.? |-)${MONTH}\\b(?:,?[ -]\\d{4})?`,
  `${MONTH}\\.? +(?:\\d{4}|${DAY}(?:,? \\d{4})?)`,
].join('|');
const MOMENT = new RegExp(
  `(?<![A-Za-z\\d])(?:(?:${WEEKDAY},? )?(?:${DATE})(?:(?:T|,? |,? at )${TIME}(?: \\d{4})?)?|${TIME}|(?=[A-Za-z]{3,6}day)${WEEKDAY})(?!\\d)`,
  'g',
);
const SPAN_OF_TIME = /(?<![\w.])\d+(?:\.\d+)? ?(?:[mµn]s\b|(?:second|minute|hour|day|week|month|year)s? ago\b)/g;
const PROCESS_ID = /(?<=\b(?:p?pid|process(?: id)?)\W{1,3})\d+/gi;
/** The Python SDK's errors about arguments end in a link that holds the installed version of pydantic. */
const PYDANTIC_VERSION = /(?<=errors\.pydantic\.dev\/)[\d.]+/g;
/** The frames of a JavaScript or Python stack trace change with the folder, the runtime and each edit of the server. */
const STACK_FRAMES =
  /^[ \t]+at [^\\/\n]*[\\/].*:\d+:\d+\)?$(?:\n[ \t]+at .*)*|^[ \t]+File "[^"\n]+", line \d+.*(?:\n[ \t].*)*/gm;

/** Names of numbers that change too slowly for two calls to show it. */
const DRIFTING =
  /time|elapsed|duration|latency|memory|^(age|now|load|rss|free|took|p?pid|process_?id|hour|minute|second|weekday)$|[a-z_](_ms|_seconds|_pid)$/i;
const DRIFTING_UNIT = /[a-z](Ms|Seconds|Pid)$/;

function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run as a user who has no name.
    return '';
  }
}

function machineRegex(): RegExp {
  const anyOf = (texts: string[]) => [...texts.filter((text) => text.length > 1).map(escapeRegex), '(?!)'].join('|');
  const temporary = `(?:${anyOf([tmpdir()])})(?:[\\\\/][\\w.-]+)?`;
  const folders = anyOf([process.execPath, process.cwd(), homedir()]);
  const names = anyOf([hostname(), hostname().split('.')[0] ?? '', userName(), process.version]);
  return new RegExp(`(?:${folders}|${temporary})(?!\\w)|(?<![A-Za-z\\d])(?:${names})(?![A-Za-z\\d])`, 'g');
}

let machine: RegExp | undefined;

/** Seconds, or thousandths, millionths or billionths of them. */
const isEpochNearNow = (value: number) =>
  [1, 1e3, 1e6, 1e9].some((unit) => Math.abs(value / unit - Date.now() / 1000) < YEAR_IN_SECONDS);

/** A day long past, with no time, is a fact such as a date of birth. */
function isHistory(moment: string): boolean {
  const year = /\d{4}/.exec(moment)?.[0];
  return !moment.includes(':') && Number(year) < new Date().getFullYear() - 1;
}

export const namesId = (key: string): boolean => /^(id|ID|key|handle|number)$|(_id|Id|ID|-id)s?$|^ids$/.test(key);

/** Whether a run of letters, digits, "_" and "-" looks made up on the spot. */
export function looksGenerated(token: string): boolean {
  if (token.length < 6) return false;
  if (new RegExp(UUID).test(token)) return true;
  const switches = (part: string, between: RegExp) => part.match(between)?.length ?? 0;
  const isRandom = (part: string) =>
    (/^\d+$/.test(part) && isEpochNearNow(Number(part))) ||
    (/^[\da-f]{8,}$/.test(part) && /\d/.test(part) && /[a-f]/.test(part)) ||
    (part.length >= 6 && switches(part, /\d(?=[a-z])|[a-z](?=\d)/gi) >= 3);
  return (
    token.split(/[-_]/).some(isRandom) ||
    (token.length >= 16 && switches(token, /[a-z](?=[A-Z\d])|\d(?=[A-Za-z])/g) > token.length / 5)
  );
}

/** The name of a field says that it is an id, so less is needed to think it generated. */
export function isGeneratedId(key: string, value: string): boolean {
  if (!namesId(key) || !/^[\w-]{6,}$/.test(value)) return false;
  return /\d{5}|\d[a-z]|[a-z]\d/i.test(value) || /[A-Z]{2}[a-z]|[a-z][A-Z]{2}/.test(value);
}

export function isChangingNumber(key: string, value: number): boolean {
  const now = new Date();
  const today = new Map([
    ['year', [now.getFullYear()]],
    ['month', [now.getMonth(), now.getMonth() + 1]],
    ['day', [now.getDate(), now.getUTCDate(), now.getDay()]],
  ]);
  if (today.get(key)?.includes(value)) return true;
  return DRIFTING.test(key) || DRIFTING_UNIT.test(key) || isEpochNearNow(value) || isGeneratedId(key, String(value));
}

/** Loosens ids, dates, times, and what belongs to this machine. What the client itself sent (`wasSent`) stays. */
export function loosenChanging(pieces: Piece[], wasSent: (text: string) => boolean): Piece[] {
  machine ??= machineRegex();
  const steps: [RegExp, (match: string) => string | false][] = [
    [STACK_FRAMES, () => ANY_TEXT],
    [machine, () => '.+?'],
    [new RegExp(UUID, 'g'), (match) => !wasSent(match) && UUID],
    [TOKEN, (match) => looksGenerated(match) && !/^\d{4}-\d\d-\d\dT/.test(match) && !wasSent(match) && '[\\w.-]+'],
    [MOMENT, (match) => !isHistory(match) && !wasSent(match) && '.+?'],
    [SPAN_OF_TIME, () => '.+?'],
    [PROCESS_ID, () => '\\d+'],
    [PYDANTIC_VERSION, () => '[\\d.]+'],
  ];
  return steps.reduce(
    (each, [regex, patternFor]) =>
      refine(each, regex, (match) => {
        const pattern = patternFor(match);
        return pattern ? loose(match, pattern) : undefined;
      }),
    pieces,
  );
}
