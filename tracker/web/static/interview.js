// Sends the form as it is typed, and shows what the server makes of it. No rule of a protocol is here.
"use strict";

(() => {
  const byId = (id) => document.getElementById(id);
  const form = byId("interview");
  const address = form.getAttribute("action");
  const revision = form.elements.revision;
  const key = `draft ${form.dataset.key}`; // It names the account, so nobody else is given what was typed.
  const PAUSE = 300, RETRY = 5000, PATIENCE = 10000;
  let timer, latest = 0, leaving = false, prompted;

  // What the server has not yet confirmed. A browser may refuse to store it.
  const local = {
    read() { try { return JSON.parse(sessionStorage.getItem(key)); } catch { return null; } },
    write() { try { sessionStorage.setItem(key, JSON.stringify(typed())); return true; } catch { return false; } },
    drop() { try { sessionStorage.removeItem(key); } catch { /* Nothing was stored. */ } },
  };
  const typed = () => [...new FormData(form)].filter(([name, value]) => value && name !== "csrf");
  const isAnswered = (part) =>
    [...part.querySelectorAll("input, select, textarea")].some((input) => isMark(input) ? input.checked : input.value.trim());
  const isMark = (input) => input.type === "radio" || input.type === "checkbox";

  function say(text, trouble = false, expired = false) {
    const state = byId("draft-state");
    if (state.textContent !== text) state.textContent = text;
    state.classList.toggle("error", trouble);
    byId("log-in").hidden = !expired;
  }

  function changed() {
    revision.value = Math.max(Number(revision.value) + 1 || 0, Date.now());
    local.write();
    latest += 1; // An answer that is on its way is about an older form.
    clearTimeout(timer);
    timer = setTimeout(update, PAUSE);
  }

  // Gives what became of the draft, or "failed".
  async function update() {
    clearTimeout(timer);
    const number = ++latest;
    const body = new URLSearchParams(new FormData(form));
    body.set("do", "preview");
    let response, result;
    try {
      const signal = AbortSignal.timeout(PATIENCE);
      response = await fetch(address, { method: "POST", body, headers: { Accept: "application/json" }, signal });
      result = await response.json();
    } catch { /* Told below. */ }
    const ok = response?.ok && result;
    if (number === latest) ok ? show(result) : fail(response?.status, result?.detail);
    return ok ? result.draft : "failed";
  }

  function fail(status, detail) {
    const expired = status === 401 || status === 403;
    const cause = expired ? "Your login has expired." : detail ?? "The server cannot be reached.";
    say(`${cause} ${local.write() ? "What you type is kept in this tab." : "Do not leave this page."}`, true, expired);
    byId("stale").hidden = false;
    if (!status || status >= 500) timer = setTimeout(update, RETRY);
  }

  function show(result) {
    byId("live").innerHTML = result.html;
    byId("stale").hidden = true;
    showSkips(new Set(result.skipped));
    showNotes(result.notes);
    showPrompts(result.urgent);
    say(result.state, result.draft === "closed" || result.draft === "outdated");
    if (result.draft === "waiting") timer = setTimeout(update, RETRY);
    else local.drop();
  }

  function showSkips(skipped) {
    for (const question of form.querySelectorAll(".question")) {
      const passed = skipped.has(question.dataset.name), answered = passed && isAnswered(question);
      question.classList.toggle("stray", answered);
      question.hidden = passed && !answered && !question.contains(document.activeElement);
    }
    for (const group of form.querySelectorAll(".group")) group.hidden = !group.querySelector(".question:not([hidden])");
  }

  function showNotes(notes) {
    for (const note of form.querySelectorAll(".live-note")) note.remove();
    for (const [name, cause] of Object.entries(notes)) {
      const field = byId(name)?.closest(".field");
      if (!field || field.matches(".bad")) continue;
      const textContent = cause[0].toUpperCase() + cause.slice(1);
      field.append(Object.assign(document.createElement("span"), { className: "error live-note", textContent }));
    }
  }

  // Only when they change, or a screen reader would say them again at every key.
  function showPrompts(texts) {
    if (prompted === (prompted = texts.join("\n"))) return;
    const notice = (text) =>
      Object.assign(document.createElement("p"), { className: "notice prompt", textContent: `If these answers are final: ${text}` });
    byId("prompts").replaceChildren(...texts.map(notice));
  }

  function addOperation(kind, number) {
    const list = byId("operation-list");
    number ??= Math.max(0, ...[...list.children].map((each) => Number(each.dataset.number))) + 1;
    list.insertAdjacentHTML("beforeend", byId(`new-${kind}`).innerHTML.replaceAll("NUMBER", Number(number)));
    return list.lastElementChild;
  }

  async function restore(inputs) {
    byId("operation-list").replaceChildren();
    for (const [name, kind] of inputs) {
      const match = /^op\.(\d+)\.kind$/.exec(name);
      if (match) addOperation(kind, match[1]);
    }
    const given = new URLSearchParams(inputs);
    for (const input of form.querySelectorAll("input:not([name=csrf]), select, textarea")) {
      if (isMark(input)) input.checked = given.getAll(input.name).includes(input.value);
      else input.value = given.get(input.name) ?? "";
    }
    byId("details").open = isAnswered(byId("details"));
    for (const part of form.querySelectorAll(".question, .group")) part.hidden = false;
    if ((await update()) === "closed") location.reload();
  }

  const buttons = {
    add: (button) => addOperation(button.value).querySelector("input:not([type=hidden])").focus(),
    drop(button) {
      button.closest(".operation").remove();
      form.querySelector("[name=add]").focus();
    },
    clear(button) {
      const marks = button.parentElement.querySelectorAll("input");
      for (const mark of marks) mark.checked = false;
      marks[0].focus();
    },
  };

  form.addEventListener("input", ({ target }) => {
    // A value and a reason for having none rule each other out.
    const other = target.name.endsWith("~instead") ? target.name.slice(0, -"~instead".length) : `${target.name}~instead`;
    if (target.value && form.elements[other]) form.elements[other].value = "";
    changed();
  });

  form.addEventListener("submit", async (event) => {
    const button = event.submitter;
    if (leaving) return;
    event.preventDefault();
    if (button.name in buttons) {
      buttons[button.name](button);
      return changed();
    }
    // The page is left only for a server that answers, so that a failure leaves everything in place.
    if ((await update()) === "failed" || button.value === "update") return;
    clearTimeout(timer);
    leaving = true;
    form.requestSubmit(button);
    leaving = false;
  });

  form.querySelector("[href='#discard']")?.addEventListener("click", () => (byId("discard").open = true));
  byId("update").hidden = true;
  history.replaceState(null, "", address); // So that a reload fetches the draft, and does not send an old form again.
  const unsent = local.read();
  if (unsent && Number(new URLSearchParams(unsent).get("revision")) > Number(revision.value)) restore(unsent);
  else local.drop();
})();
