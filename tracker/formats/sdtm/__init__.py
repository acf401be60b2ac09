"""SDTM: a protocol from TV, and rows from DM, SV and DS."""
