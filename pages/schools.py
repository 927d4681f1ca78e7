"""Which school does each home go to, if none may overflow?"""

from fairdistrict.ui.slate.page import steps
from fairdistrict.ui.slate.schools import SchoolsView
from fairdistrict.ui.visit import page

with page("Which school does each home go to?") as visit:
    steps(visit, SchoolsView)
