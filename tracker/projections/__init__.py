"""Everything that is concluded from a protocol, a participant's events and a day. Nothing here does I/O."""
