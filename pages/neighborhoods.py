"""Which communities are fractured, how badly, and how likely was it?"""

from fairdistrict.present import narrative
from fairdistrict.ui import communities, results, text
from fairdistrict.ui.visit import page

with page("Will my neighborhood be split?") as visit:
    text.lead(narrative.gains_sentence(visit.comparison) if visit.has_odds else text.ESTIMATING)
    communities.explorer(visit)
    if visit.has_odds:
        communities.gains_chart(visit.comparison)
        communities.community_table(visit)
    results.before_you_quote(visit)
