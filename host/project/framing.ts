/** How a message is cut up for the radio. */
import type { FrameSettings } from "../../firmware/settings.js";
import { Frame, Mask } from "../../firmware/tdma/frame.js";
import { messageLayout } from "../../firmware/consensus/message.js";
import { quorumLayout } from "../../firmware/consensus/quorum.js";
import { votingMessageBytes } from "../../firmware/consensus/voting.js";
import { InputError } from "../errors.js";
import type { Config } from "./config.js";
import { reportBytesOf } from "./reports.js";
import { COMMAND_BYTES, hasState, stateLayoutOf } from "./stored-state.js";
import { radioOf } from "./tuning.js";

export type Framing = Omit<FrameSettings, "networkId" | "fingerprint">;

export function isOnDemand({ algorithm, survey }: Config): boolean {
  return algorithm === "quorum" && !survey;
}

export function messageBytesOf(config: Config): number {
  if (config.survey) return 1;
  if (config.algorithm === "voting") return votingMessageBytes(config);
  if (config.algorithm === "locking") return messageLayout(config).messageBytes;
  const state = hasState(config) && { ...stateLayoutOf(config), valueBytes: COMMAND_BYTES };
  return quorumLayout({ ...config, onDemand: true, ...state }).messageBytes;
}

/** The fewest bursts, then the fewest frames in each, and then the longest checksum that fits. */
export function framingFor(config: Config): Framing {
  const radio = radioOf(config);
  const messageBytes = reportBytesOf(config) + messageBytesOf(config);
  const keyed = config.keyFile !== undefined;
  const overhead = Frame.FragmentAt + (keyed ? 4 : 2);
  const burstsPerMessage = Math.ceil(
    messageBytes / (radio.burstFrames * radio.frameBytes - overhead),
  );
  const needed = Math.ceil(messageBytes / burstsPerMessage);
  const frames = Math.ceil((needed + overhead) / radio.frameBytes);
  const burstBytes = frames * radio.frameBytes;
  const checksumBytes = Math.min(burstBytes - Frame.FragmentAt - needed, 4);
  const bursts = burstsPerMessage * config.repeats;
  if (bursts > Mask.Index + 1)
    throw new InputError(
      `a ${messageBytes}-byte message takes ${bursts * frames} ${radio.name} frames a round, and a node can send ${(Mask.Index + 1) * frames}; lower diameter, valueBytes, repeats or the number of nodes`,
    );
  return {
    keyed,
    messageBytes,
    framesPerMessage: burstsPerMessage * frames,
    burstsPerMessage,
    burstBytes,
    fragmentBytes: burstBytes - Frame.FragmentAt - checksumBytes,
    checksumBytes,
  };
}
