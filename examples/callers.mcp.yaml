# yaml-language-server: $schema=../schema/suite.schema.json
name: Callers
server:
  command: node
  args: [bookshop/server.js]
  env: { PORT: "{{port}}", BOOKSHOP_USERS: "ada:example-token-1,bob:example-token-2" }
  url: http://127.0.0.1:{{port}}/mcp
callers:
  ada: { headers: { Authorization: Bearer example-token-1 }, variables: { me: ada, copies: 1 } }
  bob: { headers: { Authorization: Bearer example-token-2 }, variables: { me: bob, copies: 2 } }
  stranger: {}
tests:
  - name: turns a stranger away
    as: stranger
    list: tools
    expectError: http
    expect: { error: { status: 401, headers: { www-authenticate: { contains: Bearer } } } }

  - name: takes Ada's order
    as: ada
    tool: place-order
    arguments: { isbn: "9780141439587", copies: 1, email: ada@example.com }
    expect: { order: { customer: ada, total: 8.5 } }
    capture: { id: order.id }

  - name: shows it to Ada
    as: ada
    tool: get-order
    arguments: { id: "{{id}}" }
    expect: { order: { id: "{{id}}", customer: ada } }

  - name: hides it from Bob
    as: bob
    tool: get-order
    arguments: { id: "{{id}}" }
    expectError: true
    expect: No order has the id {{id}}

  - name: keeps orders apart when both order at the same moment
    as: [ada, bob]
    tool: place-order
    arguments: { isbn: "9780141439518", copies: "{{copies}}", email: "{{me}}@example.com" }
    expect: { order: { customer: "{{me}}", copies: "{{copies}}", email: "{{me}}@example.com" } }
    performance: { iterations: 10 }
