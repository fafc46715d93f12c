"""Runs a command in this checkout's own environment, which it sets up on first use.

    python3 run.py indexledger demo
    python3 run.py pytest

It needs only Python 3.11 or later. With uv instead: `uv run --no-project run.py ...`.
"""

import os
import shutil
import subprocess
import sys
import venv
from hashlib import sha256
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
EXTRAS = {"indexledger": set(), "pytest": {"test"}}
TOOLS = ("python", "ruff", "mypy", "lint-imports", "playwright")


def install(extras: set[str]) -> None:
    """Once for each state of pyproject.toml and each extra."""
    state = sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    done = [ENVIRONMENT / f"installed-{state}-{extra}" for extra in ("base", *extras)]
    if all(mark.exists() for mark in done):
        return
    wanted = f"[{','.join(sorted(extras))}]" if extras else ""
    print(f"Installing indexledger{wanted} into {ENVIRONMENT} ...", file=sys.stderr)
    python, uv = str(PROGRAMS / "python"), shutil.which("uv") or shutil.which("uv", path=str(PROGRAMS))
    if not shutil.which("python", path=str(PROGRAMS)):
        venv.create(ENVIRONMENT, with_pip=not uv, symlinks=os.name != "nt")
    if uv:
        subprocess.run(
            [uv, "pip", "install", "--quiet", "--python", python, "-e", f"{ROOT}{wanted}"], check=True
        )
    else:
        if not shutil.which("pip", path=str(PROGRAMS)):
            subprocess.run(
                [python, "-m", "ensurepip", "--default-pip"], check=True, stdout=subprocess.DEVNULL
            )
        # Most modules are never imported, so compiling is left to their first use, where Python may do it.
        lazily = [] if os.environ.get("PYTHONDONTWRITEBYTECODE") else ["--no-compile"]
        subprocess.run(
            [python, "-m", "pip", "install", "--quiet", *lazily, "-e", f"{ROOT}{wanted}"], check=True
        )
    for mark in done:
        mark.touch()


def main(command: list[str]) -> int:
    if not command or sys.version_info < (3, 11):
        print(__doc__, file=sys.stderr)
        return 2
    path = f"{PROGRAMS}{os.pathsep}{os.environ.get('PATH', '')}"
    if command[0] not in (*EXTRAS, *TOOLS) and not shutil.which(command[0], path=path):
        print(
            f"There is no command {command[0]}. Try: run.py indexledger {' '.join(command)}", file=sys.stderr
        )
        return 2
    try:
        benchmark = any(word.startswith("benchmarks.") for word in command)
        install({"test", "bench"} if benchmark else EXTRAS.get(command[0], {"test", "lint"}))
    except subprocess.CalledProcessError:
        print("The installation failed: see the messages above.", file=sys.stderr)
        return 1
    if not (program := shutil.which(command[0], path=path)):
        print(f"There is no command {command[0]}.", file=sys.stderr)
        return 2
    environment = os.environ | {"PATH": path, "VIRTUAL_ENV": str(ENVIRONMENT)}
    if command[0] == "indexledger":  # For the commands that the demo suggests.
        here = Path.cwd().resolve()
        environment["INDEXLEDGER_PROGRAM"] = str(Path(program).relative_to(here)) if here == ROOT else program
    if os.name != "nt":  # The command then gets signals itself.
        os.execve(program, command, environment)
    return subprocess.run([program, *command[1:]], env=environment, check=False).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
