/** Calls the application, and keeps what it throws or returns from harming the node. */
import type { Application, Link } from "./application.js";
import { Value } from "../consensus/consensus.js";
import type { ConsensusFactory } from "../consensus/consensus.js";
import type { Log } from "../log/log.js";
import type { Marks } from "../instances/marks.js";
import type { Crc32 } from "../board/platform.js";
import type { NodeSettings } from "../settings.js";

/** What instances are made from, on a grid or on demand. */
export interface InstanceParts {
  settings: NodeSettings;
  self: number;
  createConsensus: ConsensusFactory;
  marks: Marks;
  application: Application;
  link: Link;
  log: Log;
  crc32: Crc32;
  fault(message: string): void;
}

export interface Caller {
  /** `Value.None` for no opinion. Undefined, and a fault, if it throws or proposes nonsense. */
  ask(instance: number): number | undefined;
  tell(value: number, instance: number): void;
}

export function createCaller(parts: InstanceParts): Caller {
  const { settings, application, self, fault } = parts;
  return {
    ask(instance) {
      try {
        const input = application.propose(instance, self);
        if (input === null) return Value.None;
        if (input !== Math.floor(input) || input < 0 || input >= Math.pow(256, settings.valueBytes))
          throw "the proposal " + input + " does not fit valueBytes";
        return input;
      } catch (error) {
        fault((settings.onDemand ? "propose: " : "sitting out: ") + error);
      }
    },
    tell(value, instance) {
      try {
        application.decided(value === Value.None ? null : value, instance);
      } catch (error) {
        fault("decided: " + error);
      }
    },
  };
}
