/** The nRF24L01+'s commands and registers, and how a broadcast radio sets them. */
import type { NodeSettings } from "../settings.js";

export const enum Command {
  Write = 0x20,
  ReadPayload = 0x61,
  WritePayload = 0xa0,
  FlushTx = 0xe1,
  FlushRx = 0xe2,
  /** Only fetches STATUS. */
  Nothing = 0xff,
}

export const enum Register {
  Config = 0x00,
  AutoAcknowledge = 0x01,
  EnabledPipes = 0x02,
  AddressWidth = 0x03,
  Retransmission = 0x04,
  Channel = 0x05,
  RfSetup = 0x06,
  Status = 0x07,
  RxAddress = 0x0a,
  TxAddress = 0x10,
  PayloadWidth = 0x11,
  FifoStatus = 0x17,
  DynamicPayloads = 0x1c,
  Features = 0x1d,
}

export const enum Bits {
  /** Powered up, a two-byte CRC, and the IRQ pin for arrivals only. */
  ConfigTx = 0x3e,
  ConfigRx = 0x3f,
  ConfigOff = 0x3d,
  /** In STATUS. */
  Arrived = 0x40,
  Sent = 0x20,
  AllFlags = 0x70,
  RxEmpty = 0x0e,
  /** In FIFO_STATUS. */
  TxEmpty = 0x10,
}

const enum RfSetup {
  SlowRate = 0x20,
  /** 0 dBm. Each 6 dB less takes 2 off this. */
  FullPower = 0x06,
}

export const enum Payload {
  Bytes = 32,
  /** With its preamble, address and CRC. */
  BitsOnAir = 320,
}

/** Places in the list that `presetsFor` returns, and its length. */
export const enum Preset {
  Channel = 8,
  TxAddress = 9,
  RfSetup = 10,
  Count = 11,
}

/**
 * Every register that matters, CONFIG apart. Each preset is a character for the register and then
 * its bytes, and so is also the command that reads it back. No two that follow each other are both
 * as a reset leaves them.
 */
export function presetsFor(settings: NodeSettings, channel: number): string[] {
  const bytes = String.fromCharCode;
  // It starts unlike the preamble and changes level often, as the data sheet advises.
  const address = bytes(0x52, 0x4c, 0x6b, 0x39, 0xd3);
  const rateBits = settings.dataRateKbps === 250 ? RfSetup.SlowRate : 0;
  return [
    bytes(Register.PayloadWidth, Payload.Bytes),
    bytes(Register.DynamicPayloads, 0),
    bytes(Register.AutoAcknowledge, 0),
    bytes(Register.Features, 0),
    bytes(Register.Retransmission, 0),
    bytes(Register.AddressWidth, 3),
    bytes(Register.EnabledPipes, 1),
    bytes(Register.RxAddress) + address,
    bytes(Register.Channel, channel),
    bytes(Register.TxAddress) + address,
    bytes(Register.RfSetup, rateBits | (RfSetup.FullPower + settings.powerDbm / 3)),
  ];
}
