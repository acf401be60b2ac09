"""Puts a message that names a command or a flag in a page's own words.

`rendered` does so for every page's problems and notices. A template does so for any other message with the filter
`for_page`. Advice that reads badly word for word has a line in `_ADVICE`.
"""

import re
from collections.abc import Callable

from tracker.errors import Problem
from tracker.words import phone, plain, when

_OPERATOR = "whoever runs the server"
_FLAGS = {
    "map": "the columns' menus",
    "visit-column": "the columns' menus",
    "recode": "the menus for values",
    "blank": "the menus for values",
    "ignore-unmapped": "the columns' menus",
    "type": "the kind of rows",
    "day-first": "day first",
    "month-first": "month first",
    "first-year": "the earliest year",
    "excel-dates": "Excel's numbers for dates",
    "decimal": "the decimal mark",
    "sheet": "the sheet",
    "enrolled-on": "the day of enrolment",
    "tracked-from": "the day from which to track",
    "visit-date": "the fields with visits' dates",
    "ends": "the fields that say who left",
    "phone-field": "the field with their phone number",
    "forget": "the remembered choices",
    "window-days": "the days either side",
    "visit": "the visit's target",
    "timezone": "the time zone",
    "phone-region": "the country of the phone numbers",
    "set": "the settings",
    "reason": "the reason",
    "head": "the chain's head",
    "format": "the kind of file",
    "form": "the form",
    "site": "the site",
    "identifiers": "identifiers",
    "dry-run": "a preview",
    "known-at": "“As known at”",
    "on": "“As it stood on”",
    "from": "the day from which it holds",
    "discard-edits": "your agreement to lose the edits",
    "save": "saving",
    "yes": "your confirmation",
    "db": "the server's settings",
    "url": "the address",
    "wait": "the time to wait",
    "to-key": "the public key",
    "access-head": "the access log's head",
}
_COMMANDS = {
    "import": "the Upload page",
    "export": "the Export page",
    "amend": "the Protocol page",
    "protocol": "the Protocol page",
    "outbox": "the Outbox page",
    "user": "the Accounts page",
    "token": "the Accounts page",
    "verify": "the Audit page",
    "report": "the Reports page",
    "init": "the set-up of a new study",
    "sync": "the pull from REDCap",
    "rebuild": f"a rebuild by {_OPERATOR}",
    "backup": f"a backup by {_OPERATOR}",
}
_FROM_A_MENU = ("form", "visit", "site", "kind", "task", "sort", "standing", "status", "type", "report", "outcome")
_PAIR = r"""(?:'[^']*=[^']*'|"[^"]*=[^"]*"|[^\s=]+=\w*)"""
_QUOTED = r"""(?:'[^']*'|"[^"]*")"""


def _sides(match: re.Match[str]) -> tuple[str, str]:
    name, _, meaning = match[1].strip("'\"").rpartition("=")
    return name, plain(meaning)


def _pointing(match: re.Match[str]) -> str:
    column, meaning = _sides(match)
    if not meaning:
        return "its menu"
    if meaning in ("FIELD", "VISIT"):
        return "the column's menu"
    return f"“{meaning}” in {'its menu' if column == 'COLUMN' else f'the menu of “{column}”'}"


def _ending(match: re.Match[str]) -> str:
    field, meaning = _sides(match)
    return _FLAGS["ends"] if field == "FIELD" else f"“{plain(field)}” as {meaning}"


_ADVICE: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (r"; for a table with its own columns, give --map and --type", "; upload it alone, to say what its columns hold"),
    (r"; say what its rows are with --type, such as .*", "; upload it alone, to say what its rows are"),
    (r"has no column type and no --type but enrolled", "has a row for each person"),
    (r"import a roster with --type details_changed --map COLUMN=phone", "upload a roster that has the numbers"),
    (r"Import their withdrawals and deaths as `.*?\)\.", "Upload a roster with a column for who died or withdrew."),
    (r"import them as `visit_completed` rows, or with --visit-column \S+=VISIT", "upload a column of dates for each"),
    (r"check the `disposition_changed` rows", "check the column that says who left"),
    (r"import with --tracked-from", "choose a day from which to track"),
    (r"set `study_end` with `amend`", "give the study's end on the Protocol page"),
    (r"give `amend` the (.+?) with --visit CODE=SPAN and --window-days N", "set the visits on the Protocol page"),
    (r"give its XML to `tracker amend`", "amend the protocol with its XML"),
    (r"give `export events` --identifiers", "export everything recorded, with identifiers"),
    (r"map it to disposition, died_on or withdrawn_on", "choose a status, or a day of death or withdrawal, for it"),
    (r"map the column to withdrawn_on, lost_on or died_on", "take the column as a day of withdrawal, loss or death"),
    (r"record (details_changed|arm_assigned) first", "change it on their page first"),
    (r"of --recode or --blank may", "that you translated may"),
    (r"give them again with the next import", "you will be asked again next time"),
    (rf"correct it, or give --recode {_PAIR}, with no CODE for an empty cell", "correct it, or leave it blank"),
    (rf"give --recode {_PAIR}", "choose that"),
    (rf"give --blank {_QUOTED}", "leave it blank"),
    (r" or --ignore-unmapped", ""),
    (r"\bgive (?=--(?:map|visit-column) )", "choose "),
    (rf"--(?:map|visit-column) ({_PAIR})", _pointing),
    (r"give --excel-dates 1900", "say so with the columns"),
    (r"give --day-first or --month-first", "say whether the day or the month comes first"),
    (r" \(--day-first, --month-first\)", ""),
    (r"but --(day|month)-first was given", r"but \1 first was chosen"),
    (r"give --decimal point or --decimal comma", "choose the decimal mark"),
    (r"(?:give|import with) --decimal (point|comma)", r"choose the \1 as the decimal mark"),
    (r"with --sheet and one of", "choosing one of"),
    (r"--enrolled-on \w+,YYYY-MM-DD enrols such people on one day", "you can give one day for all such people"),
    (r"give --ends FIELD=DISPOSITION, or --ends none if no field says who has left", "choose the fields that say so"),
    (r" with --ends FIELD=DISPOSITION, as in --ends \w+=\w+", ""),
    (r"each --ends field", "each field that says who left"),
    (r"use --ends FIELD=completed", "choose the field that says so"),
    (rf"--ends ({_PAIR})", _ending),
    (r"--visit CODE=SPAN gives a visit another target", "a visit's target can be changed"),
    (r"Give `init` or `amend` each one's time from enrolment, such as .*", "Give each one its time from enrolment."),
    (r'use --visit "[^"]*"|give each its own with --visit CODE=SPAN', "give each its own time from enrolment"),
    (r"which `tracker import` reads from this file, with --enrolled-on FIELD", "which you can upload once it starts"),
    (r"use --visit CODE=SPAN", "give the visit a target"),
    (r"give each with --visit CODE=SPAN", "give each a target"),
    (r"--visit (\w+)=SPAN", r"a target for \1"),
    (r"amend it with --phone-region", "amend the protocol's country"),
    (r",? (?:with|as) --[a-z-]+ (?:FIELD|N|ZONE|YYYY-MM-DD|CODE=SPAN)\b", ""),
    (r"Add --dry-run to see", "Preview it to see"),
    (r"Make each again in the file that --save writes, .*", "Make each again afterwards, or agree to lose them."),
    (r"`tracker [a-z]+ --dry-run` says why", f"{_OPERATOR.capitalize()} can see why"),
    (r"run `tracker sync --accept` once", f"ask {_OPERATOR} to accept the pull once"),
    (r"Give `tracker sync` its --ends and --visit-date again", "Upload an export, and choose those fields again"),
    (r" Start one with `tracker init project.xml`\.", ""),
    (r"`duplicates` lists the pairs", "the Participants page has a link to the pairs"),
    (r"with `tracker user add`", "on the Accounts page"),
]
_PATTERNS = [(re.compile(pattern), words) for pattern, words in _ADVICE]
_SIGNS = ("--", "`", "map ", "record ")
_COMMAND = re.compile(r"`(?:tracker ([a-z]+)[^`]*|(amend|import|export|init|sync|rebuild))`")
_FLAG = re.compile(r"(?<![\w'\"-])--([a-z]+(?:-[a-z]+)*)(?: (?:FIELD|N|ZONE|FILE|YYYY-MM-DD|[A-Z]+=[A-Z]+)\b)?")
_CODE = re.compile(r"`(\w+)`")
_NEEDED_BY = re.compile(r"(?<=is missing); \w+ needs it$")
_OFFERED = re.compile(r"(?<=; use one of )[\w, ]+$")
_STORED_DAY = re.compile(r"(?<![\w-])\d{4}-\d\d-\d\d(?:T\d\d:\d\d)?(?![\w:-])")
_STORED_PHONE = re.compile(r"\+\d+")


def for_page(message: object) -> str:
    """Only the product's own flags are known, so two hyphens in someone's note stay as they are."""
    text = str(message)
    if not any(sign in text for sign in _SIGNS):
        return text
    for pattern, words in _PATTERNS:
        text = pattern.sub(words, text)
    text = _COMMAND.sub(_command, text)
    text = _FLAG.sub(lambda match: _FLAGS.get(match[1], match[0]), text)
    return _CODE.sub(lambda match: f"“{plain(match[1])}”", text)


def _command(match: re.Match[str]) -> str:
    words = _COMMANDS.get(match[1] or match[2], _OPERATOR)
    starts_a_sentence = match.string[: match.start()][-2:] in ("", ". ")
    return words[0].upper() + words[1:] if starts_a_sentence else words


def problem_for_page(problem: Problem) -> Problem:
    """A flag's problem goes to the input of the same name, as that of `--window-days` does to `window_days`."""
    field = problem.field
    if field and field.startswith("--"):
        field = field.removeprefix("--set ").removeprefix("--").replace("-", "_")
    cause = _NEEDED_BY.sub("", for_page(problem.cause))
    if not problem.file and field in _FROM_A_MENU:
        cause = _OFFERED.sub(lambda codes: plain(codes[0]), cause)
    return problem._replace(cause=cause, field=field)


def legible(text: str | None) -> str:
    """With its days and phone numbers as the pages write them, and not as they are stored."""
    return _STORED_PHONE.sub(lambda number: phone(number[0]), with_days_spelled(text or ""))


def with_days_spelled(text: str) -> str:
    return _STORED_DAY.sub(_day, text)


def _day(match: re.Match[str]) -> str:
    try:
        return when(match[0])
    except ValueError:
        return match[0]
