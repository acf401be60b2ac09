"""The participant and the study, and their events. Commands decide; events only apply."""
