"""The database: the log and its chain, the identifiers, and the stored projections."""
