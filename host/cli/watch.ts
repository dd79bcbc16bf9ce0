import type { Command } from "commander";
import type { Network } from "../device/console/lines.js";
import type { WatchEvent } from "../device/logs/watch.js";
import type { WatchOptions } from "../gateway/watch.js";
import { stopSignal, withPortList, withPorts } from "./boards.js";
import { decimal, defineCommand, integer, presses } from "./options.js";
import { printJson, printLines, warn } from "./output.js";

export function watchCommand(program: Command): void {
  const command = defineCommand(
    program,
    "watch",
    "show the attached boards' prints, decisions, reports and faults, until Ctrl-C",
    "",
    "--page",
    "--mqtt mqtt://localhost/farm",
    "--port tcp://127.0.0.1:7000-7004 --press gate@2 --seconds 10",
  );
  command.options[0].description = "print one line of JSON for each event";
  withPorts(command)
    .option("--seconds <time>", "stop after this long", decimal)
    .option("--csv <file>", "add a row to this file for each report")
    .option("--press <node@s,…>", "press a lab board's BTN, this long after the start", presses)
    .option("--page [port]", "serve a live page on loopback, and print its address", integer)
    .option("--mqtt <url>", "bridge to mqtt://[USER@]HOST[:PORT][/PREFIX], or mqtts:// for TLS")
    .option("--mqtt-password-file <file>", "its password (default: $ROOTLOCK_MQTT_PASSWORD)")
    .option("--mqtt-ca <file>", "PEM certificates to trust under TLS, in place of the usual ones")
    .option("--mqtt-discovery <prefix>", "Home Assistant's prefix (default: homeassistant)")
    .action(run);
}

async function run(options: WatchOptions & { port?: string[]; json?: boolean }): Promise<void> {
  const stop = stopSignal();
  const { watch } = await import("../gateway/watch.js");
  const { watchText } = await import("../report/text/watch.js");
  // If the reader leaves, the boards are told to stop printing before the process ends.
  const outputEnded = new AbortController();
  const onOutputError = process.stdout.listeners("error");
  process.stdout.removeAllListeners("error").on("error", (error) => outputEnded.abort(error));
  const networks = new Map<string, Network>();
  const show = (event: WatchEvent): void => {
    if ("network" in event) networks.set(event.port, event.network);
    printLines([watchText(event, networks.get(event.port))]);
  };
  const { ok } = await watch({
    ...withPortList(options),
    signal: AbortSignal.any([stop, outputEnded.signal]),
    onEvent: options.json ? printJson : show,
    onPage: (url) =>
      options.json
        ? printJson({ time: new Date().toISOString(), type: "page", url })
        : printLines([`The page is at ${url}`]),
    onNotice: warn,
  });
  process.exitCode = ok ? 0 : 1;
  if (outputEnded.signal.aborted)
    for (const listener of onOutputError) listener(outputEnded.signal.reason);
}
