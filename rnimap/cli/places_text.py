"""Printing the verdicts on places, and the count that sums them up."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby

from rnimap.cli import terminal
from rnimap.common.language import language, say
from rnimap.common.notes import Remark
from rnimap.outputs.pages.verdict_facts import verdict_facts
from rnimap.study.likely.outlook import Outlook
from rnimap.study.verdicts.margins import Basis
from rnimap.study.verdicts.verdict import Standing, Verdict, gravest

STYLES = {
    Standing.INSIDE: "red",
    Standing.UNCLEARED: "yellow",
    Standing.UNSURE: "yellow",
    Standing.ABOVE: "blue",
    Standing.CLEAR: "green",
    Standing.BELOW: "",
}


def _by_place(verdicts: list[Verdict]) -> list[list[Verdict]]:
    return [list(same_place) for _, same_place in groupby(verdicts, key=lambda verdict: verdict.place)]


def show_verdicts(verdicts: list[Verdict]) -> None:
    for same_place in _by_place(verdicts):
        shared = _facts(same_place[0])
        terminal.show(say("check.place", **shared), "bold")
        if beside := f"{shared['likely']} {shared['measured']}".strip():
            terminal.show(f"  {beside}")
        named = {""}
        for verdict in same_place:
            facts = _facts(verdict)
            key = f"check.{verdict.outlook or verdict.standing}"
            outcome = say(key, **facts, figures=_figures(verdict, facts))
            terminal.show(f"  {outcome}", STYLES[verdict.standing])
            for line in filter(None, (facts["meaning"], facts["advice"])):
                terminal.show(f"    {line}")
            if facts["contributors"] not in named:
                terminal.show("    " + say("check.mainly", **facts), "dim")
                named.add(facts["contributors"])
    terminal.show("")


def _facts(verdict: Verdict) -> dict[str, str]:
    facts = {key: text.replace("\u00a0", " ") for key, text in verdict_facts(verdict, language(), hints=True).items()}
    return facts | {"level": terminal.level_text(verdict.level)}


def _figures(verdict: Verdict, facts: dict[str, str]) -> str:
    """The field, and the limit beside it."""
    words, limit = language(), verdict.limit
    if verdict.touches_structure:
        return say("against.touches")
    if verdict.is_magnetic:
        return say("against.magnetic", **facts)
    if verdict.is_threshold:
        return say("against.threshold" if limit.basis is Basis.TABLE else "against.threshold_mean", **facts)
    limit_text = words.down(limit.v_m) if limit.basis is Basis.EQUIVALENT else words.number(limit.v_m)
    mean = words.up(verdict.share_of_limit * limit.v_m)
    return say(f"against.{limit.basis}", **facts, limit=limit_text, mean=mean)


def verdict_remarks(verdicts: list[Verdict]) -> list[Remark]:
    is_used = any(
        each.limit.basis is Basis.EQUIVALENT and not (each.is_magnetic or each.is_threshold) for each in verdicts
    )
    return [Remark(say("against.equivalent_means"), warning=False)] if is_used else []


def show_place_count(verdicts: list[Verdict], skipped: int) -> None:
    standings = [gravest(verdict.standing for verdict in same_place) for same_place in _by_place(verdicts)]
    outlooks = [(verdict.level, verdict.outlook) for verdict in verdicts]
    show_count("places", standings, skipped, outlooks)


def show_count(
    what: str, standings: Sequence[Standing], skipped: int, outlooks: Iterable[tuple[str, Outlook | None]]
) -> None:
    """`what` is "places" or "buildings". Each counts once, by its gravest standing.

    `outlooks` pairs a level's name with an outlook. They are counted first, since the verdicts have the last word.
    """
    tally = Counter((level, outlook) for level, outlook in outlooks if outlook)
    for level in dict.fromkeys(level for level, _ in tally):
        parts = [say(f"outlook_count.{each}", count=tally[level, each]) for each in Outlook if tally[level, each]]
        terminal.show(say(f"outlook_count.{what}", level=level, parts=", ".join(parts)))
    counts = Counter(standings)
    # That none is inside a zone is worth saying, unless some are, on typical values.
    told = {*counts} if counts[Standing.UNCLEARED] else {*counts, Standing.INSIDE}
    parts = [say(f"count.{each}", count=counts[each]) for each in Standing if each in told]
    if skipped:
        parts.append(say("count.skipped", count=skipped))
    line = say(f"count.{what}", count=len(standings) + skipped, parts=", ".join(parts))
    terminal.show(line, f"bold {STYLES[gravest([*counts, Standing.UNSURE if skipped else Standing.CLEAR])]}")
