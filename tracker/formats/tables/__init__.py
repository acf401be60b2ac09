"""Tables from CSV, XLSX and SAS transport, and the headings, dates and numbers that people write in them."""
