// On a phone the list of reports, their sections and tables, and the filters of Participants start folded.
// Paper, a wide screen and a page with no script show them all.
{
  const narrow = matchMedia("screen and (max-width: 46rem)");
  const show = (open) => document.querySelectorAll("details[data-fold]").forEach((part) => { part.open = open; });
  show(!narrow.matches);
  narrow.addEventListener("change", () => show(!narrow.matches));
  addEventListener("beforeprint", () => show(true));
}
