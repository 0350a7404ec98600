# An MCP server over stdio whose tools read an API in the ways that are usual in Python.
import json
import os
import sys
from datetime import datetime
from urllib.request import Request, urlopen


def get(path):
    key = os.environ.get("SHOP_API_KEY")
    return json.load(urlopen(Request("http://api.shop.invalid" + path, headers={"X-Key": key} if key else {})))


def gets():
    books = get("/books").get("data", [])
    return [f"{book.get('title')} by {book.get('author', {}).get('name')}: {'+'.join(book.get('tags', []))}" for book in books]


def indexes():
    data = get("/weather")
    return f"{data['sky'][0]['summary'].upper()} {data['main']['temp'] - 1} {data['wind']:.1f}"


def loops():
    return [shelf["label"] for shelf in get("/shelves")]


def asks_for_types():
    data = get("/loans")
    if isinstance(data, dict) and "error" in data:
        raise ValueError(data.get("message"))
    loans = data if isinstance(data, list) else []
    return [loan.get("title") for loan in loans if isinstance(loan, dict)]


def pages():
    names = []
    while True:
        data = get("/authors")
        names += [author["name"] for author in data["results"]]
        if not data["next"]:
            return names


def parses_dates():
    event = get("/event")
    start = datetime.fromisoformat(event["start"].replace("Z", "+00:00"))
    return [start.year, datetime.strptime(event["ends"], "%Y-%m-%d").year]


def watched():
    return type(get("/anything")).__name__


TOOLS = {tool.__name__: tool for tool in (gets, indexes, loops, asks_for_types, pages, parses_dates, watched)}


def call(name):
    try:
        return {"content": [{"type": "text", "text": str(TOOLS[name]())}]}
    except Exception as error:
        return {"content": [{"type": "text", "text": f"Error executing tool {name}: {error}"}], "isError": True}


def answer(method, params):
    if method == "initialize":
        about = {"name": "wraps-api", "version": "1.0.0"}
        return {"protocolVersion": params["protocolVersion"], "capabilities": {"tools": {}}, "serverInfo": about}
    if method == "tools/list":
        return {"tools": [{"name": name, "inputSchema": {"type": "object"}} for name in TOOLS]}
    return call(params["name"]) if method == "tools/call" else {}


for line in sys.stdin:
    message = json.loads(line)
    if "id" in message:
        result = answer(message["method"], message.get("params"))
        print(json.dumps({"jsonrpc": "2.0", "id": message["id"], "result": result}), flush=True)
