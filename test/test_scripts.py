import os
import subprocess
import xml.etree.ElementTree as ET

from support import ROOT

import mr_star


def test_without_wheels_for_the_machine_it_points_to_simulate(tmp_path):
    (tmp_path / "uname").write_text("#!/bin/sh\necho Darwin arm64\n")
    (tmp_path / "uname").chmod(0o755)
    env = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    done = subprocess.run(
        [ROOT / "scripts/with-ros", "true"],
        env=env,
        capture_output=True,
        text=True,
        timeout=30,
        check=False,
    )
    assert done.returncode == 1
    assert "this is Darwin arm64" in done.stderr
    assert "pip install . && mr-star simulate" in done.stderr


def test_system_packages_are_not_installed_unasked(tmp_path):
    for name, body in {"id": "echo 1000", "apt-get": "exit 9", "sudo": "exit 9"}.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    done = subprocess.run(
        [ROOT / "scripts/system-packages", "cmake"],
        env={"PATH": f"{tmp_path}:{os.environ['PATH']}"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=30,
        check=False,
    )
    assert done.returncode == 1
    assert "sudo apt-get install cmake" in done.stderr


def test_the_two_packages_have_one_version():
    assert ET.parse(ROOT / "package.xml").findtext("version") == mr_star.__version__
