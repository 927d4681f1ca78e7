"""Figures as text."""

from fairdistrict.wording import spread


def test_one_spread_reads_the_same_however_it_was_summed():
    by_people, by_shares = (50 - 33) / 40, 50 / 40 - 33 / 40
    assert by_people != by_shares and spread(by_people) == spread(by_shares)
