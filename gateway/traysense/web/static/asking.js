// Asking the gateway, again and again.

export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export async function ask(url, seconds, options = {}) {
  const response = await fetch(url, { signal: AbortSignal.timeout(1000 * seconds), ...options });
  const text = await response.text();
  if (!response.ok) throw new Refusal(response.status, text);
  return text;
}

// Does `work` for ever, at once after a change, and less often the longer it takes. It rests in a hidden tab.
export async function repeat(seconds, work) {
  let wake = () => {};
  let wanted = false;
  for (const event of ["visibilitychange", "refresh"]) {
    document.addEventListener(event, () => {
      wanted = true;
      wake();
    });
  }
  for (;;) {
    const started = performance.now();
    wanted = false;
    if (!document.hidden) await work();
    const pause = wanted ? 0 : Math.max(1000 * seconds, Math.min(3 * (performance.now() - started), 2000 * seconds));
    await new Promise((resolve) => {
      wake = resolve;
      setTimeout(resolve, pause);
    });
  }
}

export function refreshAll() {
  document.dispatchEvent(new Event("refresh"));
}
