/** What the host works out from rootlock.json and builds into every node of a network. */
import type { ConsensusSettings } from "./consensus/consensus.js";

export interface FrameSettings {
  networkId: number;
  /** A hash of all settings that nodes must share. It is folded into each frame's checksum. */
  fingerprint: number;
  messageBytes: number;
  framesPerMessage: number;
  /** Message bytes in each frame but the last, which may hold fewer. */
  fragmentBytes: number;
  /** 2 to 4: as many as cost no extra frame. */
  checksumBytes: number;
}

/**
 * A round is a guard time, then `repeats` passes through a slot for each node, then a pause in
 * which to compute. Each slot ends with a guard time of its own.
 */
export interface TimingSettings {
  repeats: number;
  guardMs: number;
  /** From one frame of a message to the next. */
  frameMs: number;
  slotMs: number;
  /** Where the pause begins. */
  activeMs: number;
  roundMs: number;
  /** The usual time from when a frame is due until a receiver stamps it. */
  latencyMs: number;
  /** How late a frame may still be sent. */
  lateMs: number;
  /** How far two boards' clocks can part in a round. */
  driftMs: number;
}

export interface NodeSettings extends ConsensusSettings, FrameSettings, TimingSettings {
  /** Instances begin in the rounds whose numbers are multiples of this. */
  instanceRounds: number;
  /** How many rounds one write to flash covers: a multiple of `instanceRounds`. */
  leaseRounds: number;
  /** Send beacons only, and run no consensus. */
  survey: boolean;
}
