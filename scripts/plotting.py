"""What the plot scripts share."""
import importlib.util
import sys


def require(*modules: str) -> None:
    """Says what to install, in place of a traceback. Each module's package has its name."""
    missing = [module for module in modules if not importlib.util.find_spec(module)]
    if missing:
        sys.exit(f"{sys.executable} lacks {' and '.join(missing)}. Run\n  {sys.executable} -m pip install {' '.join(missing)}\n"
                 f"or, on Debian, install {' '.join(f'python3-{module}' for module in missing)} and run this with /usr/bin/python3.")
