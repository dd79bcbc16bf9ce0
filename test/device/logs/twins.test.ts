/** Two boards with one id, seen through one of them. */
import { expect, test, vi } from "vitest";
import { doctor } from "../../../host/device/doctor/doctor.js";
import { flash } from "../../../host/device/flash/flash.js";
import { watch } from "../../../host/device/logs/watch.js";
import { ask, site, until } from "../../support/boards.js";

vi.mock("../../../host/bundle/build.js", async (original) =>
  (await import("../../support/build-once.js")).buildingOnce(original),
);

const TWIN = "another board sends with this node's id";

test("the board that comes later reports it, and doctor finds it from the other", async () => {
  const { config, ports } = await site({ nodes: 3, algorithm: "quorum" }, { speed: 20 });
  await flash({ config, ports });
  await until(() => ask(ports[1], "rootlock.present()"));
  expect(await ask(ports[1], "rootlock.lastFault")).toBeFalsy();
  // It can hear its twin only before it first sends, and some boots fall too late in a round for that.
  await until(async () => {
    await ask(ports[2], "setTimeout(()=>rootlock.assign(1),100),rootlock.isOld=true");
    await until(() => ask(ports[2], "!rootlock.isOld&&rootlock.present()").catch(() => false));
    return (await ask(ports[2], "rootlock.lastFault")) === TWIN;
  });

  const controller = new AbortController();
  const onEvent = ({ message }) => message === TWIN && controller.abort();
  await watch({ ports: [ports[2]], onEvent, signal: controller.signal });
  expect(controller.signal.aborted).toBe(true);

  await ask(ports[1], "delete rootlock.lastFault");
  // A busy computer may play too few rounds in one listening.
  await until(async () => {
    const { boards } = await doctor({ config, ports: [ports[1]], seconds: 1 });
    return boards[0].problems.some(({ message }) =>
      /heard another board with its id/.test(message),
    );
  });
});
