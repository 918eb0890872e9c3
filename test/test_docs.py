import re

import pytest
from support import ROOT

from mr_star.maps.site import survey
from mr_star.model.scenario import CRISIS_REPAIRS
from mr_star.model.scenario_file import parse_scenario
from mr_star.planning.registry import POLICIES
from mr_star.ros.bringup.arguments import DEFAULTS

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def page(name):
    return (ROOT / f"docs/{name}.md").read_text()


def example(name, language):
    return re.search(rf"```{language}\n(.*?)```", page(name), re.DOTALL)[1]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text()):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_example_scenario_is_valid():
    site = survey(parse_scenario(example("scenario", "yaml"), "example", ROOT / "config"))
    assert site.scenario.robots.names == ("ada", "bob")


def test_the_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(example("commands", "python"))
    assert "'policy': 'h-bfvg'" in capsys.readouterr().out


def test_every_policy_repair_and_launch_argument_is_documented():
    arguments = {name for launch in DEFAULTS.values() for name in launch}
    for name, words in {"policies": POLICIES, "model": CRISIS_REPAIRS, "launch": arguments}.items():
        assert [word for word in words if f"`{word}`" not in page(name)] == []
