"""Cell files and tables, as people save them and as they go wrong."""
import gzip
import lzma

from cases import DIRECT, Case

KX = [1000, 2.5, 2.5, 2.5, 0.125, 6, 7, 80, 9, 10.5, 11, 12]
KY = [2 * k for k in KX]
KZ = [k / 4 for k in KX]
GRID = f"-grid_cells 3,2,2 -source 1 -dirichlet_xmin 0 -dirichlet_ymax 1 -dirichlet_zmin 2 {DIRECT}"


def text(values, separator=" "):
    return "\n".join(separator.join(map(str, values[row:row + 3])) for row in range(0, len(values), 3)) + "\n"


def keyword(name, values):
    return f"{name}\n{text(values)}/\n"


PERMX = keyword("PERMX", KX)
DECK = PERMX + keyword("PERMY", KY) + keyword("PERMZ", KZ)
BARE = text(KX + KY + KZ)
COPIES = PERMX + "COPY\n PERMX PERMY /\n PERMX PERMZ /\n/\n"
FACTORS = "MULTIPLY\n PERMY 2 /\n PERMZ 0.25 /\n/\n"


class SavedForms(Case):
    def assert_alike(self, arguments, option, clean, forms):
        names = [self.write(name, content) for name, content in {"clean": clean, **forms}.items()]
        first, *others = self.sweep(arguments, option, names)
        for name, report in zip(forms, others):
            with self.subTest(name):
                for key in ("cells", "p_min", "p_max", "p_mean"):
                    self.assertEqual(report[key], first[key])

    def test_encodings_and_spellings(self):
        forms = {}
        for kind, clean in (("deck", DECK), ("bare", BARE)):
            commented = "-- perméabilité\n" + clean
            forms.update({f"{kind} {name}": content for name, content in {
                "as it is": clean,
                "CRLF": clean.replace("\n", "\r\n"),
                "CR": commented.replace("\n", "\r"),
                "byte-order mark": clean.encode("utf-8-sig"),
                "UTF-16": commented.encode("utf-16"),
                "UTF-16 big-endian": ("\ufeff" + commented).encode("utf-16-be"),
                "UTF-16 unmarked": clean.encode("utf-16-le"),
                "Latin-1": commented.encode("latin-1"),
                "tabs": clean.replace(" ", "\t"),
                "no-break spaces": clean.replace(" ", "\u00a0"),
                "commas": clean.replace(" ", ","),
                "commas and blanks": clean.replace(" ", ", "),
                "semicolons": clean.replace(" ", ";"),
                "lower case": clean.lower(),
                "comments": clean.replace("\n", "-- 1 2 / PERMX\n# 3\n\n"),
                "repeats": clean.replace("2.5 2.5\n2.5", "3*2.5"),
                "Fortran": clean.replace("1000", "1.0D+3").replace("0.125", "+.125d0"),
                "long digits": clean.replace("10.5", "1.0500000000000000000000E+001"),
                "no final newline": clean.rstrip(),
                "title": "Permeability of the 'north' field, 3 x 2 x 2 (mD/1)\n" + clean,
            }.items()})
        forms.update({
            "one-word title": "permeability\n" + BARE,
            "title with a year": "2024 north field\n\n" + BARE,
            "title with a keyword": "PERMX then PERMY then PERMZ\n" + BARE,
            "quoted numbers": " ".join(f'"{k}"' for k in KX + KY + KZ),
            "text after the slash": DECK.replace("/", "/ end of PERMX 1 2"),
            "touching slash": DECK.replace("\n/", "/"),
            "values after the keyword": DECK.replace("X\n", "X "),
            "no last slash": DECK[:-2],
        })
        self.assert_alike(GRID, "perm_file", DECK, forms)

    def test_keywords(self):
        self.write("parts/x", PERMX + "INCLUDE\n y /\n")
        self.write("parts/y", "PERMY\nINCLUDE\n 'parts\\values' /\n/\n")
        self.write("parts/values", text(KY))
        layer = "BOX\n 1 3 1 2 {0} {0} /\n{1}ENDBOX\n"
        self.assert_alike(GRID, "perm_file", DECK, {
            "others": "NOECHO\nSPECGRID\n3 2 2 1 F /\nPORO\n12*0.2 /\n" + DECK.replace("PERMZ", "ECHO\nACTNUM\n12*1 /\nPERMZ"),
            "records of others": "GRIDUNIT\n METRES /\nFAULTS\n F1 1 1 1 2 1 2 X /\n/\n" + DECK + "EQUALS\n PORO 0.3 /\n/\n",
            "skipped": DECK + "SKIP\nMULTZ\n12*0 /\nENDSKIP\nEND\nPERMX\n12*1 /\n",
            "nested includes": "INCLUDE\n parts/x /\n" + keyword("PERMZ", KZ),
            "copy and multiply": COPIES + FACTORS,
            "with boxes": COPIES + "MULTIPLY\n 'PERMY' 2 1 3 1 2 1 2 /\n 'PERMZ' 0.25 1 1 4* /\n 'PERMZ' 0.25 2 3 /\n/\n",
            "box of the record before": COPIES + "MULTIPLY\n PERMY 2 4* 1 1 /\n PERMZ .25 /\n PERMY 2 4* 2 2 /\n PERMZ .25 /\n/\n",
            "layer by layer": layer.format(2, keyword("PERMX", KX[6:])) + layer.format(1, keyword("PERMX", KX[:6])) + DECK[len(PERMX):],
            "equals and add": DECK.replace("80", "3") + "EQUALS\n PERMX 70 2 2 1 1 2 2 /\n/\nADD\n PERMX 10 2 2 1 1 2 2 /\n/\n",
            "limits": DECK.replace("1000", "5000").replace("0.125", "0") + "MAXVALUE\n PERMX 1000 /\n/\nMINVALUE\n PERMX .125 /\n/\n",
            "defaulted values": DECK.replace("80", "3") + "PERMX\n 7* 80 4* /\n",
        })

    def test_kx_alone(self):
        self.assert_alike(GRID, "perm_file", COPIES, {"keyword": PERMX, "bare": text(KX), "with kz": PERMX + keyword("PERMZ", KX)})

    def test_active_cells(self):
        active = [1, 1, 1, 1, 0, 1, 1, 1, 0, 1, 1, 1]
        self.write("k", text([k if on else -999 for k, on in zip(KX, active)]))
        self.assert_alike(f"{GRID} -perm_file k", "active_file", keyword("ACTNUM", active), {
            "bare": text(active, ","),
            "beside the permeability": DECK + "MULTZ\n12*1 /\nactnum\n4*1 0 3*1 0 3*1/",
            "equals": "EQUALS\n ACTNUM 0 2 2 2 2 1 1 /\n ACTNUM 0 3 3 1 1 2 2 /\n/\n",
        })

    def test_tables(self):
        clean = "-10 0.5\n-1 0.875\n0 1\n5 1.25\n"
        self.assert_alike(f"{GRID} -gravity -kappa_type table", "kappa_file", clean, {
            "spreadsheet": ("h (m),kappa\r\n" + clean.replace(" ", ",").replace("\n", "\r\n")).encode("utf-8-sig"),
            "UTF-16 with minus signs": clean.replace("-", "\u2212").replace(" ", "\t").encode("utf-16"),
            "falling": "\n".join(reversed(clean.splitlines())),
            "comments": "# loam\n" + clean.replace("\n", " -- measured\n") + "/\n",
        })


class BadFiles(Case):
    def refuse_files(self, option, contents, arguments=GRID, ranks=1):
        names = {self.write(f"file{n}", content): (f"-{option}", *phrases) for n, (content, *phrases) in enumerate(contents)}
        self.refuse_each(arguments, option, names, ranks)

    def test_counts(self):
        self.refuse_files("perm_file", [
            ("", "file0 is empty", "expected 12", "found 0"),
            (text(KX[:7]), "expected 12", "or 36", "found 7"),
            (text(KX + KY), "expected 12", "found 24"),
            (BARE + "1", "found 37"),
            (keyword("PERMX", KX[:11]), "line 6", "expected 12", "found 11"),
            (keyword("PERMX", KX + [1]), "expected 12", "found 13"),
            (DECK[:-12], "PERMZ", "no closing slash"),
            (PERMX[:-4], "found 12 and no closing slash"),
            (PERMX[:-2] + "PERMY\n", "no closing slash before 'PERMY'"),
            ("PERMX\n1000000000000*1 /", "expected 12", "found 1000000000000"),
            ("1" + 40 * "0" + "*1", "found 1e+40"),
            ("DIMENS\n 2 3 2 /\n" + DECK, "2 x 3 x 2", "not 3 x 2 x 2"),
            (PERMX + keyword("PERMY", KY), "no PERMZ"),
            (keyword("PORO", KX), "'PORO' but no PERMX"),
            (keyword("ACTNUM", 12 * [1]), "no PERMX"),
        ])

    def test_values(self):
        self.refuse_files("perm_file", [
            (PERMX.replace("80", "-80"), "kx of cell (2, 1, 2) is -80"),
            (BARE.replace("160", "NaN"), "ky of cell (2, 1, 2) is nan"),
            (PERMX.replace(" 12", " 1e999"), "cell (3, 2, 2) is inf"),
            ("BOX\n1 3 1 2 1 1 /\n" + keyword("PERMX", KX[:6]), "cell (1, 1, 2)", "not given"),
            (PERMX.replace("80", "8O"), "line 4", "'8O' is not a number"),
            (text(KX).replace("80", "0*80"), "line 3", "'0*80'"),
            (PERMX.replace(".", ","), "line 2", "decimal comma"),
            (text(12 * ["1,5"] + 6 * ["2,5"]), "line 1", "decimal comma"),
            (COPIES + "MULTIPLY\n PERMZ 0,1 /\n/\n", "line 12", "decimal comma"),
            ("a,b,c\n" + "".join(f"{k},{k},{k}\n" for k in KX), "columns"),
            (gzip.compress(DECK.encode()), "gzip"),
            (lzma.compress(DECK.encode()), "xz"),
            (DECK.encode("utf-32"), "not text"),
        ], ranks=3)

    def test_keywords(self):
        self.write("loop", "INCLUDE\n loop /\n")
        self.write("many", 40 * "INCLUDE\n nothing /\n")
        self.write("nothing", "")
        self.refuse_files("perm_file", [
            (DECK + "TRANZ\n12*0.1 /\n", "line 19", "TRANZ"),
            (DECK + "multflt\n F1 0.1 /\n/\n", "multflt"),
            ("PERMXY\n12*1 /\n" + DECK, "PERMXY"),
            (DECK + "OPERATE\n PERMZ 6* MULTX PERMX 0.1 /\n/\n", "OPERATE"),
            (DECK + "MULTIREG\n 'PERMZ' 0.1 1 /\n/\n", "MULTIREG"),
            (DECK + "COPYBOX\n PERMX 1 1 1 1 1 1 2 2 2 2 2 2 /\n/\n", "COPYBOX"),
            (DECK + "RESCALE\n 'PERMX' 2 /\n/\n", "RESCALE"),
            (DECK + "EQUALS\n TRANZ 0 /\n/\n", "EQUALS of 'TRANZ'"),
            (DECK + "COPY\n PORO PERMX /\n/\n", "COPY of 'PORO'"),
            (PERMX + FACTORS, "MULTIPLY uses PERMY before"),
            (DECK + "ADD\n PERMX 1 1 4 /\n/\n", "1 to 4 along x", "1 to 3"),
            (COPIES[:-2], "COPY needs"),
            (DECK + "ADD\n" + 1000 * "PERMX 1 /\n" + "/\n", "more than 1000 times"),
            ("INCLUDE\n 'absent' /\n", "line 2", "cannot open absent"),
            ("INCLUDE\n loop /\n", "more than 16 deep", "include itself"),
            (40 * "INCLUDE\n many /\n", "more than 1000 files"),
        ])

    def test_active_files(self):
        self.refuse_files("active_file", [("12*0", "no cell active"), ("11*1 0.5", "(3, 2, 2) is 0.5"), ("36*1", "found 36"),
                                          (DECK, "no ACTNUM")], ranks=2)

    def test_tables(self):
        self.refuse_files("kappa_file", [
            ("", "at least 2 rows", "found 0"),
            ("-2 0.1\n0 1\n-1 0.5\n", "line 3", "out of order"),
            ("-2 0.1\n-2 0.2\n", "line 2", "out of order"),
            ("-2 0.1\n-1\n0 1\n", "line 2", "found 1"),
            ("-2 0.1\n-1 nan\n", "line 2", "'nan'"),
            ("-2 -0.1\n0 1\n", "line 1", "negative"),
            ("-2;0,1\n0;1\n", "line 1", "decimal comma"),
            ("h,kappa\nn/a,0.1\n-1,0.5\n0,1\n", "line 2", "'n'"),
            ("h,kappa\n(2),0.1\n-1,0.5\n0,1\n", "line 2", "'(2)'"),
            ("-2,0.1\n#VALUE!,0.5\n0,1\n", "line 2", "'#VALUE!'"),
            ("-2O 0.1\n-1 0.5\n0 1\n", "line 1", "'-2O'"),
        ], ranks=2)

    def test_missing_file_and_directory(self):
        self.refuse(f"{GRID} -perm_file absent", "-perm_file", "absent", "No such file", ranks=2)
        self.refuse(f"{GRID} -active_file .", "-active_file", "directory")
