/** The runs of `npm run emulate`. Starting one costs as much as a minute of its rounds, so each shows several things. */
import {
  allDecide,
  allPrint,
  bluetoothConsoleIs,
  fitEstimate,
  followClosely,
  keepSlots,
  logs,
  statusShows,
  useChannels,
  workAsCharged,
} from "./checks.js";
import {
  flash,
  forget,
  jam,
  press,
  links,
  powerCut,
  quickFlash,
  set,
  speed,
  type,
  wait,
} from "./steps.js";
import type { Run } from "./story.js";

const CHANNELS = [25, 50, 80];
const RF_CH = 5;
const OUT_OF_RANGE_DB = 120;

export const RUNS: Record<string, Run> = {
  locking: {
    project: { nodes: 3, channel: 76 },
    story: [
      flash(),
      allDecide("after the flash", 30),
      workAsCharged(8),
      forget(1, RF_CH),
      allDecide("after a radio lost its channel", 30),
      logs(1, /nRF24/),
      links({ loss: 0.2 }),
      powerCut(2),
      allDecide("at 20% loss, after all lost power", 40),
      fitEstimate(),
    ],
  },
  voting: {
    project: { nodes: 4, algorithm: "voting" },
    boards: 3,
    story: [quickFlash(), allDecide("with a node absent", 60), keepSlots(), fitEstimate()],
  },
  line: {
    project: { nodes: 5, algorithm: "quorum", diameter: 4, everySeconds: 5 },
    story: [
      links({ line: true }),
      quickFlash(),
      allDecide("along a line", 30),
      wait(3),
      followClosely("at 24 MIPS", 15),
      speed(45),
      wait(4),
      followClosely("at 45 MIPS", 15),
      links({ line: true, loss: 0.2 }),
      powerCut(2, 2),
      allDecide("at 20% loss, after a reboot", 40),
      fitEstimate(),
    ],
  },
  hopping: {
    project: { example: "alarm", nodes: 3, channels: CHANNELS, dataRateKbps: 250, powerDbm: -6 },
    story: [
      // Frames arrive at -92 dBm, which only 250 kbit/s can take.
      links({ line: true, pathLossDb: 86 }),
      jam(CHANNELS[0]),
      quickFlash(),
      wait(10),
      useChannels(CHANNELS, 3),
      followClosely("at 250 kbit/s", 20),
      powerCut(2, 1),
      press(0),
      allPrint("alarm raised", 30),
      fitEstimate(197),
    ],
  },
  ble: {
    project: {
      nodes: 4,
      radio: "ble",
      algorithm: "quorum",
      everySeconds: 5,
      loopMs: 0.151,
      key: true,
    },
    boards: 3,
    story: [
      speed(45),
      quickFlash(),
      allDecide("with a key, and a node absent", 30),
      keepSlots(),
      type(0, "setTimeout(() => NRF.setServices({}), 100)"),
      bluetoothConsoleIs("shut", "after setServices"),
      type(1, "NRF.sleep()"),
      links({ loss: 0.2 }),
      allDecide("at 20% loss, after NRF.sleep()", 30),
      logs(1, /NRF.sleep/),
      fitEstimate(),
    ],
  },
  "ble-asleep": {
    project: { nodes: 3, radio: "ble", algorithm: "quorum", everySeconds: 30, wakeSeconds: 15 },
    story: [
      quickFlash(),
      allDecide("after the flash", 90),
      wait(5),
      bluetoothConsoleIs("open", "while asleep"),
      powerCut(2, 0),
      allDecide("after a reboot", 90),
      fitEstimate(),
    ],
  },
  greenhouse: {
    project: {
      example: "greenhouse",
      nodes: 3,
      key: true,
      wakeSeconds: 10,
      reportSeconds: 30,
      channels: CHANNELS,
      dataRateKbps: 250,
    },
    story: [
      flash(),
      set(0, "vent=open"),
      wait(60),
      statusShows(2, { celsius: 25 }),
      workAsCharged(60),
      links({ pathLossDb: OUT_OF_RANGE_DB }),
      powerCut(5),
      allPrint("vent open", 5),
      links({ loss: 0.2 }),
      set(1, "vent=shut"),
      fitEstimate(295),
    ],
  },
};
