"""What do the classic and the fair map look like, and who gets separated?"""

from fairdistrict.present import narrative
from fairdistrict.ui import downloads, maps, results, text
from fairdistrict.ui.visit import page

with page("Who gets separated when districts are drawn?") as visit:
    comparison = visit.comparison
    text.lead(narrative.sentence(comparison, visit.has_odds))
    results.figure_cards(visit)
    overlay = maps.overlay_maps(visit)
    results.caveats(visit)
    downloads.download_row(visit, overlay)
    results.district_table(comparison)
    results.lower_bound(visit)
