import { expect, test } from 'vitest';
import { readChallenge } from '../../src/connection/oauth/challenge.ts';

test.each([
  [undefined, {}],
  ['Bearer', {}],
  ['Basic realm="a", scope="basic"', {}],
  ['Basic realm="a, Bearer scope=\\"no\\"", Bearer scope="read write"', { scope: 'read write' }],
  ['Negotiate YWJj+/==, NTLM, bearer Scope = read', { scope: 'read' }],
  ['Negotiate YWJjZGU=, Bearer scope=read', { scope: 'read' }],
  ['DPoP error="use_dpop_nonce", scope="no", Bearer error=insufficient_scope', { error: 'insufficient_scope' }],
  ['Bearer realm="a", DPoP scope="no"', {}],
  ['Bearer realm="a", Bearer scope="read"', { scope: 'read' }],
  ['Bearer error_description="needs scope=admin", required_scope="no", scope="read"', { scope: 'read' }],
  ['Bearer realm="a" scope="read"; error="x"', { scope: 'read', error: 'x' }],
  ['Bearer resource_metadata=http://a.test/m?b=c, scope=""', { resourceMetadata: 'http://a.test/m?b=c' }],
  ['DPoP resource_metadata="one", Bearer resource_metadata="two"', { resourceMetadata: 'two' }],
  ['DPoP resource_metadata="one", Bearer', { resourceMetadata: 'one' }],
])('the challenge in %s', (header, expected) => {
  expect(readChallenge(header)).toEqual(expected);
});
