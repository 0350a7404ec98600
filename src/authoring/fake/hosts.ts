// The hosts that a server has asked for, and the name of each one's upstream.
import { isIP } from 'node:net';
import { cached } from '../../cached.js';

/** "github" for api.github.com and for github.co.uk. */
function nameFor(origin: string): string {
  const { hostname } = new URL(origin);
  if (isIP(hostname.replace(/[[\]]/g, ''))) return 'api';
  const labels = hostname.split('.');
  const own = labels.slice(0, -1).findLast((label) => !/^(co|com|org|net|gov|ac)$/.test(label)) ?? hostname;
  return own.replace(/[^a-z\d-]/g, '').replace(/^(?![a-z])/, 'api');
}

export class Hosts {
  /** The names, by origin. */
  readonly found = new Map<string, string>();

  /** `taken` are the names of the user's own upstreams. */
  constructor(private readonly taken: string[]) {}

  nameOf(origin: string): string {
    return cached(this.found, origin, () => {
      const used = [...this.taken, ...this.found.values()];
      const wanted = nameFor(origin);
      let name = wanted;
      for (let number = 2; used.includes(name); number++) name = `${wanted}-${number}`;
      return name;
    });
  }
}
