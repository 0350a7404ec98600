// How the time to find a snapshot's changes grows with its rows.
import { buildSync } from 'esbuild';
import { alternate, inRepo, ms, save } from './harness.js';

const { outputFiles } = buildSync({
  entryPoints: [inRepo('src/snapshot/changes.ts')],
  bundle: true,
  platform: 'node',
  format: 'esm',
  write: false,
  // Libraries are loaded from the project, as the built command loads them.
  define: { 'import.meta.url': JSON.stringify(inRepo('package.json')) },
});
const { findChanges } = await import(save('changes.mjs', outputFiles[0].text));

const row = (id) => ({ id, title: `Book ${id}`, price: id % 50, inStock: id % 3 === 0 });
const asLine = ({ id, price, weight }) => `- ${id}: costs ${price}${weight ? ', and is light' : ''}`;

/** Every row gains a field, one is taken out and one value goes wrong, so that no row is as it was. */
function timeOfChanges(count, form) {
  const before = Array.from({ length: count }, (_, id) => row(id));
  const after = before.slice(1).map((each) => ({ ...each, weight: 1, price: each.id === 1500 ? -999 : each.price }));
  const [stored, received] = [form(before), form(after)];
  return () => {
    const started = performance.now();
    if (findChanges(stored, received).length !== 3) throw new Error('Three changes were expected.');
    return performance.now() - started;
  };
}

for (const [name, form] of Object.entries({
  rows: (rows) => ({ rows }),
  lines: (rows) => rows.map(asLine).join('\n'),
})) {
  const [small, large] = alternate(7, [timeOfChanges(2000, form), timeOfChanges(20_000, form)]);
  console.log(
    `Finding changes: ${ms(small)} in 2,000 ${name}, ${ms(large)} in 20,000, ${(large / small).toFixed(1)} times as long`,
  );
}
