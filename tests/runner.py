"""Runs one test for ctest. The exit status is 0 if it passed, 77 if any of it was skipped, and 1 if it failed.
A C test cannot skip, since PETSC_ERR_PLIB is 77 too.

    runner.py list                          names the unittest classes, as directory/module.Class
    runner.py unittest NAME                 runs a module, a class or a method
    runner.py program RANKS PATH [OPTIONS]  runs a C test, which fails also if it leaks
"""
import importlib
import sys
import tempfile
import unittest

import support

TESTS = support.SOURCE / "tests"
SKIPPED = 77


def load(name):
    directory, _, dotted = name.rpartition("/")
    sys.path.insert(0, str(TESTS / directory))
    module, _, member = dotted.partition(".")
    imported = importlib.import_module(module)
    loader = unittest.defaultTestLoader
    return loader.loadTestsFromName(member, imported) if member else loader.loadTestsFromModule(imported)


def list_classes():
    for path in sorted(TESTS.rglob("test_*.py")):
        name = path.relative_to(TESTS).with_suffix("").as_posix()
        try:
            classes = sorted({type(test).__name__ for suite in load(name) for test in suite})
        except Exception:  # Listed whole, it fails or skips when it is run, with its reason.
            classes = []
        sys.modules.pop(path.stem, None)
        print("\n".join(f"{name}.{member}" for member in classes) or name)
    return 0


def run_unittest(name):
    try:
        result = unittest.TextTestRunner(verbosity=2).run(load(name))
    except unittest.SkipTest as reason:
        print("skipped:", reason)
        return SKIPPED
    if not result.wasSuccessful():
        return 1
    if result.skipped:
        return SKIPPED
    return 0 if result.testsRun else 1


def run_program(ranks, path, *options):
    leak_check = [] if support.SANITIZER_FLAGS else ["-malloc_dump"]
    with tempfile.TemporaryDirectory() as directory:
        result = support.run([path, *leak_check, *options], ranks=int(ranks), check=False, cwd=directory)
    print(result.stdout + result.stderr, end="")
    return 1 if result.returncode or support.leaks(result) else 0


if __name__ == "__main__":
    actions = {"list": list_classes, "unittest": run_unittest, "program": run_program}
    sys.exit(actions[sys.argv[1]](*sys.argv[2:]))
