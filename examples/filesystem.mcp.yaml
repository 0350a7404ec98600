# yaml-language-server: $schema=../schema/suite.schema.json
name: server-filesystem
workspace:
  from: ./notes
  files:
    settings.json: { theme: light, fontSize: 12 }
server:
  command: node
  args: [../node_modules/@modelcontextprotocol/server-filesystem/dist/index.js, "{{workspace}}"]
tests:
  - name: reads a note, and writes nothing
    tool: read_text_file
    arguments: { path: "{{workspace}}/todo.txt" }
    expect: "milk\n"
    changedFiles: []

  - name: only shows an edit in a dry run
    tool: edit_file
    arguments:
      path: "{{workspace}}/settings.json"
      edits: [{ oldText: light, newText: dark }]
      dryRun: true
    expect: { contains: dark }
    changedFiles: []

  - name: edits one setting
    tool: edit_file
    arguments:
      path: "{{workspace}}/settings.json"
      edits: [{ oldText: light, newText: dark }]
    files:
      settings.json: { theme: dark, fontSize: 12 }
    changedFiles: [settings.json]

  - name: moves a note
    tool: move_file
    arguments: { source: "{{workspace}}/todo.txt", destination: "{{workspace}}/archive/todo.txt" }
    files:
      todo.txt: { present: false }
      archive/todo.txt: "milk\n"
    changedFiles: [archive/todo.txt, todo.txt]

  - name: another program sees the move
    run: [node, -p, "JSON.stringify(fs.readdirSync('archive').sort())"]
    expect: [read.txt, todo.txt]

  - name: refuses to write outside its folder
    tool: write_file
    arguments: { path: "{{workspace}}/../outside.txt", content: hello }
    expectError: true
    expect: { contains: Access denied }
    changedFiles: []
