"""What the Python tests share: where things are, and how to run a program under MPI."""
import atexit
import json
import os
import re
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("SPECFAS_BUILD", SOURCE / "build"))
DATA = Path(os.environ.get("SPECFAS_DATA", SOURCE.parent / "shared" / "data"))
LIBRARY = BUILD / "lib" / "libspecfas.so"
SANITIZER_FLAGS = os.environ.get("SPECFAS_SANITIZER_FLAGS", "")
TIMEOUT = float(os.environ.get("SPECFAS_TEST_TIMEOUT", 300))

# Open MPI's runs race to make and remove a directory that they share, so each test gets its own.
MPI_SCRATCH = tempfile.TemporaryDirectory(prefix="mpi")
atexit.register(MPI_SCRATCH.cleanup)

# Open MPI may run as root and with more ranks than cores, and does not probe for networks, which takes longer than most tests.
DEFAULT_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "OMPI_MCA_orte_execute_quiet": "1",
    "OMPI_MCA_orte_tmpdir_base": MPI_SCRATCH.name,
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
}
if SANITIZER_FLAGS:
    # MPI never frees much of its memory, so leaks are left to -malloc_dump in an ordinary build. Arrays that PETSc pads or joins
    # would hide overruns.
    DEFAULT_ENVIRONMENT["ASAN_OPTIONS"] = "detect_leaks=0:exitcode=99"
    DEFAULT_ENVIRONMENT["UBSAN_OPTIONS"] = "print_stacktrace=1:exitcode=99"
    DEFAULT_ENVIRONMENT["PETSC_OPTIONS"] = "-malloc_debug 0 -malloc_coalesce 0"


def binary(name):
    """The path of specfas-solve or of a tutorial."""
    return BUILD / "bin" / name


def data(name):
    """The path of a data file, such as "egg/ACTIVE.INC". Skips the test if it is not there."""
    path = DATA / name
    if not path.exists():
        raise unittest.SkipTest(f"{path} is not there")
    return path


def words(arguments):
    """Splits a string as a shell would; takes a sequence as it is."""
    return shlex.split(arguments) if isinstance(arguments, str) else [str(word) for word in arguments]


def run(command, ranks=1, check=True, timeout=TIMEOUT, env=None, cwd=None):
    """Runs a command and returns its CompletedProcess. A time-out fails the test; so does, with check, a status other than 0."""
    command = words(command)
    environment = {**DEFAULT_ENVIRONMENT, **os.environ, **(env or {})}
    if ranks > 1:
        # The default partitioner of Debian's PETSc with 64-bit indices crashes. Only specfas-solve avoids it by itself.
        if os.environ.get("SPECFAS_DEBIAN_64") and Path(command[0]).name != "specfas-solve":
            command += ["-petscpartitioner_type", "simple"]
        command = [*words(os.environ.get("MPIEXEC", "mpiexec")), "-n", str(ranks), *command]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
                          errors="replace", env=environment, cwd=cwd) as process:
        try:
            stdout, stderr = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            process.terminate()  # Killed outright, mpiexec would leave its ranks running.
            stdout, stderr = process.communicate()
            raise AssertionError(f"{shlex.join(command)} did not end in {timeout} s\n{stdout}{stderr}") from None
    if check and process.returncode:
        raise AssertionError(f"{shlex.join(command)} ended with status {process.returncode}\n{stdout}{stderr}")
    return subprocess.CompletedProcess(command, process.returncode, stdout, stderr)


def solve(arguments, ranks=1, check=True, **keywords):
    """Runs specfas-solve. The result also has .reports, the report's lines as dictionaries, and .report, the last or None."""
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory) / "report.jsonl"
        result = run([binary("specfas-solve"), "-report_file", path, *words(arguments)], ranks, check, **keywords)
        result.reports = [json.loads(line) for line in path.read_bytes().splitlines()] if path.exists() else []
    result.report = result.reports[-1] if result.reports else None
    return result


def leaks(result):
    """The blocks that -malloc_dump listed in a run's output."""
    return re.findall(r"^\[ *\d+\] *\d+ bytes .*", result.stdout + result.stderr, re.MULTILINE)


def petsc_example(name):
    """The source of one of PETSc's examples, such as "snes/tutorials/ex5.c". Skips the test if it is not installed."""
    prefix = Path(os.environ["SPECFAS_PETSC_PREFIX"])
    for root in (prefix / "share/petsc/examples/src", prefix.parent / "src"):
        if (root / name).exists():
            return root / name
    raise unittest.SkipTest(f"PETSc's example {name} is not installed")


def compile_host(source, program, *flags):
    """Compiles a C program against the build's PETSc, without specfas, and returns its path."""
    run([os.environ["SPECFAS_HOST_CC"], "-O1", "-w", source, "-o", program, *flags, *words(os.environ["SPECFAS_HOST_FLAGS"])])
    return Path(program)
