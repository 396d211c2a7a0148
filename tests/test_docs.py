"""What the docs say can be checked, is."""

import os
import re
import subprocess
import sys
from pathlib import Path

from clearinghouse.approvals.registry import acts
from clearinghouse.files.kinds import kinds
from clearinghouse.reports.registry import reports
from clearinghouse.roles import Role
from tests.support.desk import rulebook
from tests.support.installation import Installation

ROOT = Path(__file__).parent.parent


def doc(name):
    return (ROOT / "docs" / name).read_text()


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", doc(name), re.DOTALL | re.MULTILINE)


def test_the_guide_to_ones_own_market_works_as_written(tmp_path):
    house = Installation(tmp_path, PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    script = "".join(blocks("own-market.md", "sh"))
    done = subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=house.environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert re.search(r"M1 +2,500.00 .* 2,000.00 +500.00", done.stdout)
    assert done.stdout.count("Password: ") == 2


def test_the_example_rulebook_is_valid(tmp_path):
    [example] = blocks("rulebook.md", "toml")
    versions = rulebook(tmp_path, example.removeprefix('extends = "dubai-clear"'))
    assert [(rules.cycle_days("negotiated"), rules.cycle_days("equities")) for rules in versions.values()][-2:] == [
        (0, 2),
        (0, 1),
    ]


def test_every_kind_column_and_report_is_listed():
    rows = dict(reversed(re.findall(r"^\| `(\w+)` \| (.*) \|$", doc("files.md"), re.MULTILINE)))
    for kind in kinds:
        listed = re.sub(r" \(.*?\)", "", rows[kind.name]).split(", ")
        assert listed == [f"**{column.name}**" if column.required else column.name for column in kind.columns]
    assert {report.name for report in reports} <= set(rows)


def test_each_promise_names_tests_that_exist():
    named = set(re.findall(r"`(test_\w+)`", doc("architecture.md")))
    written = {
        name for path in (ROOT / "tests").rglob("*.py") for name in re.findall(r"def (test_\w+)", path.read_text())
    }
    assert named
    assert named <= written


def act_rows():
    def named(held):
        return ", ".join(role for role in Role if role in held)

    return [
        f"| `{act.name}` | {act.label} | {named(act.makers)} | {named(act.checkers) or 'Nobody'} | "
        f"{'Yes' if act.has_route else 'No'} |"
        for act in acts
    ]


def test_every_act_is_listed_with_who_makes_it_and_who_approves_it():
    """So an act cannot lose its checkers, or gain a maker, without a change that shows in the manual."""
    assert re.findall(r"^\| `.*", doc("acts.md"), re.MULTILINE) == act_rows()


def test_every_link_leads_to_a_page_and_a_heading():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for file, anchor in re.findall(r"\]\((?!http)([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings], (
                    page.name,
                    anchor,
                )
