# yaml-language-server: $schema=../../schema/suite.schema.json
name: A server that wraps an API
upstreams:
  weather:
    # The service is made up. With a real one, --record-upstreams writes the file in __recordings__.
    url: https://api.weather.example/v1
server:
  command: node
  args: [server.js]
  env:
    WEATHER_URL: "{{upstreams.weather}}"
    WEATHER_API_KEY: ${WEATHER_API_KEY:-not-a-real-key}
tests:
  - name: gives the forecast
    tool: get-forecast
    arguments: { city: Oslo }
    expect: { city: Oslo, days: [{ sky: snow }, { sky: clear }] }
    upstreams:
      weather:
        received:
          - { path: /places, query: { name: Oslo }, headers: { authorization: { startsWith: Bearer } } }
          - { path: /places/47/forecast }

  - name: tries again when it is told to slow down
    tool: get-forecast
    arguments: { city: Oslo }
    snapshot: true
    upstreams:
      weather:
        routes: [{ times: 1, response: { status: 429 } }]
        received: { length: 3 }

  - name: says so when the city is unknown
    tool: get-forecast
    arguments: { city: Atlantis }
    expectError: tool
    expect: { contains: no place named Atlantis }
    upstreams:
      weather:
        routes:
          - request: { method: GET, path: /places }
            response: { json: { places: [] } }

  - name: survives a broken connection
    tool: get-forecast
    arguments: { city: Oslo }
    expectError: tool
    expect: { contains: fetch failed }
    upstreams:
      weather:
        routes: [{ fail: reset }]
