"""Writes the files of a report."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from mr_star.analysis.report.page import page
from mr_star.analysis.report.story import Story
from mr_star.analysis.report.tables import AreaRow, SpellRow, area_rows, as_csv, spell_rows
from mr_star.analysis.report.verdict import Chapter
from mr_star.analysis.run_folder import AREA_TABLE, PAGE, SPELL_TABLE


def write_report(stories: Sequence[Story], folder: Path) -> None:
    """The page and its two tables, for one run or for several side by side."""
    names = Counter(story.name for story in stories)
    chapters = [
        Chapter(f"{s.name} ({i})" if names[s.name] > 1 else s.name, s, area_rows(s), spell_rows(s))
        for i, s in enumerate(stories, 1)
    ]
    areas = as_csv(AreaRow._fields, ((chapter.name, chapter.areas) for chapter in chapters))
    spells = as_csv(SpellRow._fields, ((chapter.name, chapter.spells) for chapter in chapters))
    (folder / AREA_TABLE).write_bytes(areas)
    (folder / SPELL_TABLE).write_bytes(spells)
    (folder / PAGE).write_bytes(page(chapters, areas).encode("utf-8", "backslashreplace"))
