"""Why does this work, and does it match the paper?"""

from fairdistrict.ui import method
from fairdistrict.ui.visit import page

with page("Why does this work?") as visit:
    method.idea()
    method.guarantees()
    method.slate()
    method.under_the_bound(visit)
    method.reproduced_plots()
