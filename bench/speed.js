// npm run bench: every part, or those that are named, as in `npm run bench -- peers`.
import { machine } from './harness.js';
import { switchToChosenNode } from './node.js';

const PARTS = ['peers', 'scale', 'changes', 'world', 'record', 'fuzz'];

switchToChosenNode();
const asked = process.argv.slice(2);
console.log(machine);
for (const part of asked.length > 0 ? asked : PARTS) {
  console.log();
  await import(`./${part}.js`);
}
