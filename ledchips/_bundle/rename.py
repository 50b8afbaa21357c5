"""Source with the same few names for all local variables and private constants.

A board that compiles source keeps every name that it has met, though its bytecode needs none of
these. Lines stay where they are.
"""

import ast
import builtins
from collections.abc import Iterable, Iterator

from ledchips._bundle.imports import is_machine_code
from ledchips._bundle.postpone import global_names, is_folded
from ledchips._bundle.shrink import Cut, Source


def _functions(node: ast.AST) -> Iterator[ast.FunctionDef]:
    """The outermost ones. Machine code gives names meanings of its own."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.FunctionDef):
            yield from _functions(child)
        elif not is_machine_code(child):
            yield child


def _assigned(node: ast.AST) -> set[str]:
    names = (each for each in ast.walk(node) if isinstance(each, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}


def _bound_otherwise(function: ast.FunctionDef) -> Iterator[str]:
    """Names that stand somewhere in `function` as more than a variable."""
    for node in ast.walk(function):
        match node:
            case ast.arg(name) | ast.FunctionDef(name) | ast.ExceptHandler(name=str(name)):
                yield name
            case ast.alias(name, other):
                yield other or name.partition(".")[0]
            case ast.Global(names) | ast.Nonlocal(names):
                yield from names
            case ast.ClassDef(name):
                yield from (name, *_assigned(node))


def _numbered(source: Source, node: ast.AST, names: Iterable[str], prefix: str) -> Iterator[Cut]:
    short = {name: f"{prefix}{index}".encode() for index, name in enumerate(sorted(names))}
    for each in ast.walk(node):
        if isinstance(each, ast.Name) and each.id in short:
            yield *source.span(each), short[each.id]


def rename(text: str) -> str:
    """`text` with locals named `v0`, `v1` and so on, and folded constants `_0`, `_1`."""
    source, tree = Source(text), ast.parse(text)
    constants = [name for node in tree.body if is_folded(node) for name in _assigned(node)]
    cuts = list(_numbered(source, tree, constants, "_"))
    outside = global_names(text).union(dir(builtins))
    for function in _functions(tree):
        variables = _assigned(function).difference(outside, _bound_otherwise(function))
        cuts += _numbered(source, function, variables, "v")
    return source.without(cuts)
