from fairdistrict.read.formats.frames import read_frame

__all__ = ["read_frame"]
