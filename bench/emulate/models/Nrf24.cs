// The nRF24L01+ after Nordic's product specification, and independent of Rootlock's driver and of the
// simulator's model. What the specification forbids is complained of, and has no effect.
// Acknowledgements and payloads of varying length are not modelled.
using System;
using System.Collections.Generic;
using System.Linq;

sealed class Nrf24
{
    enum State { PowerDown, StartUp, StandbyI, StandbyII, RxSettling, Rx, TxSettling, Tx }

    /// Both ends must agree on all of this.
    sealed record Format(int RateKbps, string Address, bool HasControlField, int CrcBytes, int PayloadBytes);

    const int R_REGISTER = 0x00, W_REGISTER = 0x20, R_RX_PAYLOAD = 0x61, W_TX_PAYLOAD = 0xA0;
    const int FLUSH_TX = 0xE1, FLUSH_RX = 0xE2, NOP = 0xFF;
    const int CONFIG = 0x00, EN_AA = 0x01, EN_RXADDR = 0x02, SETUP_AW = 0x03, SETUP_RETR = 0x04, RF_CH = 0x05;
    const int RF_SETUP = 0x06, STATUS = 0x07, RX_ADDR_P0 = 0x0A, RX_ADDR_P1 = 0x0B, TX_ADDR = 0x10, RX_PW_P0 = 0x11;
    const int FIFO_STATUS = 0x17, FEATURE = 0x1D;
    const int PRIM_RX = 0x01, PWR_UP = 0x02, CRCO = 0x04, EN_CRC = 0x08, RF_DR_HIGH = 0x08, RF_DR_LOW = 0x20;
    const int RX_DR = 0x40, TX_DS = 0x20, InterruptFlags = 0x70, NoPipe = 7, Pipes = 6, FifoDepth = 3;
    /// The start-up is that of the slowest crystal allowed.
    const long PowerOnNs = 100 * Ns.Ms, StartUpNs = 4500 * Ns.Us, SettlingNs = 130 * Ns.Us;
    const long ShortestPulseNs = 10 * Ns.Us, LongestTxNs = 4 * Ns.Ms;
    /// From a packet's end to its interrupt, which is given as 8.2 µs at 1 Mbit/s.
    const double InterruptBits = 8.2;

    readonly Board board;
    readonly Timeline time;
    readonly Alarm next;
    readonly long readyNs;
    readonly byte[][] registers = Enumerable.Range(0, 32).Select(ResetValue).ToArray();
    readonly Queue<byte[]> txFifo = new();
    readonly Queue<(int Pipe, byte[] Payload)> rxFifo = new();
    /// What has come over SPI since CSN fell, or null while it is high.
    List<byte> command;
    State state;
    bool enabled;
    long stateSinceNs;

    public Nrf24(Board board)
    {
        (this.board, time, next) = (board, board.Time, new Alarm(board.Time));
        readyNs = time.NowNs + PowerOnNs;
    }

    static byte[] ResetValue(int register) => register switch
    {
        CONFIG => new byte[] { EN_CRC },
        EN_AA => new byte[] { 0x3F },
        EN_RXADDR or SETUP_AW or SETUP_RETR => new byte[] { 3 },
        RF_CH => new byte[] { 2 },
        RF_SETUP => new byte[] { 0x0E },
        RX_ADDR_P0 or TX_ADDR => new byte[] { 0xE7, 0xE7, 0xE7, 0xE7, 0xE7 },
        RX_ADDR_P1 => new byte[] { 0xC2, 0xC2, 0xC2, 0xC2, 0xC2 },
        > RX_ADDR_P1 and < TX_ADDR => new byte[] { (byte)(0xC1 + register - RX_ADDR_P0) },
        _ => new byte[] { 0 },
    };

    /// As a dip in the supply may.
    public void Forget(int register) => registers[register] = ResetValue(register);

    int this[int register] => registers[register][0];
    bool Has(int register, int bits) => (this[register] & bits) != 0;
    int RateKbps => Has(RF_SETUP, RF_DR_LOW) ? 250 : Has(RF_SETUP, RF_DR_HIGH) ? 2000 : 1000;
    int SensitivityDbm => RateKbps switch { 250 => -94, 1000 => -85, _ => -82 };
    int PowerDbm => -18 + 6 * (this[RF_SETUP] >> 1 & 3);
    int AddressBytes => 2 + (this[SETUP_AW] & 3);

    int FirstPipe => rxFifo.Count > 0 ? rxFifo.Peek().Pipe : NoPipe;
    byte Status => (byte)(this[STATUS] | FirstPipe << 1 | (txFifo.Count == FifoDepth ? 1 : 0));

    static int FullAndEmpty(int count) => count == FifoDepth ? 2 : count == 0 ? 1 : 0;

    public void SetCsn(bool high)
    {
        if (high && command?.Count > 0) Perform(command[0], command.Skip(1).ToArray());
        command = high || time.NowNs < readyNs ? null : new();
    }

    public void SetCe(bool high)
    {
        enabled = high;
        if (high && state == State.StartUp) board.Complain("nRF24: CE rose before the crystal had started");
        var isTooShort = !high && state == State.TxSettling && time.NowNs - stateSinceNs < ShortestPulseNs;
        if (isTooShort) Enter(State.StandbyI);
        Step();
    }

    public byte Exchange(byte sent)
    {
        if (command == null) return 0;
        command.Add(sent);
        return command.Count == 1 ? Status : ReplyTo(command[0]).ElementAtOrDefault(command.Count - 2);
    }

    byte[] ReplyTo(int word) => word switch
    {
        R_REGISTER + STATUS => new byte[] { Status },
        R_REGISTER + FIFO_STATUS => new byte[] { (byte)(FullAndEmpty(txFifo.Count) << 4 | FullAndEmpty(rxFifo.Count)) },
        < W_REGISTER => registers[word],
        R_RX_PAYLOAD when rxFifo.Count > 0 => rxFifo.Peek().Payload,
        _ => Array.Empty<byte>(),
    };

    void Perform(int word, byte[] data)
    {
        switch (word)
        {
            case < W_REGISTER or NOP: return;
            case < W_REGISTER + 32: Write(word - W_REGISTER, data); break;
            case R_RX_PAYLOAD: rxFifo.TryDequeue(out _); break;
            case W_TX_PAYLOAD when txFifo.Count < FifoDepth && data.Length is > 0 and <= 32:
                txFifo.Enqueue(data);
                break;
            case FLUSH_TX: txFifo.Clear(); break;
            case FLUSH_RX: rxFifo.Clear(); break;
            default: board.Complain($"nRF24: command 0x{word:X2} with {data.Length} bytes was not taken"); break;
        }
        Step();
    }

    void Write(int register, byte[] data)
    {
        if (data.Length == 0) return;
        var powersDown = register == CONFIG && (data[0] & PWR_UP) == 0;
        if (register == STATUS) registers[STATUS][0] &= (byte)~data[0];
        else if (state >= State.RxSettling && !powersDown)
            board.Complain($"nRF24: register 0x{register:X2} was written in {state}");
        else Array.Copy(data, registers[register], Math.Min(data.Length, registers[register].Length));
    }

    /// Follows the state diagram as far as it goes without waiting.
    void Step()
    {
        if (!Has(CONFIG, PWR_UP)) Enter(State.PowerDown);
        else if (state == State.PowerDown) Enter(State.StartUp, StartUpNs, Rest);
        else if (state is State.RxSettling or State.Rx or State.StandbyII && !enabled) Enter(State.StandbyI);
        else if (state == State.StandbyI && enabled && Has(CONFIG, PRIM_RX))
            Enter(State.RxSettling, SettlingNs, () => Enter(State.Rx));
        else if (state is State.StandbyI or State.StandbyII && enabled && !Has(CONFIG, PRIM_RX))
        {
            if (txFifo.Count == 0) Enter(State.StandbyII);
            else Enter(State.TxSettling, SettlingNs, () => Send(txSinceNs: time.NowNs));
        }
        // CONFIG masks each flag at the place that it has in STATUS.
        board.SetIrq(high: (this[STATUS] & ~this[CONFIG] & InterruptFlags) == 0);
    }

    void Rest()
    {
        Enter(State.StandbyI);
        Step();
    }

    void Enter(State entered, long forNs = 0, Action then = null)
    {
        (state, stateSinceNs) = (entered, time.NowNs);
        if (then == null) next.Cancel();
        else next.After(forNs, then);
    }

    /// With neither acknowledgements nor retransmission, packets are those of the older ShockBurst.
    Format FormatOf(byte[] address, int payloadBytes)
    {
        var acknowledges = this[EN_AA] != 0;
        var crcBytes = !Has(CONFIG, EN_CRC) && !acknowledges ? 0 : Has(CONFIG, CRCO) ? 2 : 1;
        var hasControlField = acknowledges || Has(SETUP_RETR, 0x0F) || RateKbps == 2000;
        return new(RateKbps, Convert.ToHexString(address, 0, AddressBytes), hasControlField, crcBytes, payloadBytes);
    }

    /// While CE is high, one packet follows another with no settling between.
    void Send(long txSinceNs)
    {
        if (!txFifo.TryPeek(out var payload))
        {
            Rest();
            return;
        }
        if (Has(EN_AA, 1) || this[FEATURE] != 0) board.Complain("nRF24: it sent in a mode that is not modelled");
        if (Has(RF_SETUP, RF_DR_LOW) && Has(RF_SETUP, RF_DR_HIGH)) board.Complain("nRF24: that data rate is reserved");
        var format = FormatOf(registers[TX_ADDR], payload.Length);
        var bits = 8 * (1 + AddressBytes + payload.Length + format.CrcBytes) + (format.HasControlField ? 9 : 0);
        var bitNs = Ns.Ms / RateKbps;
        var packet = new Packet(board.Id, this[RF_CH] & 0x7F, PowerDbm, time.NowNs, time.NowNs + bits * bitNs, payload);
        if (packet.EndNs - txSinceNs > LongestTxNs) board.Complain("nRF24: it sent for over 4 ms at a time");
        board.Tell($"nrf24 {packet.Channel} {Convert.ToHexString(payload)}");
        board.Air.Send(packet, packet.EndNs + (long)(InterruptBits * bitNs), other => other.Nrf24.Hear(packet, format));
        Enter(State.Tx, bits * bitNs, () =>
        {
            txFifo.TryDequeue(out _);
            registers[STATUS][0] |= TX_DS;
            Step();
            if (enabled) Send(txSinceNs);
            else Rest();
        });
    }

    void Hear(Packet packet, Format format)
    {
        var isTuned = state == State.Rx && stateSinceNs <= packet.StartNs && (this[RF_CH] & 0x7F) == packet.Channel;
        var pipe = Enumerable.Range(0, Pipes).FirstOrDefault(one => Takes(one, format), NoPipe);
        if (!isTuned || pipe == NoPipe || rxFifo.Count == FifoDepth) return;
        if (!board.Air.Reaches(packet, board.Id, SensitivityDbm) || !board.Air.IsClear(packet, board.Id)) return;
        rxFifo.Enqueue((pipe, packet.Bytes));
        registers[STATUS][0] |= RX_DR;
        Step();
    }

    /// Pipes 2 to 5 have only the lowest byte of their address to themselves.
    bool Takes(int pipe, Format format)
    {
        var own = registers[RX_ADDR_P0 + pipe];
        var address = own.Concat(registers[RX_ADDR_P1][own.Length..]).ToArray();
        return Has(EN_RXADDR, 1 << pipe) && FormatOf(address, this[RX_PW_P0 + pipe]) == format;
    }
}
