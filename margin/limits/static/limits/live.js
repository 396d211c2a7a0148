// Keeps a page up to date by fetching it again. Only the blocks that differ are replaced, so the scroll position stays.
"use strict";

(() => {
  const find = (selector) => document.querySelector(selector);
  const seconds = Number(find("[data-live]").dataset.live);
  const blocksOf = (root) => [...root.querySelector("[data-live]").parentElement.querySelectorAll(":scope > :not(script)")];
  let paused = false;

  function say(failed) {
    const button = find("[data-live-pause]");
    const usual = paused ? "Updates are paused." : `It updates every ${seconds} seconds.`;
    const news = failed ? "These figures are out of date: the last update failed." : usual;
    if (find("[data-live-news]").textContent !== news) find("[data-live-news]").textContent = news; // it is read aloud
    find("[data-live]").classList.toggle("bad", failed);
    button.textContent = paused ? "Resume" : "Pause";
    button.hidden = false;
  }

  function swap(fresh) {
    const [before, after] = [blocksOf(document), blocksOf(fresh)];
    const page = before[0].parentElement;
    after.forEach((block, place) => {
      const old = before[place];
      if (!old) page.append(block);
      else if (old.dataset.live && block.dataset.live) old.firstChild.replaceWith(block.firstChild); // only the time
      else if (!old.isEqualNode(block)) old.replaceWith(block);
    });
    before.slice(after.length).forEach((block) => block.remove());
  }

  // Each update keeps the session alive, so a page that nobody touches stops asking.
  const UNATTENDED_MS = 15 * 60 * 1000;
  let touchedAt = Date.now();
  for (const kind of ["pointermove", "pointerdown", "keydown"]) {
    document.addEventListener(kind, () => (touchedAt = Date.now()));
  }

  async function update() {
    if (!paused && Date.now() - touchedAt > UNATTENDED_MS) {
      paused = true;
      say(false);
    }
    if (!paused && !document.hidden) {
      try {
        const response = await fetch(location.href, { signal: AbortSignal.timeout(20000) });
        if (response.redirected) return location.reload(); // signed out
        if (!response.ok) throw new Error(response.statusText);
        swap(new DOMParser().parseFromString(await response.text(), "text/html"));
        say(false);
      } catch {
        say(true);
      }
    }
    setTimeout(update, seconds * 1000);
  }

  document.addEventListener("click", (event) => {
    if (event.target.matches("[data-live-pause]")) {
      event.preventDefault();
      paused = !paused;
      say(false);
    }
  });
  say(false);
  setTimeout(update, seconds * 1000);
})();
