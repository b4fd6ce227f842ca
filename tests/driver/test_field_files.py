"""Files as other programs write them: each is read rightly, or refused with its cause."""
import support
from cases import Case, gmsh

FLOW = "-dirichlet_xmin 1 -dirichlet_xmax 0"


class Files(Case):
    def inflow(self, text, options, ranks=1):
        self.write("k", text)
        return self.solve(f"-perm_file k {options} {FLOW}", ranks=ranks).report

    def check(self, text, options, inflow, cells=None):
        for ranks in (1, 2):
            with self.subTest(text, ranks=ranks):
                report = self.inflow(text, options, ranks)
                self.assert_close(report["boundary_inflow"], inflow, 1e-7)
                self.assertEqual(report["cells"], cells or report["cells"])
        return report


class Tables(Files):
    def test_columns_by_name(self):
        for text in ("x,y,k\n0.5,0.5,10\n1.5,0.5,10\n0.5,1.5,10\n1.5,1.5,10\n", "cell,k\n1,10\n2,10\n3,10\n4,10\n",
                     "kx (mD),ky (mD),kz (mD)\n" + "10,3,1\n" * 4, "soil;K [m/d]\n" + "loamy sand;10\n" * 4, "ky kx\n" + "3 10\n" * 4,
                     "ky,kx,porosity\n[mD],[mD],-\n" + "3,10,0.2\n" * 4, "ky,kx,note\n" + "3,10,\n" * 4):
            self.check(text, "-grid_cells 2,2", 10)

    def test_rows_by_coordinates(self):
        """The lower row has 1 and 3 in series, and the upper row 5 and 5."""
        self.check("k,y,x\n5,15,5\n3,5,15\n5,15,15\n1,5,5\n", "-grid_cells 2,2 -perm_scale 1,0", 0.75 + 2.5)
        self.write("k", "x,y,k\n1,1,1\n1,1,1\n2,2,1\n2,2,1\n")
        self.refuse(f"-grid_cells 2,2 -perm_file k {FLOW}", "same cell")

    def test_missing_values_do_not_make_coordinates_values(self):
        self.write("k", "x,y,k\n1,1,\n2,1,\n1,2,\n2,2,\n")
        self.refuse(f"-grid_cells 2,2 -perm_file k {FLOW}", "in the column k is not a number")

    def test_layers_of_gslib_go_up(self):
        self.check("field\n1\nperm\n1\n7\n", "-grid_cells 1,1,2 -dirichlet_xmin_box 0,0,0,1,1,2 -perm_scale 1,1,0", 7)
        self.write("k", "field\n1\nlnK\n1\n7\n")
        self.refuse(f"-grid_cells 2,1 -perm_file k {FLOW}", "logarithms")

    def test_raster_runs_from_the_north(self):
        raster = "ncols 2\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 10\nNODATA_value -9999\n4 4\n-9999 1\n"
        self.check(raster, "-perm_scale 1,0 -dirichlet_xmin_box 100,100,210,220", 2, cells=3)

    def test_first_value_that_is_no_number(self):
        self.write("k", "n/a\n1\n1\n1\n")
        self.refuse(f"-grid_cells 2,2 -perm_file k {FLOW}", "line 1 is not a number")

    def test_tables_of_kappa(self):
        column = f"-grid_cells 4,1 {FLOW} -kappa_file t"
        inflows = []
        for text in ("0,1\n1,3\n", "kappa,h\n1,0\n3,1\n", "h,kappa,source\n0,1,lab\n1,3,field\n"):
            self.write("t", text)
            inflows.append(self.solve(column).report["boundary_inflow"])
        self.assertEqual(len(set(inflows)), 1)
        self.write("t", "0,1\n10,0.3\n100,0.001\n")
        self.refuse(f"{column} -gravity", "negate h")


class Decks(Files):
    def test_arrays_apply(self):
        self.check("PERMX\n4*1 /\nEQUALS\nACTNUM 0 1 2 2 2 1 1 /\n/\n", "-grid_cells 2,2,1", 0.5, cells=2)
        self.check("DX\n1 9 /\nPERMX\n1 100 /\n", "-grid_cells 2,1,1", 1 / 1.09)
        self.check("PERMX\n2*1 /\nEQUALS\nNTG 0.5 /\nDX 100 /\nDZ 10 /\n/\n", "-grid_cells 2,1,1", 0.025)
        self.check("DIMENS\n2 1 1 /\nPERMX\n2*1 /\nMULTX\n0.5 1 /\nMULTX-\n1 0.5 /\nMULTZ\n2*1 /\n", "", 0.2)
        self.check("DIMENS\n2 1 1 /\nPERMX\n2*1 /\nMULTX\n0.25 1 /\n", "-grid_refine 3", 0.2)

    def test_defaults_are_those_of_opm(self):
        self.check("PERMX\n12*100 /\nMULTIPLY\nPERMX 0.01 1 1 1 1 1 1 /\nPERMX 10 4* 3 3 /\n/\nPERMY\n12*0 /\nPERMZ\n12*0 /\n",
                   "-grid_cells 2,2,3", 1 / 1.01 + 50 + 100 + 1000)
        self.check("PERMX\n4*3 /\nMULTIPLY\nPERMX 2 * * * * 1 1 /\n/\n", "-grid_cells 2,2,2", 9)

    def test_options_win_with_a_notice(self):
        report = self.check("DX\n1 9 /\nPERMX\n1 1 /\n", "-grid_cells 2,1,1 -grid_spacing 1,1,1", 0.5)
        self.assertIn("DX", " ".join(report["notices"]))

    def test_spe1(self):
        for ranks in (1, 2):
            first, second = (self.solve(FLOW, "-perm_file", support.data(f"spe1/{name}.DATA"), ranks=ranks).report
                             for name in ("SPE1CASE1", "SPE1CASE2_ACTNUM"))
            self.assert_close(first["boundary_inflow"], 21500, 1e-7)
            self.assertEqual(second["cells"], 278)
            self.assertEqual([notice.split(": ")[-1] for notice in first["notices"]], ["PORO is passed over"])

    def test_sweep_over_decks_of_other_sizes(self):
        for cells in (2, 4):
            self.write(f"deck{cells}", f"DIMENS\n{cells} 1 1 /\nPERMX\n{cells}*1 /\n")
        self.assertEqual([report["cells"] for report in self.sweep(FLOW, "perm_file", ("deck2", "deck4"), ranks=2)], [2, 4])

    def test_what_no_cartesian_grid_can_hold(self):
        for text in ("COORD\n36*0 /\nZCORN\n16*0 /\n", "TOPS\n10 20 /\n", "DZ\n1 2 /\n"):
            self.write("k", f"DIMENS\n2 1 1 /\n{text}PERMX\n2*1 /\n")
            self.refuse(f"-perm_file k {FLOW}", "-eclipse_case")
            self.assert_close(self.solve(f"-perm_file k {FLOW} -grid_spacing 1,1,1").report["boundary_inflow"], 0.5, 1e-7)

    def test_huge_headers(self):
        for text in ("DIMENS\n100000 100000 100000 /\nPERMX\n1 /\n", "ncols 4000000000\nnrows 4000000000\n1\n"):
            self.write("k", text)
            self.refuse(f"-perm_file k {FLOW}", "too large")


class Meshes(Files):
    def test_names_and_formats(self):
        nodes, square = [(0, 0), (1, 0), (1, 1), (0, 1)], (3, 1, (1, 2, 3, 4))
        self.write("ONE.MSH", gmsh(nodes, [square]))
        self.assert_close(self.solve(f"-dm_plex_filename ONE.MSH {FLOW}").report["boundary_inflow"], 1, 1e-7)
        self.write("two.msh", gmsh(nodes, [square, (3, 2, square[2])]))
        self.refuse(f"-dm_plex_filename two.msh {FLOW}", "two physical groups")
        for name, phrase in (("a.vtu", "VTK"), ("a.GRDECL", "-eclipse_case")):
            self.refuse(f"-dm_plex_filename {self.write(name, 'text')} {FLOW}", phrase)
