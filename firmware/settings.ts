/**
 * What the host works out from rootlock.json and builds into every node of a network. The bundler
 * writes each `settings.name` into the code as a constant, and drops the branches that it rules out.
 */
import type { ReportSettings } from "./reports/layout.js";
import type { ConsensusSettings } from "./consensus/consensus.js";
import type { StateLayout } from "./state/layout.js";

export interface FrameSettings {
  networkId: number;
  /** A hash of all settings that nodes must share. It is folded into each checksum or tag. */
  fingerprint: number;
  /** Whether a tag under the network's key takes the checksum's place. */
  keyed: boolean;
  messageBytes: number;
  framesPerMessage: number;
  /** A burst is as many frames as the radio can queue, sent back to back under one header. */
  burstsPerMessage: number;
  burstBytes: number;
  /** Message bytes in each burst but the last, which may hold fewer. */
  fragmentBytes: number;
  /** 2 to 4: as many as cost no extra frame. A tag has 4. */
  checksumBytes: number;
}

/**
 * A round is a guard time, then `repeats` passes through a slot for each node, then a pause in
 * which to compute. While the radio waits out a slot's guard, the processor works on its message.
 */
export interface TimingSettings {
  repeats: number;
  guardMs: number;
  /** From one burst of a message to the next. */
  frameMs: number;
  /** From the driver's `send` until the burst is certainly off the air; 0 if `send` waits for that. */
  sendMs: number;
  /** In a network that hops: from a burst to its copy on the next channel. */
  copyMs: number;
  slotMs: number;
  /** The start of a slot, in which the next node's burst would be lost. */
  busyMs: number;
  /** Where the pause begins. */
  activeMs: number;
  roundMs: number;
  /** The usual time from when a burst is due until a receiver stamps it. */
  latencyMs: number;
  /** The part of that until the radio takes over. */
  launchMs: number;
  /** How late a burst may still be sent. */
  lateMs: number;
  /** How far two boards' clocks can part in a round. */
  driftMs: number;
}

/** Round numbers go on through sleep. All of these are 0 for a network that never sleeps. */
export interface SleepSettings {
  /** Nodes meet in the rounds whose numbers are multiples of this, for at least `meetRounds`. */
  wakeRounds: number;
  meetRounds: number;
  /** For how many rounds after the first an idle node listens for busy neighbours. */
  dozeRounds: number;
  /** @deprecated Always 0. A searching node finds a meeting by the copies on the other channels. */
  signposts: number;
  /** How many nodes each frame tells the presence of, and how many wakings it takes for all to be counted. */
  presenceBits: number;
  censusWakings: number;
  /** How long before a frame has arrived the timer that turns the radio on for it must be due. */
  openMs: number;
  /** A burst that has been fetched within so long of its arrival is done with before the next slot's. */
  promptMs: number;
  /** The most rounds for which an instance keeps a node awake at a time. */
  awakeRounds: number;
  /** How far two clocks can part in a round once their rates have been measured. */
  wanderMs: number;
  /** How long before a meeting a node wakes, to start its radio and make its message. */
  rouseMs: number;
}

/** How the radio is tuned, if it can be. */
export interface RadioSettings {
  /** How many channels the network hops over; 1 if it stays on one. */
  channelCount: number;
  dataRateKbps: number;
  powerDbm: number;
}

/** What may differ between the nodes of a network. */
export interface OwnSettings {
  /** How many rounds, or instances of `quorum`, one write to flash covers at most. */
  leaseRounds: number;
  /** How often the node looks whether its timer is still running. */
  patrolMs: number;
  /** With a key: the time that a pause must have left for a collection of garbage, and how often one is made. */
  sweepMs: number;
  sweepRounds: number;
  /** With a key: whether the board may serve its console over Wi-Fi. */
  hasTelnet: boolean;
  /** Espruino's name for the board if that is an nRF52, and otherwise empty. */
  nrf52Board: string;
  /** 0 to leave the hardware watchdog alone. */
  watchdogSeconds: number;
  /** What the board needs in order to sleep. */
  deepSleep: boolean;
  shutsUart: boolean;
  stopsAdvertising: boolean;
  /** Whether its reports give its supply. A board that cannot sleep runs on no battery. */
  measuresSupply: boolean;
  /** Whether the application can read the network's clock. */
  sharedTime: boolean;
  /** Under `state`: for how long a command is offered again. */
  expiryRounds: number;
}

export interface NodeSettings
  extends
    ReportSettings,
    ConsensusSettings,
    FrameSettings,
    RadioSettings,
    TimingSettings,
    SleepSettings,
    StateLayout,
    OwnSettings {
  /** Whether nodes open instances when they like, as under `quorum`. */
  onDemand: boolean;
  /** Instances begin in the rounds whose numbers are multiples of this; with 0, only on request. */
  instanceRounds: number;
  /** Send beacons only, and run no consensus. */
  survey: boolean;
}
