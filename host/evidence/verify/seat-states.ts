/** Every state that one seat of `state` gets into, numbered. Each step runs the firmware once, and is kept. */
import type { ConsensusSettings } from "../../../firmware/consensus/consensus.js";
import type { Journal } from "../../../firmware/board/journal.js";
import { createQuorum, type MembersQuorum } from "../../../firmware/consensus/quorum.js";
import { Command, isOpen, Outcome, outcomeOf, recordOf } from "../../../firmware/state/layout.js";
import type { StateLayout, StateRecord } from "../../../firmware/state/layout.js";
import type { createReplica, Replica } from "../../../firmware/state/replica.js";

type ReplicaSettings = Pick<ConsensusSettings, "nodeCount" | "valueBytes"> & StateLayout;

export interface SeatState {
  id: number;
  memory: Buffer;
  /** The memory that a boot would give it. */
  written: Buffer;
  /** The command that its application wants, or 0, and whether the open instance has been offered it. */
  wish: number;
  isOffered: boolean;
  /** Counts the boards that have had the seat, so that their nonces differ. */
  board: number;
  /** The same for all states that send the same bytes. */
  messageId: number;
  record: StateRecord;
  level: number;
  isOpen: boolean;
  /** By the ids of the messages heard. */
  rounds: Map<number, SeatStep>;
  rebooted?: SeatState;
}

export interface SeatStep {
  next: SeatState;
  /** A new record, and the command that the application was then told had taken effect, or 0. */
  shown?: { record: StateRecord; told: number; key: string };
}

type Volatile = Pick<SeatState, "wish" | "isOffered" | "board">;

/** So that the ids of three make one exact number. */
const MOST_MESSAGES = 2 ** 17;
const NONCES_A_BOARD = 64;

export class SeatStates {
  readonly all: SeatState[] = [];
  private readonly byKey = new Map<string, SeatState>();
  private readonly journal: Journal = {
    write: (entry) => Boolean((this.journal.entry = entry.slice())),
  };
  private readonly quorum: MembersQuorum;
  private readonly replica: Replica;

  constructor(
    private readonly settings: ReplicaSettings,
    seat: number,
    create: typeof createReplica,
    /** One for all seats. */
    private readonly messageIds: Map<string, number>,
  ) {
    this.quorum = createQuorum(
      settings as ReplicaSettings & ConsensusSettings,
      seat,
    ) as MembersQuorum;
    this.replica = create(settings, seat, this.quorum, this.journal);
  }

  /** A board that has just booted with this in its journal. */
  boot(entry: Uint8Array | undefined, board: number): SeatState {
    this.journal.entry = entry;
    this.replica.resume();
    return this.offerAndKeep({ wish: 0, isOffered: false, board });
  }

  reboot(from: SeatState): SeatState {
    return (from.rebooted ??= this.boot(from.written, from.board));
  }

  wish(from: SeatState, command: number): SeatState {
    this.load(from);
    return this.offerAndKeep({ wish: command, isOffered: false, board: from.board });
  }

  /** A round in which it hears those senders. */
  round(from: SeatState, senders: SeatState[]): SeatStep {
    let key = 0;
    for (const { messageId } of senders) key = key * MOST_MESSAGES + messageId;
    let step = from.rounds.get(key);
    if (!step) from.rounds.set(key, (step = this.runRound(from, senders)));
    return step;
  }

  private runRound(from: SeatState, senders: SeatState[]): SeatStep {
    const { quorum, replica } = this;
    this.load(from);
    for (const sender of senders) {
      quorum.inbox.set(sender.memory.subarray(0, quorum.inbox.length));
      replica.receive();
    }
    if (!replica.endRound()) return { next: this.offerAndKeep(from) };
    const record = recordOf(this.settings, quorum.memory);
    const told =
      from.isOffered && outcomeOf(this.settings, quorum.memory) === Outcome.TookEffect
        ? from.wish
        : 0;
    return {
      shown: { record, told, key: JSON.stringify([record, told]) },
      next: this.offerAndKeep({ wish: told ? 0 : from.wish, isOffered: false, board: from.board }),
    };
  }

  private load({ memory, written }: SeatState): void {
    this.quorum.memory.set(memory);
    this.journal.entry = written;
  }

  /** Offers what the firmware would as the next round begins, and numbers the state that this leaves. */
  private offerAndKeep({ wish, isOffered, board }: Volatile): SeatState {
    const { quorum, replica } = this;
    const { version, blank } = recordOf(this.settings, quorum.memory);
    const mayOffer = version >= 0 && !isOpen(quorum.memory);
    const nonce = board * NONCES_A_BOARD + version;
    if (mayOffer && blank) replica.offer(Command.Join | (nonce << Command.StepAt));
    else if (mayOffer && wish) isOffered = replica.offer(wish);

    const memory = Buffer.from(quorum.memory);
    const message = Buffer.from(quorum.outbox).toString("latin1");
    const record = recordOf(this.settings, quorum.memory);
    const seen = { record, level: quorum.level(), isOpen: isOpen(quorum.memory) };
    replica.resume();
    const written = Buffer.from(quorum.memory);
    const key = [
      memory.toString("latin1"),
      written.toString("latin1"),
      wish,
      isOffered,
      board,
    ].join();
    let state = this.byKey.get(key);
    if (state) return state;
    const messageId = this.messageIds.get(message) ?? this.messageIds.size + 1;
    this.messageIds.set(message, messageId);
    const id = this.all.length;
    state = { id, memory, written, wish, isOffered, board, messageId, ...seen, rounds: new Map() };
    this.all.push(state);
    this.byKey.set(key, state);
    return state;
  }
}
