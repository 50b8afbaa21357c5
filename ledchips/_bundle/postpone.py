"""Functions moved into files of their own, so that a board holds only the code that it runs.

A function that `postponed.ini` lists leaves a stub behind, which loads that file at each call.
The moved text keeps its line numbers.
"""

import ast
import symtable
from collections.abc import Iterator
from configparser import ConfigParser
from functools import cache
from itertools import count
from pathlib import Path

from ledchips._bundle import BundleError
from ledchips._bundle.select import RUNTIMES, candidates
from ledchips._bundle.shrink import Cut, Source

_MOST_FUNCTIONS = 64  # in a part: a stub holds one small number, since anything else takes RAM
_MOST_DROPS = 80  # enough for a few drivers; a program that makes more should not load for each

# This is added to the package's `__init__`. Parts with odd numbers are dropped after each call.
# It collects first, or what a part makes would lie among garbage and split the free memory.
LOADER = f"""
_drops = 0

def _later(key):
    def call(*args, **keywords):
        global _drops
        number, index = divmod(key, {_MOST_FUNCTIONS})
        name = "ledchips._p%d" % number
        modules = __import__("sys").modules
        if name not in modules:
            __import__("gc").collect()
        try:
            return __import__(name, None, None, ("_",)).functions[index](*args, **keywords)
        finally:
            if number & 1 and _drops < {_MOST_DROPS} and modules.pop(name, None):
                _drops += 1
                delattr(modules["ledchips"], "_p%d" % number)

    return call
"""


@cache
def listed(runtime: str) -> dict[str, dict[int, list[str]]]:
    """For each module, the number and the functions of each part that is taken from it."""
    table = ConfigParser()
    table.read(Path(__file__).with_name("postponed.ini"), encoding="utf-8")
    numbers = count(0, 2)

    def moved(part: str) -> list[str]:
        names = [name for name in part.split() if runtime != "circuitpython" or name[-1] != "*"]
        return [name.removesuffix("*") for name in names]

    return {
        f"ledchips.{module}": {
            next(numbers) + dropped: names
            for dropped, kind in enumerate(("seldom", "once"))
            if kind in table[module]
            for names in filter(None, map(moved, table[module][kind].split("|")))
        }
        for module in table.sections()
    }


def _functions(tree: ast.Module) -> dict[str, ast.FunctionDef]:
    """Those that can move, as `name` or `Class.name`."""
    scopes = [("", tree.body)]
    scopes += [(f"{node.name}.", node.body) for node in tree.body if isinstance(node, ast.ClassDef)]
    return {
        prefix + node.name: node
        for prefix, body in scopes
        for node in body
        if isinstance(node, ast.FunctionDef) and not node.decorator_list
    }


def is_folded(node: ast.stmt) -> bool:
    """The compiler folds such a constant, and leaves no name that a part could import."""
    match node:
        case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"))):
            return name.startswith("_")
    return False


def _holder(tree: ast.Module, owner: str) -> str:
    """The class that holds `owner`'s methods in a part.

    A board keeps every name that it has seen, so all parts use the same few.
    """
    classes = [node.name for node in tree.body if isinstance(node, ast.ClassDef)]
    return "_" * (classes.index(owner) + 1)


@cache
def _extended() -> set[str]:
    """The names of the classes that others on a board are made from."""
    modules = [module for runtime in RUNTIMES for module in candidates(runtime).values()]
    classes = [
        node for each in modules for node in each.tree.body if isinstance(node, ast.ClassDef)
    ]
    return {ast.unparse(base) for node in classes for base in node.bases}


def _calls(source: Source, owner: ast.ClassDef, holder: str, kept: list[str]) -> Iterator[Cut]:
    """Calls as a part must make them. One that stays within it needs no stub, and no frame."""
    final = owner.name not in _extended()
    for node in ast.walk(owner):
        match node:
            case ast.Call(ast.Name("super"), []):
                yield *source.span(node), f"super({owner.name}, self)".encode()
            case ast.Call(ast.Attribute(ast.Name("self"), name) as method):
                if final and name in kept and name.startswith("_"):
                    start, end = source.span(method)
                    yield start, end + len("("), f"{holder}.{name}(self, ".encode()


def _others(source: Source, tree: ast.Module, kept: list[ast.FunctionDef]) -> Iterator[Cut]:
    """All but the functions in `kept`, their classes' first lines, and the folded constants."""

    def whole(node: ast.stmt) -> Cut:
        decorators = getattr(node, "decorator_list", [])
        start = source.span(decorators[0])[0] - len("@") if decorators else source.span(node)[0]
        return source.blank(start, source.span(node)[1])

    for node in tree.body:
        if isinstance(node, ast.ClassDef) and any(member in kept for member in node.body):
            start, holder = source.span(node)[0], _holder(tree, node.name)
            yield start, source.text.index(b":", start), f"class {holder}".encode()
            yield from (whole(member) for member in node.body if member not in kept)
            yield from _calls(source, node, holder, [it.name for it in kept if it in node.body])
        elif node not in kept and not is_folded(node):
            yield whole(node)


def _part(module: str, text: str, names: list[str]) -> str:
    source, tree = Source(text), ast.parse(text)
    functions = _functions(tree)
    part = source.without(_others(source, tree, [functions[name] for name in names]))
    used = {node.id for node in ast.walk(ast.parse(part)) if isinstance(node, ast.Name)}
    shared = sorted((used & global_names(text)) - global_names(part))
    paths = "".join(
        f"{_holder(tree, owner)}.{function}, " if owner else f"{function}, "
        for owner, _, function in (name.rpartition(".") for name in names)
    )
    first_line = f"from {module} import {', '.join(shared)}" if shared else ""
    return f"{first_line}  # a part of {module}".lstrip() + f"{part}\nfunctions = ({paths})\n"


def global_names(text: str) -> set[str]:
    symbols = symtable.symtable(text, "module", "exec").get_symbols()
    return {each.get_name() for each in symbols if each.is_assigned() or each.is_imported()}


def postpone(module: str, text: str, runtime: str) -> tuple[str, dict[str, str]]:
    """What stays of a module's shrunk `text`, and each part's text by its file's name."""
    if module == "ledchips":
        return text + LOADER, {}
    source, functions = Source(text), _functions(ast.parse(text))
    cuts: list[Cut] = []
    parts = {}
    for number, names in listed(runtime).get(module, {}).items():
        for index, name in enumerate(names):
            if name not in functions:
                raise BundleError(f"postponed.ini lists {name}, which {module} does not have")
            start, end = source.span(functions[name])
            stub = f"{functions[name].name} = _later({number * _MOST_FUNCTIONS + index})"
            cuts.append((start, end, stub.encode() + source.blank(start, end)[2]))
        parts[f"_p{number}.py"] = _part(module, text, names)
    # The first line is free, since it was the docstring.
    return ("from ledchips import _later" if parts else "") + source.without(cuts), parts
