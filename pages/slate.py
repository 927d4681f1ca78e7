"""Could we really adopt this? Which maps might be drawn, and what are my chances?"""

from fairdistrict.ui.slate.districts import DistrictsView
from fairdistrict.ui.slate.page import steps
from fairdistrict.ui.visit import page

with page("Publish many sound maps, then draw one") as visit:
    steps(visit, DistrictsView)
