"""Meshes from files."""
import support
from cases import DIRECT, Case, gmsh, strip

TWO_SETS_ON_ONE_CURVE = """$MeshFormat\n4.1 0 8\n$EndMeshFormat
$PhysicalNames\n2\n1 1 "all"\n1 2 "left"\n$EndPhysicalNames
$Entities\n0 1 1 0\n1 0 0 0 0 1 0 2 1 2 0\n1 0 0 0 1 1 0 1 5 0\n$EndEntities
$Nodes\n1 4 1 4\n2 1 0 4\n1\n2\n3\n4\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n$EndNodes
$Elements\n2 2 1 2\n1 1 1 1\n1 1 4\n2 1 3 1\n2 1 2 3 4\n$EndElements
"""


class SmallMeshes(Case):
    STRIP = f"-dm_plex_filename strip.msh {DIRECT}"

    def setUp(self):
        super().setUp()
        self.write("strip.msh", strip(4))

    def test_faces_by_name_number_and_side(self):
        expected = {(x + 0.5, 0.5): 1 + 2 * (x + 0.5) for x in range(4)}
        for ranks, ends in ((1, "-dirichlet_west_end 1 -inflow_4 2"), (2, "-dirichlet_3 1 -inflow_xmax 2"),
                            (5, "-dirichlet_xmin 1 -inflow_4 2")):
            self.assert_close(self.pressures(f"{self.STRIP} {ends}", ranks), expected)

    def test_face_in_two_sets(self):
        self.write("square.msh", TWO_SETS_ON_ONE_CURVE)
        self.assert_close(self.pressures(f"-dm_plex_filename square.msh -dirichlet_left 1 -source 4 {DIRECT}"), {(0.5, 0.5): 3})

    def test_same_as_the_grid(self):
        self.write("k", "1 2 3 4")
        self.write("active", "1 1 1 0")
        options = ("-perm_file k -active_file active -perm_scale 2,3 -gravity -kappa_type exp -kappa_alpha 0.3 -dirichlet_xmin 0 "
                   "-inflow_ymax 1 -inflow_ymax_range 1,3 -source 0.5")
        self.assert_close(self.pressures(f"{self.STRIP} {options}", ranks=3), self.pressures(f"-grid_cells 4,1 {options} {DIRECT}"))

    def test_regions_and_refinement(self):
        self.write("half", "-1 0.5\n1 0.5\n")
        report = self.solve(f"{self.STRIP} -dm_refine 1 -dirichlet_3 0 -inflow_4 1 -region_sand_perm 4 -region_8_kappa_file half",
                            ranks=2).report
        self.assertEqual(report["cells"], 16)
        self.assert_close(report["p_max"], 2 / 4 + 1.75 / 0.5)

    def test_sets_that_the_mesh_lacks(self):
        self.refuse(f"{self.STRIP} -dirichlet_east 0", "-dirichlet_east", "3 (West End), 4", ranks=2)
        self.refuse(f"{self.STRIP} -dirichlet_3 0 -region_clay_perm 1", "clay", "7 (Sand), 8")

    def test_bad_files(self):
        text = strip(4)
        files = {"absent.msh": ["No such file"], self.write("empty.msh", ""): ["empty"], self.write("cut.msh", text[:-40]): ["cut short"],
                 self.write("prose.msh", "a mesh\n"): ["cannot read"], self.write("strip.xyz", text): ["extension"],
                 self.write("line.msh", gmsh([(0, 0), (1, 0)], [(1, 1, (1, 2))])): ["dimension 1"]}
        self.refuse_each("-dirichlet_xmin 0", "dm_plex_filename", {name: [name, *phrases] for name, phrases in files.items()}, ranks=2)

    def test_node_that_does_not_exist(self):
        self.write("wild.msh", strip(4).replace(" 7 9 10 8\n", " 7 9 2000000000 8\n"))
        self.refuse("-dm_plex_filename wild.msh -dirichlet_xmin 0", "wild.msh", "damaged", ranks=2)

    def test_inverted_cell(self):
        nodes = [(0, 0), (1, 0), (1, 1), (0, 1), (0.9, 0.1), (2, 0)]
        self.write("folded.msh", gmsh(nodes, [(2, 1, (1, 2, 3)), (2, 1, (1, 3, 5)), (2, 1, (2, 6, 3))]))
        self.refuse("-dm_plex_filename folded.msh -dirichlet_ymin 0", "cell", "inverted", ranks=2)

    def test_negative_half_transmissibility(self):
        nodes = [(0, 0), (2, 1), (3, 2), (1, 1), (4, 2), (5, 3)]
        self.write("skewed.msh", gmsh(nodes, [(1, 9, (1, 4)), (3, 1, (1, 2, 3, 4)), (3, 1, (2, 5, 6, 3))]))
        result = self.solve("-dm_plex_filename skewed.msh -perm 1,1000 -dirichlet_9 0 -source 1")
        self.assertRegex(result.stdout, r"Notice: \d negative half transmissibilities")
        self.assertGreater(result.report["p_min"], 0)


class PublishedMeshes(Case):
    def test_each_solves_and_conserves_mass(self):
        for name, cells, ranks, options in [
            ("north_sea", 10920, 2, "-dirichlet_100 0 -inflow_200 1e-7"),
            ("geoterrain_3d", 19507, 1, "-dirichlet_SouthSurface 0 -inflow_TopSurface 1e-4"),
            ("core_60k", 60838, 1, "-dirichlet_boundary_zm 0 -dirichlet_993 1"),
            ("fluidflower_prisms", 14086, 2, "-dirichlet_x_minus 0 -dirichlet_xmax 1 -region_Layer_ESF_perm 0.01 -region_90006_perm 10"),
        ]:
            with self.subTest(name):
                report = self.solve(f"-kappa_type exp -kappa_alpha 1 {options} -dm_plex_filename", support.data(f"meshes/{name}.msh"),
                                    ranks=ranks).report
                self.assertEqual(report["cells"], cells)
                self.assertGreater(report["boundary_inflow"], 0)
                self.assertLess(report["mass_balance_error"], 1e-6)
