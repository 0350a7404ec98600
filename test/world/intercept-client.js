// Gets each URL with the named Node.js client, and prints the body or "failed".
import http from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';

const moduleFor = (url) => (url.startsWith('https:') ? https : http);

const get = (url, agent) =>
  new Promise((resolve, reject) => {
    moduleFor(url)
      .get(url, { agent }, (response) => (response.statusCode === 200 ? resolve(text(response)) : reject(response)))
      .on('error', reject);
  });

/** Like agentkeepalive's, this agent uses its socket as soon as it has asked for it. */
function ownAgent(url) {
  class OwnAgent extends moduleFor(url).Agent {
    createConnection(...args) {
      return super.createConnection(...args).setNoDelay();
    }
  }
  return new OwnAgent({ keepAlive: true });
}

async function fetchText(url, init) {
  const response = await fetch(url, init);
  return response.ok ? response.text() : Promise.reject(response);
}

/** Fetches after the program has chosen a global dispatcher. */
const withDispatcher = (choose) => async (url) => {
  const undici = await import('undici');
  undici.setGlobalDispatcher(choose(undici));
  return fetchText(url);
};

const clients = {
  'a new global dispatcher': withDispatcher(({ Agent }) => new Agent()),
  'a composed dispatcher': withDispatcher(({ getGlobalDispatcher, interceptors }) =>
    getGlobalDispatcher().compose(interceptors.retry({ maxRetries: 0 })),
  ),
  'a dispatcher for one request': async (url) => fetchText(url, { dispatcher: new (await import('undici')).Agent() }),
  fetch: (url) => fetchText(url),
  'http and https': (url) => get(url),
  'an agent of its own': (url) => get(url, ownAgent(url)),
  'the undici package': async (url) => {
    const { statusCode, body } = await (await import('undici')).request(url);
    return statusCode === 200 ? body.text() : Promise.reject(statusCode);
  },
};

const [client, ...urls] = process.argv.slice(2);
for (const url of urls) console.log(await clients[client](url).catch(() => 'failed'));
