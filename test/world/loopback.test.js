import { Server } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Secrets } from '../../src/secrets/secrets.ts';
import { recordingFor, World } from '../../src/world/world.ts';
import { project } from '../support/project.js';

test('upstreams and the proxy listen on loopback only', async () => {
  const listen = vi.spyOn(Server.prototype, 'listen');
  onTestFinished(() => listen.mockRestore());
  const upstreams = [{ name: 'api', url: 'http://api.invalid', intercepts: true, routes: [], ignore: [] }];
  const spec = { file: project({}).path('suite.json'), upstreams, resolve: () => ({ upstreams }) };
  const secrets = new Secrets();
  const world = await World.open(spec, {
    secrets,
    recording: recordingFor(spec, false, secrets),
    variables: new Map(),
  });
  const addresses = listen.mock.contexts.map((server) => server.address().address);
  await world.close();
  expect(addresses).toEqual(['127.0.0.1', '127.0.0.1']);
});
