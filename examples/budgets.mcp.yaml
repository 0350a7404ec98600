# yaml-language-server: $schema=../schema/suite.schema.json
name: Budgets
performance: { maxStartup: 20s, maxRss: 500MB }
tests:
  - name: one lookup is quick
    tool: get-book
    arguments: { isbn: "9780141439518" }
    expect: { title: Pride and Prejudice }
    performance: { maxDuration: 2s }

  - name: searches stay quick under load
    tool: search-books
    arguments: { query: austen }
    snapshot: true
    performance: { warmup: 20, iterations: 200, concurrency: 4, p95: 500ms, maxMemory: 100MB }

  - name: the tool list is cheap for a model to read
    list: tools
    snapshot: true
    performance: { maxTokens: 1500, maxResponseSize: 8KB }
