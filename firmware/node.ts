/** A whole node. It is handed its clock, radio and storage, and so runs anywhere. */
import type { Application } from "./application.js";
import type { ConsensusFactory } from "./consensus/consensus.js";
import { createInstances } from "./instances.js";
import type { Log } from "./log/log.js";
import { loadMarks } from "./marks.js";
import type { Storage } from "./platform.js";
import { startRounds } from "./tdma/rounds.js";
import type { RoundParts, Rounds } from "./tdma/rounds.js";

export interface NodeParts extends RoundParts {
  storage: Storage;
  createConsensus: ConsensusFactory;
  application: Application;
  log: Log;
}

export type Node = Rounds;

export function startNode(parts: NodeParts): Node {
  const { settings, self, application, log } = parts;
  const consensus = parts.createConsensus(settings, self);
  const marks = loadMarks(settings, parts.storage);
  return startRounds(
    parts,
    createInstances({ settings, self, consensus, marks, application, log }),
  );
}
