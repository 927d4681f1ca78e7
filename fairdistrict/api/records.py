"""What starts from a stored record: the real draw, one map by itself, and the check of a record."""

from fairdistrict.api.study import Study
from fairdistrict.errors import warn
from fairdistrict.limits import MAX_MAPS
from fairdistrict.methods.stored import Stored
from fairdistrict.options.checks import whole_number
from fairdistrict.present.caveats import caveats
from fairdistrict.read.table import Upload
from fairdistrict.study.drawing import checked_commitment, draw_from
from fairdistrict.study.reopening import Input, Summary, open_record
from fairdistrict.study.replay import Verdict, replay_record


def draw(summary: Summary | Study, units: Input, *, seed: str | int | None = None, pick: int | None = None) -> Study:
    """Draw from a committed base, under any method. It chooses no centers, and searches for no maps.

    Parameters
    ----------
    summary : path, dict or Study
        The commitment: its ``summary.json``, what that holds, or the study itself. Files that go with it, such as
        ``maps.csv.gz``, are looked for beside it and beside the input.
    units : Units, str or path
        The input that was committed. A file is read with the recorded options and columns.
    seed : str or int, optional
        The public seed. Its plain form is drawn with: no invisible characters, and no extra spaces.
    pick : int, optional
        In place of a seed, for a slate: the number of the map that was drawn by other means.

    Returns
    -------
    Study
        The result. Its ``seal_sha256`` is the commitment's.

    Raises
    ------
    InputError
        If the commitment was altered, its maps are missing, the input is another, or the pick was struck.

    Examples
    --------
    >>> from fairdistrict import compare
    >>> committed = compare("zip:ri", k=4, seed_source="Friday's lottery numbers")
    >>> result = draw(committed, "zip:ri", seed="04 11 23")
    >>> result.summary["stage"], result.summary["seal_sha256"] == committed.summary["seal_sha256"]
    ('result', True)
    """
    stored = opened(summary, units)
    bench, comparison = draw_from(stored, units, seed, pick)
    warn([*stored.checks.warnings, *caveats(comparison)])
    return Study(bench, comparison)


def show(summary: Summary | Study, units: Input, *, map: int) -> Study:
    """Take any one map of a published slate, to look at or to save. It is labeled as not drawn.

    Parameters
    ----------
    summary : path, dict or Study
        The slate's commitment or result, as for :func:`draw`.
    units : Units, str or path
        The input that it was made from.
    map : int
        The map's number. It may be a struck one.

    Returns
    -------
    Study
        With that map as its fair plan. Its ``save`` writes the map's own files, and no ``summary.json``.

    Raises
    ------
    InputError
        If the record does not hold, its files are missing, or it has no such map.

    Examples
    --------
    >>> from fairdistrict import compare
    >>> committed = compare("zip:ri", k=2, method="slate", maps=3)
    >>> bool((show(committed, "zip:ri", map=2).assignment.District == committed.maps["2"]).all())
    True
    """
    stored = opened(summary, units)
    bench, comparison = checked_commitment(stored, units)
    shown = comparison.showing(whole_number("--map", map, 1, MAX_MAPS))
    warn(stored.checks.warnings)
    return Study(bench, shown)


def replay(
    summary: Summary | Study, source: Input, *, seed: str | int | None = None, fingerprint: str | None = None
) -> Verdict:
    """Check a commitment or a result against its input, and say what could not be checked.

    It draws again from the recorded base, and recounts the record's figures. Where that takes only seconds, it also
    finds the base again, so that centers chosen by hand do not pass for a solver's.

    Parameters
    ----------
    summary : path, dict or Study
        A ``summary.json``, what that holds, or the study itself. Files that go with it are looked for beside it and
        beside the input. One that is missing is reported as not checked, which is no failure.
    source : Units, str or path
        The input that it was made from, in any format and order.
    seed : str or int, optional
        The seed that was announced. A record with another is different.
    fingerprint : str, optional
        The ``seal_sha256`` that was announced. A ``base_sha256`` will do, but covers less.

    Returns
    -------
    Verdict
        True unless the record is different, as is its ``same``. Its ``status`` is "verified", "partly checked" or
        "different". It also has ``differences``, ``checked``, ``not_checked``, ``missing``, ``warnings``,
        ``seal_sha256``, ``base_sha256``, ``stage``, ``seed``, ``pick`` and ``seed_source``.

    Raises
    ------
    InputError
        If the summary is no record, or the input cannot be read.

    Examples
    --------
    >>> from fairdistrict import compare
    >>> replay(compare("zip:ri", k=4, seed="04 11 23").summary, "zip:ri", seed="04 11 23").status
    'verified'
    """
    return replay_record(opened(summary, source), source, seed, fingerprint)


def opened(summary: Summary | Study, source: Input) -> Stored:
    if not isinstance(summary, Study):
        return open_record(summary, source)
    files = {name: Upload(name, make()) for name, make in summary._comparison.base.files().items()}
    return open_record(summary.summary, source, files)
