// Number keys log a call's outcome, unless the caller is typing or has switched them off.
"use strict";

{
  const form = document.querySelector("#outcome[data-keys]");
  const toggle = document.getElementById("keys");
  const setting = `keys ${document.body.dataset.account}`;
  let sent = false;

  const show = () => {
    for (const button of form.querySelectorAll("[data-key]")) {
      button.querySelector("kbd").hidden = !toggle.checked;
      button.ariaKeyShortcuts = toggle.checked ? button.dataset.key : null;
    }
  };

  const press = (event) => {
    const typing = event.target.closest("input:not([type=checkbox]), textarea, select");
    // A key that is held down would go on to log the next person's call too.
    if (!toggle.checked || sent || typing || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
    const button = [...form.querySelectorAll("[data-key]")].find((each) => each.dataset.key === event.key);
    if (!button) return;
    event.preventDefault();
    const needed = button.dataset.needs && document.getElementById(button.dataset.needs);
    if (needed && !needed.value) needed.focus();
    else button.click();
  };

  if (form) {
    toggle.checked = localStorage.getItem(setting) !== "off";
    toggle.closest("label").hidden = false;
    show();
    toggle.addEventListener("change", () => {
      localStorage.setItem(setting, toggle.checked ? "on" : "off");
      show();
    });
    form.addEventListener("submit", () => (sent = true));
    window.addEventListener("pageshow", () => (sent = false));
    document.addEventListener("keydown", press);
  }
}
