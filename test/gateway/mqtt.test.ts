import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { brokerOf } from "../../host/gateway/broker.js";
import { Requests } from "../../host/gateway/requests.js";
import { findProgram } from "../../bench/programs.js";
import { device, folder, until } from "../support/boards.js";
import { broker, describeWithMosquitto, run } from "../support/broker.js";
import { scratchFile } from "../support/cli.js";
import { changeIn, fedGateway, GREENHOUSE, reportOf } from "../support/gateway.js";

test.each([
  ["mqtt://anna:hunter2@127.0.0.1/farm", /takes no password/],
  ["mqtt://anna:hun/ter2#@127.0.0.1", /takes no password/],
  ["anna:hunter2@127.0.0.1", /must be like mqtt:/],
  ["http://127.0.0.1/farm", /must be like mqtt:/],
  ["mqtt://127.0.0.1/farm/+", /no \+, #/],
  ["mqtt://127.0.0.1/100%", /%25/],
])("the address %s is refused, and not repeated", async (mqtt, cause) => {
  const error = await brokerOf({ mqtt }).catch((thrown) => thrown);
  expect(error).toMatchObject({ name: "InputError", message: expect.stringMatching(cause) });
  expect(error.message).not.toContain("ter2");
});

test.each(["utf8", "utf16le"])(
  "a password's file may come from Windows, in %s",
  async (encoding) => {
    const mqttPasswordFile = scratchFile(Buffer.from("\ufeffpäss word\r\n", encoding));
    expect(
      await brokerOf({ mqtt: "mqtts://a%40b@[::1]/my%20farm/", mqttPasswordFile }),
    ).toMatchObject({
      ...{ host: "::1", port: 8883, prefix: "my farm" },
      ...{ username: "a@b", password: "päss word" },
    });
  },
);

test("of a flood of requests for a field, a board gets the one under way and the last", async () => {
  const asked = [];
  const requests = new Requests(async (command, signal) => {
    const { setpoint } = changeIn(command);
    asked.push(setpoint);
    if (setpoint === 5) await new Promise((done) => signal.addEventListener("abort", done));
    return { outcomes: [signal.aborted ? "pending" : "done"] };
  });
  const set = (value) => requests.set(GREENHOUSE, "setpoint", String(value));
  const first = set(5);
  await until(() => asked.length > 0);
  const answers = await Promise.all([first, ...[6, 7, 8].map(set)]);
  expect(asked).toEqual([5, 8]);
  expect(answers.map(({ message }) => message)).toEqual([
    ...[5, 6, 7].map((value) => `${value} gave way to a later request`),
    "8 took effect",
  ]);
});

test("a broker that knows only MQTT 3.1.1 is spoken to in that", async () => {
  const versions = [];
  const port = await device((socket) =>
    socket.once("data", (connect) => {
      const version = connect[connect.indexOf("MQTT") + 4];
      versions.push(version);
      socket.write(Buffer.from([0x20, 2, 0, version === 4 ? 0 : 1]));
    }),
  );
  await fedGateway({ mqtt: port.replace("tcp", "mqtt") });
  await until(() => versions.length === 2);
  expect(versions).toEqual([5, 4]);
});

describeWithMosquitto("with Mosquitto", () => {
  test("Home Assistant is told of each field, reading and battery, and again when it restarts", async () => {
    const mosquitto = await broker();
    const old = "homeassistant/switch/rootlock_farm/state_pump/config";
    await mosquitto.publish(old, "{}", "-r");
    const gateway = await fedGateway({ mqtt: `mqtt://127.0.0.1:${mosquitto.port}/farm` });
    gateway.attach();
    gateway.tell(reportOf(GREENHOUSE.nodes[1], Date.now(), { batteryVolts: 2.1 }));
    const north = "farm/node/north%2F<b>%231";
    await mosquitto.holds({
      "farm/availability": "online",
      "farm/state/vent": "auto",
      [`${north}/celsius`]: "21.25",
      [`${north}/door`]: "true",
      [`${north}/battery`]: "2.1",
      [`${north}/availability`]: "online",
      "farm/health": expect.stringMatching(/"ok":false.*has a low battery: 2.1 V/),
    });
    await until(async () => !(old in (await mosquitto.retained())));

    const announced = await mosquitto.retained("homeassistant/#");
    const at = (component, id) => `homeassistant/${component}/rootlock_farm/${id}/config`;
    const ofNodes = [0, 1].flatMap((seat) => [
      ...["alive", "reading_door"].map((id) => at("binary_sensor", `node${seat}_${id}`)),
      ...["battery", "reading_celsius"].map((id) => at("sensor", `node${seat}_${id}`)),
    ]);
    const ofState = [
      at("switch", "state_alarm"),
      at("select", "state_vent"),
      at("number", "state_setpoint"),
    ];
    expect(Object.keys(announced).sort()).toEqual(
      [at("binary_sensor", "problem"), ...ofState, ...ofNodes].sort(),
    );
    expect(ofState.map((topic) => JSON.parse(announced[topic]))).toMatchObject([
      { command_topic: "farm/state/alarm/set", payload_on: "true", payload_off: "false" },
      { state_topic: "farm/state/vent", options: ["auto", "open", "shut"] },
      { min: 5, max: 35, step: 0.5, unit_of_measurement: "°C" },
    ]);
    expect(JSON.parse(announced[ofNodes.at(-1)])).toEqual({
      unique_id: "rootlock_farm_node1_reading_celsius",
      name: "celsius",
      state_topic: `${north}/celsius`,
      ...{ device_class: "temperature", state_class: "measurement", unit_of_measurement: "°C" },
      availability: [{ topic: "farm/availability" }, { topic: `${north}/availability` }],
      availability_mode: "all",
      device: {
        ...{ identifiers: ["rootlock_farm_node1"], name: "north/<b>#1" },
        ...{ manufacturer: "Rootlock", via_device: "rootlock_farm" },
      },
      origin: { name: "Rootlock" },
    });

    await mosquitto.publish(ofState[0], "", "-r");
    await mosquitto.publish("homeassistant/status", "online");
    await mosquitto.holds(announced);
  });

  test("a project with propose has its decision as a sensor", async () => {
    const mosquitto = await broker();
    const gateway = await fedGateway({
      mqtt: `mqtt://127.0.0.1:${mosquitto.port}/a/b`,
      mqttDiscovery: "ha",
    });
    gateway.attach({ ...GREENHOUSE, state: undefined });
    for (const value of [21.5, null]) gateway.tell({ type: "decision", instance: 4, value });
    await mosquitto.holds({ "a/b/decision": "21.5" });
    const [[topic, payload]] = Object.entries(
      await mosquitto.retained("ha/sensor/+/decision/config"),
    );
    expect(topic).toMatch(/^ha\/sensor\/[\w-]+\/decision/);
    expect(JSON.parse(payload).state_topic).toBe("a/b/decision");
  });

  test("a request that is retained or invalid is ignored, with a message", async () => {
    const mosquitto = await broker();
    await mosquitto.publish("farm/state/alarm/set", "true", "-r");
    const gateway = await fedGateway({ mqtt: `mqtt://127.0.0.1:${mosquitto.port}/farm` });
    gateway.attach();
    await until(() => gateway.notices.length > 0);
    await mosquitto.publish("farm/state/vent/set", "open", "-r");
    await mosquitto.publish("farm/state/setpoint/set", "21.2");
    await mosquitto.publish("farm/state/pump/set", "on");
    await mosquitto.publish("farm/state/vent/set", "x".repeat(1000));
    await mosquitto.publish("farm/state/setpoint/set", "21.0");
    await until(() => gateway.changes.length > 0);
    expect(gateway.changes).toEqual([{ setpoint: 21 }]);
    expect(gateway.notices).toEqual([
      expect.stringMatching(/^farm\/state\/alarm\/set: ignored, since it is retained/),
      expect.stringMatching(/^farm\/state\/vent\/set: ignored, since it is retained/),
      expect.stringMatching(/setpoint must be a number from 5 to 35 in steps of 0.5, not "21.2"/),
      expect.stringMatching(/no "pump"; it has alarm, vent, setpoint/),
      expect.stringMatching(/no value is so long/),
    ]);
  });

  test.skipIf(!findProgram("openssl"))(
    "it logs in over TLS, to a broker that it trusts",
    async () => {
      const home = folder();
      const [key, certificate, users, right, wrong] = ["key", "pem", "users", "right", "wrong"].map(
        (name) => join(home, name),
      );
      await run("openssl", [
        ..."req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test".split(
          " ",
        ),
        ...["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate],
      ]);
      await run(findProgram("mosquitto_passwd"), ["-c", "-b", users, "anna", "hunter2"]);
      writeFileSync(right, "hunter2\n");
      writeFileSync(wrong, "hunter3\n");
      const mosquitto = await broker({
        settings: [`keyfile ${key}`, `certfile ${certificate}`, `password_file ${users}`],
        login: ["--cafile", certificate, "-u", "anna", "-P", "hunter2"],
      });
      const mqtt = `mqtts://anna@127.0.0.1:${mosquitto.port}`;
      const wary = await fedGateway({ mqtt, mqttPasswordFile: right });
      await until(() => wary.notices.length > 0);
      expect(wary.notices).toEqual([expect.stringMatching(/certificate; --mqtt-ca/)]);
      const refused = await fedGateway({ mqtt, mqttCa: certificate, mqttPasswordFile: wrong });
      await until(() => refused.failures.length > 0);
      expect(refused.failures[0]).toMatch(
        /^the broker at 127.0.0.1:\d+ refuses this user's name or password$/,
      );
      (await fedGateway({ mqtt, mqttCa: certificate, mqttPasswordFile: right })).attach();
      await mosquitto.holds({ "rootlock/state/setpoint": "20" });
    },
  );
});
