"""REDCap: a protocol from a project's XML, and what its exports say about each participant."""
