"""The pages and the HTTP API. They only translate: no rule lives here."""
