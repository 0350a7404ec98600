// What the servers on both SDKs offer alike, so that one suite and one set of snapshots fit all.
import { once } from 'node:events';
import { z } from 'zod';

export const text = (value) => ({ content: [{ type: 'text', text: value }] });
export const NAME_FORM = {
  message: 'Your name?',
  requestedSchema: { type: 'object', properties: { name: { type: 'string' } } },
};
export const QUESTION = { messages: [{ role: 'user', content: { type: 'text', text: 'A colour?' } }], maxTokens: 10 };

const sum = { outputSchema: z.object({ sum: z.number() }) };
const data = (value) => ({ ...text(JSON.stringify(value)), structuredContent: value });
const seen = { hasGrown: false, cancelled: 0 };

/** `callOf` reads what the two SDKs hand to a tool in different shapes. */
export function addCommonTools(mcp, callOf, onGrown = () => {}) {
  const addLater = () => mcp.registerTool('later', sum, () => data({ sum: 0 }));
  if (seen.hasGrown) addLater();
  mcp.registerTool('add', { inputSchema: z.object({ a: z.number(), b: z.number() }), ...sum }, ({ a, b }) =>
    data({ sum: a + b }),
  );
  mcp.registerTool('refuse', {}, () => ({ ...text('No.'), isError: true }));
  mcp.registerTool('count-to-two', {}, async (context) => {
    const { meta, notify } = callOf(context);
    for (const progress of [1, 2])
      await notify({ method: 'notifications/progress', params: { progressToken: meta.progressToken, progress } });
    return text('two');
  });
  mcp.registerTool('grow', {}, () => {
    seen.hasGrown = true;
    addLater();
    onGrown();
    return text('grown');
  });
  mcp.registerTool('stall', {}, async (context) => {
    await once(callOf(context).signal, 'abort');
    seen.cancelled++;
    return text('too late');
  });
  mcp.registerTool('cancelled', {}, () => data({ cancelled: seen.cancelled }));
  mcp.registerResource('note', 'note://one', {}, (uri) => ({ contents: [{ uri: uri.href, text: 'héllo' }] }));
  mcp.registerPrompt('greet', {}, () => ({ messages: [{ role: 'user', content: { type: 'text', text: 'Hello' } }] }));
}
