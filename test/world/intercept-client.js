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

const clients = {
  fetch: async (url) => (await fetch(url)).text(),
  'http and https': (url) => get(url),
  'an agent of its own': (url) => get(url, ownAgent(url)),
  'the undici package': async (url) => (await (await import('undici')).request(url)).body.text(),
};

const [client, ...urls] = process.argv.slice(2);
for (const url of urls) console.log(await clients[client](url).catch(() => 'failed'));
