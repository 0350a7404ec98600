# yaml-language-server: $schema=../schema/suite.schema.json
name: Flows
variables: { email: reader@example.com }
beforeAll:
  - tool: search-books
    arguments: { query: emma }
    capture: { isbn: "books[0].isbn" }
tests:
  - name: places an order
    tool: place-order
    arguments: { isbn: "{{isbn}}", copies: 1, email: "{{email}}" }
    expect: { order: { isbn: "{{isbn}}", copies: 1, email: "{{email}}", total: 8.5 } }
    stderr: { contains: order placed }
    capture: { id: order.id }

  - name: packs it soon
    tool: get-order
    arguments: { id: "{{id}}" }
    expect: { order: { id: "{{id}}", isbn: "{{isbn}}", copies: 1, status: packed } }
    retry: { attempts: 50, delay: 50ms }

  - name: asks before it cancels
    tool: cancel-order
    arguments: { id: "{{id}}" }
    client:
      elicitation:
        - expect: { message: { contains: "{{id}}" } }
          reply: { action: accept, content: {} }
    expect: Cancelled

  - name: finds {{total}} by {{query}}
    each:
      - { query: Austen, total: 2 }
      - { query: Shelley, total: 1 }
    tool: search-books
    arguments: { query: "{{query}}" }
    expect:
      total: "{{total}}"
      books: { length: "{{total}}", items: { author: { contains: "{{query}}" } } }
