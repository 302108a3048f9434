"""How each place stands, as the map and the editor word, mark and colour it."""

from dataclasses import asdict
from itertools import groupby
from typing import Any

from rnimap.common.language import Language
from rnimap.outputs import styles
from rnimap.outputs.pages.verdict_facts import verdict_facts
from rnimap.study.study import Study
from rnimap.study.verdicts.verdict import Standing, Verdict, gravest

MARKS = {
    Standing.INSIDE: "✕",
    Standing.UNCLEARED: "?",
    Standing.UNSURE: "?",
    Standing.ABOVE: "▲",
    Standing.CLEAR: "✓",
    Standing.BELOW: "▽",
}
STYLES = {
    Standing.INSIDE: styles.INSIDE_STYLE,
    Standing.UNCLEARED: styles.UNCLEARED_STYLE,
    Standing.UNSURE: styles.UNDECIDED_STYLE,
    Standing.ABOVE: styles.Style("#1864ab", 2.5, "1 5", 0.08),
    Standing.CLEAR: styles.CLEAR_STYLE,
    Standing.BELOW: styles.Style("#56606a", 1.5, "5 4", 0.03),
}


def standing_styles() -> dict[str, Any]:
    """Gravest first."""
    return {standing: asdict(STYLES[standing]) for standing in Standing}


def place_entries(study: Study, words: Language) -> list[dict[str, Any]]:
    return [_entry(list(verdicts), words) for _, verdicts in groupby(study.verdicts, lambda verdict: verdict.place)]


def _entry(verdicts: list[Verdict], words: Language) -> dict[str, Any]:
    """A place takes the gravest standing of its verdicts."""
    standing, facts = gravest(verdict.standing for verdict in verdicts), [_facts(each, words) for each in verdicts]
    return {"name": verdicts[0].name, "standing": standing, "mark": MARKS[standing], "verdicts": facts}


def _facts(verdict: Verdict, words: Language) -> dict[str, str]:
    facts = verdict_facts(verdict, words) | {"standing": verdict.standing}
    facts["mark"] = "" if verdict.outlook else MARKS[verdict.standing]  # ▲ would belie "probably below"
    facts["advice"] = f"{facts.pop('meaning')} {facts['advice']}".strip()
    return facts | {"share": ""} if verdict.is_threshold else facts  # it is no limit to have a share of
