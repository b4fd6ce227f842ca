"""The documents agree with the code."""

import os
import re
import sys
import tempfile
import unittest
from pathlib import Path

import support

LIBRARY = support.SOURCE / "src/snes/impls/specfas"
ARCHITECTURE = (support.SOURCE / "docs/architecture.md").read_text()


def sources(root):
    return sorted(root.rglob("*.[ch]"))


class Architecture(unittest.TestCase):
    def test_tables_name_every_file(self):
        for heading, root in (("The library", LIBRARY), ("The program", support.SOURCE / "src/driver")):
            section = ARCHITECTURE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
            named, directory = set(), None
            for first, rest in re.findall(r"^\|([^|]*)\|(.*)", section, re.MULTILINE)[2:]:
                directory = first.strip(" `") or directory
                named |= {root / directory / name for name in re.findall(r"`(\w+)`", rest)}
            self.assertEqual(named, {path.with_suffix("") for path in sources(root)})

    def test_directories_include_only_those_before_them(self):
        order = ["algebra", "base", "law", "problem", "aggregate", "linear", "dropin", "nonlinear", "tuned", "paper"]
        for place, directory in enumerate(order):
            included = {name for path in sources(LIBRARY / directory) for name in re.findall(r'#include "(\w+)/', path.read_text())}
            self.assertIn(directory, included)
            self.assertLessEqual(included, set(order[:place + 1]), directory)


class Manual(unittest.TestCase):
    def test_every_public_function_has_a_page(self):
        headers = "".join(path.read_text() for path in sources(support.SOURCE / "include"))
        declared = set(re.findall(r"^SPECFAS_EXTERN PetscErrorCode (\w+)\(", headers, re.MULTILINE))
        code = "".join(path.read_text() for path in sources(LIBRARY))
        pages = re.findall(r"^/\*@C\n  (\w+) - (.*?)^@\*/\nPetscErrorCode (\w+)\((.*?)\)\n\{", code, re.MULTILINE | re.DOTALL)
        self.assertEqual({page[0] for page in pages}, declared)
        for name, text, function, parameters in pages:
            with self.subTest(name):
                self.assertEqual(name, function)
                self.assertRegex(text, r"(?s)Collective.*Level: .*\.seealso: ")
                self.assertEqual(set(re.findall(r"^[-+.] (\w+) +- ", text, re.MULTILINE)),
                                 set(re.findall(r"(\w+)(?:\[\])?(?:,|$)", parameters)) - {"void"})

    def test_links_lead_somewhere(self):
        for page in [support.SOURCE / "README.md", *(support.SOURCE / "docs").glob("*.md")]:
            for name, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text()):
                with self.subTest(page.name, link=name, anchor=anchor):
                    target = page.parent / name if name else page
                    self.assertTrue(target.exists())
                    if anchor:
                        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                        self.assertIn(anchor, [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings])


class Examples(unittest.TestCase):
    def test_commands_run_from_a_clone(self):
        """Every command of the users' pages that calls specfas-solve or a script, in the page's order."""
        for page in ("README.md", "docs/hillslope.md", "docs/specfas-solve.md"):
            blocks = "".join(re.findall(r"^```sh\n(.*?)^```", (support.SOURCE / page).read_text(), re.MULTILINE | re.DOTALL))
            commands = re.findall(r"^(?:mpiexec -n (\d+) )?((?:\S*specfas-solve|scripts/).*)", blocks.replace("\\\n", ""), re.MULTILINE)
            self.assertTrue(commands)
            with tempfile.TemporaryDirectory() as directory:
                for name, target in (("build", support.BUILD), *((name, support.SOURCE / name) for name in ("scripts", "tutorials"))):
                    os.symlink(target, Path(directory) / name)
                for ranks, command in commands:
                    with self.subTest(page, command=command):
                        interpreter = [sys.executable, "-B"] if command.startswith("scripts/") else []
                        result = support.run([*interpreter, *support.words(command)], int(ranks or 1), cwd=directory)
                        self.assertNotIn("warning", result.stderr.lower())
