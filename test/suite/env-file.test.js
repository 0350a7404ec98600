import { expect, test } from 'vitest';
import { parseEnvFile } from '../../src/suite/env-file.ts';

test.each([
  ['A=1\n  \nB=2\n\t# note\nC=3', { A: '1', B: '2', C: '3' }],
  ['A=1\r\nB=2\rC=3', { A: '1', B: '2', C: '3' }],
  ['export A = b # note\n# B=2\n#C:D=3', { A: 'b' }],
  ['A=\nB="x#y"\nC=\'$D\'', { A: '', B: 'x#y', C: '$D' }],
  ['A="1\\n2\\r\\n3"\nB=\'1\\n2\'', { A: '1\n2\r\n3', B: '1\\n2' }],
  ['A="C:\\repo"\nB=C:\\repo\nC="C:\\"', { A: 'C:\\repo', B: 'C:\\repo', C: 'C:\\' }],
  ['KEY="one\nab+/c==\nx=\'y\';\nend"\nB=2', { KEY: "one\nab+/c==\nx='y';\nend", B: '2' }],
  ['A={"a":"b"}\nB="{"a":"b"}"\nC="a","b"', { A: '{"a":"b"}', B: '{"a":"b"}', C: 'a","b' }],
  ['Log:Level=x\nexport Größe=1\nFiles(x86)=c', { 'Log:Level': 'x', Größe: '1', 'Files(x86)': 'c' }],
  ['export A="a";\nB=\'b\' // note\nC=c;', { A: 'a', B: 'b', C: 'c;' }],
])('%j', (text, variables) => {
  expect(parseEnvFile(text)).toEqual(variables);
});
