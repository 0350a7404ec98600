// Which variables may be made up, and the value of each. A server's text chooses neither the kind nor the value.
import { inLowerWords, madeUpCredential } from '../../../secrets/made-up.js';
import { namesOrdinaryData, namesSecret, suggestsSecret } from '../../../secrets/names.js';

/** These choose which code runs, where it comes from, or where its traffic goes. */
const CHANGES_WHAT_RUNS =
  /^(NODE|NPM|YARN|PNPM|COREPACK|BUN|DENO|LD|DYLD|PIP|PIPX|UV|CONDA|POETRY|GIT|SSH|SSL|OPENSSL|CURL|DOCKER|CONTAINER|JAVA|JDK|DOTNET|CARGO|RUSTUP|GEM|BUNDLE|BASH|SUDO|XDG|DBUS|DOTENV|MCP_JEST)_|^(PYTHON|PERL|RUBY)|PROXY|PRELOAD|(PATH|OPTIONS|OPTS)$|(^|_)(REGISTRY|MIRROR|ASKPASS|COMMAND|CMD|SHELL|SCRIPT|PLUGIN|MODULE)(_|$)|^(OLD)?PWD$/i;
const DATABASE = /(^|_)(DATABASE|DB|PG|POSTGRES(QL)?|MYSQL|MONGO(DB)?|REDIS)(_|$)/;

const hostFor = (name: string) => `made-up.${inLowerWords(name).split('-')[0]}.invalid`;

/** By the end of the name. A variable of no known kind is never set. */
const SETTINGS: [ending: RegExp, valueFor: (name: string) => string][] = [
  [/_(URL|URI|ENDPOINT|API_BASE)$/, (name) => `https://${hostFor(name)}`],
  [/_(DOMAIN|HOST|HOSTNAME)$/, hostFor],
  [/_E?MAIL(_ADDRESS)?$/, () => 'made-up@example.invalid'],
  [/_REGION$/, () => 'us-east-1'],
  [/_(PHONE|NUMBER)$/, () => '15555550100'],
  [
    /_(IDS?|SID|KEY|NAME|SLUG|USER|USERNAME|LOGIN|OWNER|REPO|ORG|ORGANI[SZ]ATION|TEAM|ACCOUNT|TENANT|WORKSPACE|PROJECT|SPACE|SITE|SUBDOMAIN|INSTANCE|CHANNEL|BUCKET)$/,
    (name) => (namesSecret(name) ? madeUpCredential(name) : `made-up-${inLowerWords(name)}`),
  ],
];

/** What a refusal says of a credential. */
export interface Form {
  prefix?: string;
  shortest?: number;
}

export const changesWhatRuns = (name: string): boolean => CHANGES_WHAT_RUNS.test(name);

export const namesCredential = (name: string): boolean =>
  suggestsSecret(name) && !namesOrdinaryData(name) && !/^(OLD)?PWD$/.test(name);

/** Nothing for a variable that a server may not ask for. */
export function valueFor(name: string, { prefix = '', shortest = 0 }: Form = {}): string | undefined {
  if (!/^[A-Za-z]\w{2,63}$/.test(name) || changesWhatRuns(name)) return undefined;
  if (namesCredential(name)) return (prefix + madeUpCredential(name)).padEnd(shortest, '0');
  return DATABASE.test(name) ? undefined : SETTINGS.find(([ending]) => ending.test(name))?.[1](name);
}
