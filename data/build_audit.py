"""Builds nyc-audit.npz and nyc-centers.json, which spare the dashboard a wait. data/README.md says when to run it."""

from fairdistrict import load
from fairdistrict.methods.settings import Settings
from fairdistrict.options.lottery import AUDIT_METHOD, AUDIT_PSI
from fairdistrict.study import prepared
from fairdistrict.study.workbench import Workbench

COUNCIL_DISTRICTS, FIRST_VIEW = 51, 13

if __name__ == "__main__":
    settings = Settings(COUNCIL_DISTRICTS, AUDIT_PSI, method=AUDIT_METHOD)
    bench = Workbench(load("nyc"))
    prepared.FILE.write_bytes(prepared.packed(bench, settings))
    prepared.CENTERS_FILE.write_text(prepared.packed_centers(bench, Settings(FIRST_VIEW)), encoding="utf-8")
