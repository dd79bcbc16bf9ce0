/** The live page's line to `watch`. Its addresses are relative, and so carry the page's secret. */
import { applyUpdate, type History, type Update } from "./history.js";

/** The answer to a request to change a field. */
export interface SetAnswer {
  done: boolean;
  message: string;
}

export interface ConnectionListener {
  /** The whole history, at the start and after each break. */
  replaced(history: History): void;
  grown(): void;
  connected(isConnected: boolean): void;
}

export function connect(listener: ConnectionListener): void {
  let source: EventSource;
  let history: History;
  function open(): void {
    source = new EventSource("events");
    source.addEventListener("history", ({ data }) =>
      listener.replaced((history = JSON.parse(data))),
    );
    source.addEventListener("update", ({ data }) => {
      applyUpdate(history, JSON.parse(data) as Update);
      listener.grown();
    });
    source.addEventListener("open", () => listener.connected(true));
    source.addEventListener("error", () => listener.connected(false));
  }
  // A browser has six connections for a server, which tabs that nobody sees must not use up.
  document.addEventListener("visibilitychange", () => (source.close(), document.hidden || open()));
  open();
}

export async function askToSet(name: string, value: string): Promise<SetAnswer> {
  try {
    const response = await fetch("set", {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ name, value }),
    });
    return await response.json();
  } catch {
    return { done: false, message: "No answer came from watch, so it may or may not take effect." };
  }
}
