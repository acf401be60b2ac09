// A download leaves the page as it was, so say where to go next.
document.querySelector("[data-download]")?.addEventListener("submit", () => {
  document.getElementById("downloaded").hidden = false;
});
