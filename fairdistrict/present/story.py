"""All the sentences of a result, in the order in which the command and the report give them."""

from fairdistrict.methods.slate.slate import number_ranges
from fairdistrict.present.audit import audit_sentences
from fairdistrict.present.narrative import sentence
from fairdistrict.present.sites import site_sentences
from fairdistrict.present.slate import slate_sentences
from fairdistrict.study.comparison import Comparison


def findings(comparison: Comparison) -> list[str]:
    own = slate_sentences(comparison) or [sentence(comparison)]
    return [*audit_sentences(comparison), *own, *site_sentences(comparison)]


def stage_sentences(comparison: Comparison) -> list[str]:
    """Whether this is a commitment or a result, and how the draw is made."""
    settings, number = comparison.settings, comparison.fair_number
    if comparison.shown is not None and comparison.slate:
        fate = " It was struck, and cannot be drawn." if number in comparison.slate.struck else ""
        return [f"This is map {number} of the slate, shown for inspection. It is not drawn, and is no result.{fate}"]
    if settings.is_commitment:
        shown = "The fair map shown" if number is None else f"The fair map shown, number {number},"
        told = [f"This is a commitment: nothing has been drawn yet. {shown} is only an example."]
    elif settings.pick is not None:
        told = [f"This is a result: map {number} was picked. Only those who watched the draw can vouch for a pick."]
    else:
        told = [
            f"This is a result: the seed “{settings.seed}” draws {'this map' if number is None else f'map {number}'}."
        ]
    if settings.seed_source is not None:
        told.append(f"The seed’s source, as committed: {settings.seed_source}")
    if comparison.slate and settings.is_commitment:
        told.append(f"To draw by hand, load the balls numbered {number_ranges(comparison.slate.remaining)}.")
    return told
