// A small server that wraps a weather API. It takes the API's address and key from its environment.
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { z } from 'zod';

const { WEATHER_URL = 'https://api.weather.example/v1', WEATHER_API_KEY } = process.env;

async function get(path, query) {
  const url = `${WEATHER_URL}${path}?${new URLSearchParams(query)}`;
  const ask = () => fetch(url, { headers: { authorization: `Bearer ${WEATHER_API_KEY}` } });
  let response = await ask();
  if (response.status === 429) response = await ask();
  if (!response.ok) throw new Error(`The weather service answered ${response.status}.`);
  return response.json();
}

async function forecast({ city }) {
  const { places } = await get('/places', { name: city });
  if (places.length === 0) throw new Error(`There is no place named ${city}.`);
  const { days } = await get(`/places/${places[0].id}/forecast`, { days: 2 });
  return { content: [{ type: 'text', text: JSON.stringify({ city: places[0].name, days }) }] };
}

const server = new McpServer({ name: 'weather', version: '1.0.0' });
server.registerTool(
  'get-forecast',
  { description: "A city's weather for today and tomorrow.", inputSchema: { city: z.string() } },
  forecast,
);
await server.connect(new StdioServerTransport());
