"""Modules into the files of a bundle, as source or through `mpy-cross`."""

import subprocess
import tempfile
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path

from ledchips._bundle import BundleError
from ledchips._bundle.postpone import postpone
from ledchips._bundle.rename import rename
from ledchips._bundle.select import Module
from ledchips._bundle.shrink import shrink
from ledchips._bundle.specialise import specialise

ARCHITECTURES = (
    "armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp", "xtensa", "xtensawin", "rv32imc",
    "x86", "x64",
)  # fmt: skip

# A module with no constant object points just past its own table, and so keeps whatever garbage
# lies there: at worst a closed file, of over 1 KiB. This gives it one that takes no memory.
_A_CONSTANT = "\n... is None\n"


class CompileError(BundleError):
    """`mpy-cross` refused a module."""


def compile_mpy(source: str, path: str, march: str | None, *options: str) -> bytes:
    """The `.mpy` for `source`, whose tracebacks will name `path`."""
    try:
        mpy_cross = import_module("mpy_cross")
    except ImportError:
        raise BundleError("--mpy needs mpy-cross: pip install mpy-cross") from None
    with tempfile.TemporaryDirectory() as scratch:
        given, made = Path(scratch, "module.py"), Path(scratch, "module.mpy")
        given.write_text(source, encoding="utf-8")
        target = [f"-march={march}"] if march else []
        compiler = mpy_cross.run(
            *target, *options, "-s", path, "-o", str(made), str(given),
            stderr=subprocess.PIPE, text=True,
        )  # fmt: skip
        complaint = compiler.communicate()[1].strip().replace(str(given), path)
        if compiler.returncode:
            raise CompileError(f"mpy-cross refused {path}: {complaint}")
        return made.read_bytes()


def build(
    modules: Iterable[Module], mpy: bool = False, march: str | None = None
) -> dict[str, bytes]:
    """Each file's content, by its path inside the `ledchips` folder."""
    files = {}
    for module in modules:
        if march and not _suits(module, march):
            continue
        path = module.path.partition("/")[2]
        source = rename(specialise(shrink(module.source), module.runtime))
        source, parts = postpone(module.name, source, module.runtime)
        if path.endswith("/__init__.py") and source.strip() in ("", "pass"):
            continue  # a board needs no such file, and would keep its name in RAM
        for name, text in {path: source + _A_CONSTANT, **parts}.items():
            # With no processor named, machine code stays as source, for the board to compile.
            if not mpy or module.machine_code and not march:
                files[name] = text.encode()
            else:
                # A board keeps the module's name anyway, so tracebacks use that and not the path.
                files[name.removesuffix("py") + "mpy"] = compile_mpy(text, module.name, march)
    return files


def _suits(module: Module, march: str) -> bool:
    """Thumb assembly is for ARM alone. Whatever imports it has a fallback."""
    return "@micropython.asm_thumb" not in module.source or march.startswith("arm")
