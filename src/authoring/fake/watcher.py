# What watcher.ts is to a Node.js server. It runs first, as `sitecustomize`, and must print nothing.
# It knows nothing about names: it notes what the server looks for, and the next round's reply has it.
# notes.ts describes the notes, the hints and the mark. It runs on Python 3.9 and later.
import builtins
import json
import os
import re
import sys

FOLDER = os.environ.get("MCP_JEST_READS")
DEEPEST = 7
MARK = re.compile(r"[\[{]\t\r\t([ \t]+)\r")
NUMBER_FORMAT = re.compile(r"[,_deEfFgGn%]$")
STANDARD_LIBRARY = os.path.dirname(os.__file__)
# These ask any value for its type, and read variables that are not the server's own.
LIBRARIES = re.compile(r"(mcp|fastmcp|pydantic(_core)?|jsonschema|httpx|requests|urllib3|aiohttp|rich|yaml)(\.|$)")
is_a = isinstance


def append(file, line):
    try:
        with open(os.path.join(FOLDER, file), "a", encoding="utf-8") as opened:
            opened.write(line + "\n")
    except (OSError, UnicodeError):
        pass  # The folder has gone, so nobody reads the notes any more.


def is_library(frame):
    file = frame.f_code.co_filename
    is_standard = file.startswith(("<frozen", STANDARD_LIBRARY)) and "-packages" not in file
    return is_standard or LIBRARIES.match(frame.f_globals.get("__name__", ""))


class Reply:
    def __init__(self, number):
        with open(os.path.join(FOLDER, f"{number}.json"), encoding="utf-8") as opened:
            hints = json.load(opened)
        self.unknown, self.absent = ({tuple(json.loads(path)) for path in hints[key]} for key in ("unknown", "absent"))
        self.number, self.is_closed, self.noted = number, hints["isClosed"], set()


class Spot:
    def __init__(self, reply, path=(), level=0):
        self.reply, self.path, self.level = reply, path, level

    def field(self, key):
        return Spot(self.reply, (*self.path, str(key)))

    def item(self):
        return Spot(self.reply, self.path, self.level + 1)

    def note(self, use):
        line = json.dumps([self.reply.number, use, self.path, self.level])
        if line not in self.reply.noted:
            self.reply.noted.add(line)
            append("notes.jsonl", line)

    def note_type(self, use):
        """What seemed to be a letter of a string, or a key of an object, may turn out to be the item of a list."""
        if self.level > 0:
            Spot(self.reply, self.path, self.level - 1).note("list")
        self.note(use)


def at(spot, value):
    value.spot = spot
    return value


class Leaf:
    """A guess. It is the string or number that it seems to be, until it is used as something else."""

    def as_object(self):
        self.spot.note_type("object")
        return at(self.spot, Object())

    def as_list(self):
        self.spot.note_type("list")
        return [at(self.spot.item(), Text())]

    def as_number(self):
        self.spot.note_type("number")
        return 1

    def __iter__(self):
        return iter(self.as_list())

    def __getitem__(self, key):
        if is_a(key, str):
            return self.as_object()[key]
        self.spot.note("length")
        return at(self.spot if is_a(key, slice) else self.spot.item(), Text(str(self)[key] if self else ""))

    def __getattr__(self, name):
        for kind, convert in ((dict, self.as_object), (list, self.as_list), (str, self.as_string)):
            if not name.startswith("_") and hasattr(kind, name):
                return getattr(convert(), name)
        raise AttributeError(name)

    def as_string(self):
        self.spot.note_type("string")
        return str(self)

    def __reduce_ex__(self, _):
        return (str, (str(self),)) if is_a(self, str) else (int, (int(self),))


class Number(Leaf, int):
    pass


class Text(Leaf, str):
    def __bool__(self):
        return str.__len__(self) > 0

    def __len__(self):
        if not is_library(sys._getframe(1)):
            self.spot.note("length")
        return str.__len__(self)

    def __format__(self, spec):
        return format(self.as_number() if NUMBER_FORMAT.search(spec) else str(self), spec)


def add_arithmetic(name):
    def method(self, *others):
        is_for_text = hasattr(str, name) and not is_a(others[0], (int, float))
        if is_for_text:
            return getattr(str, name)(self, *others)
        if name == "__radd__" and not is_a(others[0], (int, float)):
            return others[0] + (self.as_list() if is_a(others[0], list) else str(self))
        others = [other.as_number() if is_a(other, Text) else other for other in others]
        number = self.as_number()
        return getattr(float(number) if others and is_a(others[0], float) else number, name)(*others)

    setattr(Text, name, method)


for operation in "int float index round abs neg lt le gt ge".split():
    add_arithmetic(f"__{operation}__")
for operation in "add sub mul truediv floordiv mod divmod".split():
    add_arithmetic(f"__{operation}__")
    if operation != "mod":
        add_arithmetic(f"__r{operation}__")


class Object(dict):
    # Libraries copy a dict by calling its class, and such a copy is not watched.
    spot = None

    def read(self, key):
        """Gives the field's spot, unless the reply cannot have such a field."""
        if self.spot is None or not is_a(key, str):
            return None
        is_full = self.spot.reply.is_closed or len(self.spot.path) >= DEEPEST
        if is_full and not dict.__contains__(self, key):
            return None
        field = self.spot.field(key)
        # Asking for an error that is not there is no reason to suspect that field.
        if field.path not in field.reply.absent:
            field.note("read")
        return field

    def __contains__(self, key):
        self.read(key)
        return dict.__contains__(self, key)

    def __getitem__(self, key):
        if self.spot and is_a(key, (int, slice)) and not is_a(key, Leaf):
            self.spot.note_type("list")
            item = at(self.spot.item(), Text())
            return [item] if is_a(key, slice) else item
        field = self.read(key)
        if field is None or field.path in field.reply.absent:
            return dict.__getitem__(self, key)
        # An empty string lets the server go on to its next field, and asks for no further page.
        return watch_leaf(dict.__getitem__(self, key), field) if key in self else at(field, Text())

    def get(self, key, default=None):
        return self[key] if key in self else default

    def pop(self, key, *default):
        self.read(key)
        return dict.pop(self, key, *default)

    def __iter__(self):
        keys = dict.__iter__(self)
        if self.spot is None or is_library(sys._getframe(1)):
            return keys
        return (at(self.spot.item(), Text(key)) if is_a(key, str) else key for key in keys)

    def __reduce_ex__(self, _):
        return dict, (dict(self.items()),)


def watch_leaf(value, spot):
    kind = {str: Text, int: Number}.get(type(value))
    return at(spot, kind(value)) if kind and spot.path in spot.reply.unknown else value


def watch(value, spot):
    if type(value) is list:
        return [watch_leaf(watch(item, spot.item()), spot.item()) for item in value]
    if type(value) is dict:
        return at(spot, Object((key, watch(field, spot.field(key))) for key, field in value.items()))
    return value


def watched_isinstance(value, kinds):
    """It answers truly, and notes what the server had hoped for."""
    answer = is_a(value, kinds)
    if answer or type(value) not in (Object, Text, Number) or value.spot is None or is_library(sys._getframe(1)):
        return answer
    wanted = [use for use, sample in (("list", []), ("object", {}), ("number", 1), ("number", 0.5)) if is_a(sample, kinds)]
    if len(set(wanted)) != 1:
        return False
    if type(value) is Object:
        if wanted == ["list"]:
            value.spot.note("is-list")
    elif not vars(value).get("was_asked") and (type(value), wanted[0]) != (Number, "number"):
        value.was_asked = True
        value.spot.note_type(wanted[0])
    return False


def watch_replies():
    decode = json.JSONDecoder.decode

    def watched_decode(self, text, *rest, **options):
        value = decode(self, text, *rest, **options)
        mark = MARK.match(text)
        if not mark:
            return value
        try:
            spot = Spot(Reply(int(mark[1].replace(" ", "0").replace("\t", "1"), 2)))
        except OSError:
            return value
        # Not sooner, since it would slow the server's start.
        builtins.isinstance = watched_isinstance
        spot.note("stepwise")
        return watch(value, spot)

    json.JSONDecoder.decode = watched_decode


def watch_variables():
    environ = type(os.environ)
    get, list_names = environ.__getitem__, environ.__iter__
    noted, listed = set(), set()

    def watched_get(self, name):
        frame = sys._getframe(1)
        while frame.f_back and frame.f_code.co_name in ("get", "getenv", "__contains__") and is_library(frame):
            frame = frame.f_back
        if name in listed:
            listed.discard(name)
        elif is_a(name, str) and name not in noted and not is_library(frame):
            noted.add(name)
            append("variables.txt", name)
        return get(self, name)

    def watched_names(self):
        # Copying the environment lists its names and then reads each once, which says nothing of what is used.
        if not is_library(sys._getframe(1)) or sys._getframe(1).f_code.co_name in ("copy", "__iter__"):
            listed.update(list_names(self))
        return list_names(self)

    environ.__getitem__, environ.__iter__ = watched_get, watched_names


def run_the_hidden_sitecustomize():
    """Python runs only the first that it finds, and the user or the system may have one too."""
    sys.path[:] = [each for each in sys.path if each != os.path.dirname(__file__)]
    ours = sys.modules.pop(__name__)
    try:
        __import__(__name__)
    except ImportError as error:
        if error.name != __name__:
            raise
    finally:
        sys.modules.setdefault(__name__, ours)


if FOLDER:
    watch_replies()
    watch_variables()
run_the_hidden_sitecustomize()
