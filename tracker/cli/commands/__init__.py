"""One module for each command or close family. `tracker.cli.group.COMMANDS` names them."""
