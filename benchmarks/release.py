"""Build the released commit from the git history, for the rows that compare with it."""

import subprocess
import sys
import zipfile
from pathlib import Path

COMMIT = "c7ccc81"


def build_release(folder: Path) -> dict[str, str]:
    """Install the release into a folder, and return the variables that make Python use it."""
    print(f"Building {COMMIT}, which takes a minute or two.", file=sys.stderr)
    archive, source, site = folder / "source.zip", folder / "source", folder / "site"
    try:
        root = Path(__file__).parent.parent
        subprocess.run(["git", "archive", "--output", archive, COMMIT], cwd=root, check=True)
        with zipfile.ZipFile(archive) as files:
            files.extractall(source)
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
        subprocess.run([*pip, "--target", site, source], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Could not build {COMMIT}: {error}\nInstall it elsewhere, and give --release.")
    return {"PYTHONPATH": str(site)}
