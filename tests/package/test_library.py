"""The shared library as the dynamic loader sees it."""
import re
import tempfile
import unittest
from pathlib import Path

import support

HERE = Path(__file__).parent


class Symbols(unittest.TestCase):
    def test_exports_are_the_public_declarations(self):
        headers = "".join(path.read_text() for path in (support.SOURCE / "include").rglob("*.h"))
        declared = set(re.findall(r"^SPECFAS_EXTERN [^(\[;]*?(\w+) *[(\[;]", headers, re.MULTILINE))
        listing = support.run(["nm", "--dynamic", "--defined-only", support.LIBRARY]).stdout
        # The linker's and the sanitizers' own symbols start with an underscore.
        exported = set(re.findall(r"^\w+ \w ([^_]\S*)$", listing, re.MULTILINE))
        self.assertEqual(exported, declared | {"PetscDLLibraryRegister_specfas"})


class OtherPetsc(unittest.TestCase):
    def load(self, *flags):
        with tempfile.TemporaryDirectory() as directory:
            host = support.compile_host(HERE / "other_petsc.c", Path(directory) / "host", *flags)
            return support.run([host, "-dll_append", support.LIBRARY], check=False)

    def assert_refused(self, flag, message):
        result = self.load(flag)
        self.assertNotEqual(result.returncode, 0)
        self.assertRegex(result.stderr, "specfas was compiled for a PETSc with " + message)

    def test_same_kind_loads(self):
        result = self.load()
        self.assertEqual((result.returncode, result.stderr), (0, ""))

    def test_version(self):
        self.assert_refused("-DOTHER_VERSION", r"version 3\.\d+, but this program's has version 3\.7")

    def test_indices(self):
        self.assert_refused("-DOTHER_INDICES", "(32-bit indices, but this program's has 64|64-bit indices, but this program's has 32)")

    def test_scalars(self):
        self.assert_refused("-DOTHER_SCALARS", "real scalars")
