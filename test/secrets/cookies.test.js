import { expect, test } from 'vitest';
import { credentialsInData } from '../../src/secrets/data-credentials.ts';

const [SESSION, CSRF] = ['k3Jd82hfLq', 'Zp09xmW4tr'];
const LINE = `lang=en; session=${SESSION}; csrf=${CSRF}`;

test.each([
  ['a Cookie field', { cookie: LINE }],
  ['a Cookie line', `Cookie: ${LINE}`],
  ['Set-Cookie fields', { 'set-cookie': ['lang=en', `session=${SESSION}; Path=/`, `csrf=${CSRF}; HttpOnly`] }],
])('every credential in %s is found, not only the first', (_, data) => {
  expect(credentialsInData(data).sort()).toEqual([CSRF, SESSION]);
});

test('the attributes of a Set-Cookie are no credentials', () => {
  expect(credentialsInData({ 'set-cookie': `sid=${SESSION}; Path=/tenants/8f14e45fceea167a` })).toEqual([SESSION]);
});
