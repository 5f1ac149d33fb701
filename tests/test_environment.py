"""pip and conda are asked for the same libraries."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_conda_is_asked_for_the_versions_that_pip_is():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    everywhere = {each for each in project["dependencies"] if ";" not in each}
    of_conda = re.findall(r"- (\S+>=\S+)", (ROOT / "environment.yml").read_text("utf-8").replace("-base", ""))
    assert everywhere - set(of_conda) == set()
