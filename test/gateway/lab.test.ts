/** The page and the broker with the real command, and boards that run the real firmware. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { flash } from "../../host/device/flash/flash.js";
import { startLab } from "../../host/harness/lab/lab.js";
import { atEnd, cable, project, until } from "../support/boards.js";
import { broker, describeWithMosquitto } from "../support/broker.js";
import { describeInChromium, expectText, textsOf } from "../support/browser.js";
import { MAIN } from "../support/cli.js";
import { READINGS, STATE } from "../support/gateway.js";
import { listenTo } from "../support/project.js";

const APP = `
import { onChange, publish } from "rootlock/app";
onChange((name, value) => {
  print("<img src=x>", name, value);
  if (name === "setpoint") publish("celsius", value as number);
});`;

let started;
/** Three nodes whose reading follows the setpoint. The tests share them. */
function greenhouse() {
  return (started ??= (async () => {
    const config = await project({ nodes: ["gate", "barn", "pond"], algorithm: "quorum" });
    const file = join(config, "rootlock.json");
    const fields = { state: STATE, readings: READINGS, reportSeconds: 10, values: undefined };
    writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, "utf8")), ...fields }));
    writeFileSync(join(config, "app.ts"), APP);
    const { ports, close } = await startLab({ config, speed: 4 });
    atEnd(close);
    expect((await flash({ config, ports })).ok).toBe(true);
    return { config, ports };
  })());
}

function watching(cwd, ...flags) {
  const child = spawn(process.execPath, [MAIN, "watch", ...flags], { cwd });
  const run = { child, stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (text) => (run[name] += text));
  onTestFinished(() => void child.kill("SIGKILL"));
  return run;
}

describeInChromium((visit) => {
  test("the live page changes the setpoint, every node follows, and a pulled cable shows", async () => {
    const { config, ports } = await greenhouse();
    const printed = await Promise.all(ports.slice(1).map(listenTo));
    const { port, pull, plug } = await cable(ports[0]);
    const run = watching(config, "--port", port, "--page");
    const [url] = await until(() => /http:\S+(?=\s)/.exec(run.stdout));
    const page = await visit(url, "[data-field=setpoint]", { expected: /net::ERR_/ });

    await page.fill("[data-field=setpoint] input", "23.5");
    await page.click("[data-field=setpoint] button");
    await expectText(page, "[data-field=setpoint] small", "23.5 took effect");
    await expectText(page, "[data-field=setpoint] output", "23.5 °C");
    for (const expectPrinted of printed) await expectPrinted(/setpoint 23.5/);
    await expectText(page, "#nodes tbody", /^gate.*23.5 °C.*barn.*23.5 °C.*pond.*23.5 °C/);
    await page.selectOption("[data-field=vent] select", "open");
    await page.click("[data-field=alarm] input");
    await expect
      .poll(() => textsOf(page, "#state output"), { timeout: 60_000 })
      .toEqual(["true", "open", "23.5 °C"]);
    expect(await textsOf(page, "#stories samp")).toContain("<img src=x> setpoint 23.5");
    expect(await page.locator("img").count()).toBe(0);
    expect(await textsOf(page, "#plots h3")).toEqual(["celsius, °C", "battery, V"]);

    pull();
    await expectText(page, "#problems", /^the gateway gate is gone from tcp:/);
    expect(await page.isDisabled("[data-field=vent] select")).toBe(true);
    plug();
    await expectText(page, "#stories", /back on tcp:/);
    await expectText(page, "#other-problems", /the gateway gate is gone/);
    await page.selectOption("[data-field=vent] select", "shut");
    await expectText(page, "[data-field=vent] output", "shut");

    run.child.kill("SIGINT");
    expect([(await once(run.child, "close"))[0], run.stderr]).toEqual([0, ""]);
    await page.waitForSelector("#offline");
  });
});

describeWithMosquitto("with Mosquitto", () => {
  test("a field is set and retained, through a restart of the broker, a pulled cable and a death", async () => {
    const { config, ports } = await greenhouse();
    const mosquitto = await broker();
    const { port, pull, plug } = await cable(ports[0]);
    const run = watching(
      config,
      "--port",
      port,
      "--mqtt",
      `mqtt://127.0.0.1:${mosquitto.port}/farm`,
    );
    const set = (value) => mosquitto.publish("farm/state/setpoint/set", value);
    await mosquitto.holds({ "farm/availability": "online" });
    await set("30");
    const after = { "farm/state/setpoint": "30", "farm/node/pond/celsius": "30" };
    await mosquitto.holds(after);

    await mosquitto.stop();
    await mosquitto.start();
    const announced = {
      "homeassistant/number/rootlock_farm/state_setpoint/config": expect.any(String),
    };
    await mosquitto.holds({ ...after, ...announced, "farm/availability": "online" });

    pull();
    await mosquitto.holds({ ...after, "farm/availability": "offline" });
    await set("5");
    await until(() => run.stderr.includes("setpoint/set: no board is attached"));
    plug();
    await mosquitto.holds({ ...after, "farm/availability": "online" });
    await set("12.5");
    await mosquitto.holds({ "farm/state/setpoint": "12.5" });
    expect(run.stdout).not.toContain("setpoint 5\n");

    run.child.kill("SIGKILL");
    await mosquitto.holds({ "farm/availability": "offline" });
  });
});
