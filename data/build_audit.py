"""Builds nyc-audit.npz, the draws that the Audit page opens on. data/README.md says when to run it."""

from fairdistrict import load
from fairdistrict.methods.settings import Settings
from fairdistrict.options.lottery import AUDIT_METHOD, AUDIT_PSI
from fairdistrict.study import prepared
from fairdistrict.study.workbench import Workbench

COUNCIL_DISTRICTS = 51

if __name__ == "__main__":
    settings = Settings(COUNCIL_DISTRICTS, AUDIT_PSI, method=AUDIT_METHOD)
    prepared.FILE.write_bytes(prepared.packed(Workbench(load("nyc")), settings))
