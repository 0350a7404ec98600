import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { complaintsIn } from '../../src/authoring/fake/complaints.ts';
import { sketchOfQuery } from '../../src/authoring/fake/graphql.ts';
import { Hosts } from '../../src/authoring/fake/hosts.ts';
import { marked, numberIn } from '../../src/authoring/fake/notes.ts';
import { renderBody } from '../../src/authoring/fake/render.ts';
import { anchorsFor, repair } from '../../src/authoring/fake/repair.ts';
import { routesFor } from '../../src/authoring/fake/routes.ts';
import { newSketch, noteUse } from '../../src/authoring/fake/sketch.ts';

const requestTo = (path, more) => ({ method: 'GET', path, query: {}, headers: {}, body: '', ...more });
const replyOf = (body = newSketch()) => ({ status: 200, method: 'GET', isClosed: false, sources: new Map(), body });

describe('complaints alone lead to a reply that the validator takes', () => {
  const schemaOf = (zod) =>
    zod.array(
      zod
        .object({
          id: zod.number().int(),
          site: zod.string().url(),
          kind: zod.literal('book'),
          state: zod.enum(['open', 'shut']),
          owner: zod.object({ tags: zod.array(zod.string()), verified: zod.boolean() }),
          note: zod.union([zod.null(), zod.object({ text: zod.string() })]),
          errors: zod.array(zod.string()),
        })
        .strict(),
    );
  const plainSchema = z.object({ id: z.number(), owner: z.object({ tags: z.array(z.string()) }) });
  const joined = ({ issues }) => issues.map(({ path, message }) => `${path.join('.')}: ${message}`).join(', ');

  test.each([
    ['zod 3', schemaOf(z3), ({ message }) => `Invalid input: ${message}`],
    ['zod 4', schemaOf(z), ({ message }) => message],
    ['zod 4, in words', plainSchema, z.prettifyError],
    ['zod 3, joined by hand', z3.object({ id: z3.number(), owner: z3.object({ login: z3.string() }) }), joined],
  ])('%s', (_, schema, wording) => {
    const replies = [replyOf()];
    const check = () => schema.safeParse(renderBody(replies[0], requestTo('/books'), {}));
    expect(check().success).toBe(false);
    for (let round = 0; round < 8 && !check().success; round++) {
      const complaints = complaintsIn(wording(check().error));
      repair(anchorsFor(complaints, replies)[0], complaints, replies);
    }
    expect(check().error).toBeUndefined();
  });

  test('a field with a plural name stays one object once the validator has asked for that', () => {
    const reply = replyOf();
    const fieldsAfterListCheck = () => {
      noteUse(reply.body, 'is-list', ['fields'], 0);
      return renderBody(reply, requestTo('/rows'), {}).fields;
    };
    expect(fieldsAfterListCheck()).toBeInstanceOf(Array);
    repair(reply.body, [{ path: ['fields'], type: 'record' }], [reply]);
    expect(fieldsAfterListCheck()).toEqual({ id: expect.any(String), name: expect.any(String) });
  });

  test('of two fields with one value, the one that the output schema names is changed', () => {
    const replies = ['stage', 'pipeline'].map((name) =>
      replyOf(
        newSketch({ fields: new Map([[name, newSketch({ fields: new Map([['type', newSketch({ value: 'a' })]]) })]]) }),
      ),
    );
    const error = 'structuredContent.pipeline.type: must be equal to one of the allowed values (["b"]), got "a"';
    repair(replies[0].body, complaintsIn(error), replies);
    expect(replies.map((reply) => renderBody(reply, requestTo('/'), {}))).toEqual([
      { stage: { type: 'a' } },
      { pipeline: { type: 'b' } },
    ]);
  });

  test('another error holds none', () => expect(complaintsIn('The book was not found: try later')).toEqual([]));
});

describe('a GraphQL query', () => {
  const answer = (body) => {
    const request = requestTo('/graphql', { method: 'POST', body });
    const sketch = sketchOfQuery(request);
    return sketch && renderBody(replyOf(sketch), request, {});
  };

  test('is answered from its selection, with the id that it sent and no further page', () => {
    const query = `query A { other { id } }
      query B($id: ID!) { team(id: $id) { id members { nodes { who: name } pageInfo { hasNextPage endCursor } } } }`;
    const members = {
      nodes: [{ who: 'member-who-1' }, { who: 'member-who-2' }],
      pageInfo: { hasNextPage: false, endCursor: null },
    };
    expect(answer({ query, operationName: 'B', variables: { id: 'T7' } })).toEqual({
      data: { team: { id: 'T7', members } },
    });
  });

  test('whose fragment names itself ends', () => {
    const query = '{ me { ...F } } fragment F on User { name ...F }';
    expect(answer({ query })).toEqual({ data: { me: { name: 'me-name-1' } } });
  });

  test.each(['red shoes', '{ "match": 1 }'])('is not %j', (query) => expect(answer({ query })).toBeUndefined());
});

test('a key in the request is not repeated, since it may be a credential', () => {
  const body = newSketch({ fields: new Map([['key', newSketch()]]) });
  const keyFor = (args) => renderBody(replyOf(body), requestTo('/cards', { query: { key: 'k1' } }), args).key;
  expect([keyFor({}), keyFor({ key: 'k1' })]).toEqual(['card-key-1', 'k1']);
});

test('a route names only what tells its request from the others', () => {
  const sent = (path, id, json) => ({
    upstream: 'api',
    request: requestTo(path, { query: { id, verbose: 'yes' } }),
    response: { json },
  });
  const { api } = routesFor([sent('/b', '2', 2), sent('/a', '1', 0), sent('/b', '1', 1), sent('/a', '2', 0)]);
  expect(api.map(({ request }) => request)).toEqual([
    { method: 'GET', path: '/a' },
    { method: 'GET', path: '/b', query: { id: '1' } },
    { method: 'GET', path: '/b', query: { id: '2' } },
  ]);
});

test('a route that would never be reached is left out', () => {
  const sent = (query, json) => ({ upstream: 'api', request: requestTo('/a', { query }), response: { json } });
  const { api } = routesFor([
    sent({ a: '11', b: '222' }, 1),
    sent({ a: '11', b: '3' }, 1),
    sent({ a: '4', b: '4' }, 2),
  ]);
  expect(api.map(({ request }) => request.query)).toEqual([{ a: '11' }, { a: '4' }]);
});

test('each host gets a plain name of its own', () => {
  const hosts = new Hosts(['shop']);
  const origins = ['https://api.shop.co.uk', 'https://3d.invalid', 'http://192.0.2.1', 'https://api.shop.co.uk'];
  expect(origins.map((origin) => hosts.nameOf(origin))).toEqual(['shop-2', 'api3d', 'api', 'shop-2']);
});

test("a reply's mark changes nothing for a reader of JSON", () => {
  const text = marked('[{"a":1}]', 41);
  expect([JSON.parse(text), numberIn(text), numberIn('[{"a":1}]')]).toEqual([[{ a: 1 }], 41, undefined]);
});
