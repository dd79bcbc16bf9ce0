// The nRF52832's RADIO at 1 Mbit/s, which the SoftDevice drives. It advertises and scans; nothing connects.
using System;
using System.Linq;

sealed class BleRadio : Peripheral
{
    enum State { Disabled, RxRampUp, RxIdle, Rx, RxDisabling, TxRampUp = 9, TxIdle, Tx, TxDisabling }

    const int EnableTx = 0, EnableRx = 4, Start = 8, Stop = 0xC, Disable = 0x10;
    const int MeasureSignal = 0x14, StartBitCount = 0x1C, StopBitCount = 0x20;
    const int Ready = 0x100, AddressDone = 0x104, PayloadDone = 0x108, Ended = 0x10C, Disabled = 0x110;
    const int DeviceMissed = 0x118, SignalMeasured = 0x11C, BitsCounted = 0x128, CrcGood = 0x130, CrcBad = 0x134;
    const int ReadyStarts = 0, EndDisables = 1, DisabledEnablesTx = 2, DisabledEnablesRx = 3;
    const int AddressMeasures = 4, EndStarts = 5, AddressCounts = 6;
    const int CrcStatus = 0x400, PacketAt = 0x504, Frequency = 0x508, Layout = 0x514, Limits = 0x518;
    const int InterframeUs = 0x544, Signal = 0x548, StateNow = 0x550, BitsToCount = 0x560, Mode = 0x650, Power = 0xFFC;
    const long ByteNs = 8 * Ns.Us, AddressNs = 5 * ByteNs, HeaderBytes = 2, CrcNs = 3 * ByteNs;
    const int SensitivityDbm = -96;

    readonly Alarm bitCount;
    State state;
    /// Goes up whenever what is under way is abandoned.
    int attempt;
    long listeningSinceNs, addressNs, endedNs;
    bool inPacket;

    public BleRadio(Board board) : base(board, 1)
    {
        bitCount = new(Time);
        PowerUp();
    }

    public static long AirNs(byte[] pdu) => AddressNs + pdu.Length * ByteNs + CrcNs;

    /// In memory, a packet may have a spare byte after its header.
    int SpareBytes => (this[Layout] >> 16 & 31) != 0 ? 1 : 0;

    public override uint Read(int offset) => offset == StateNow ? (uint)state : base.Read(offset);

    public override void Write(int offset, uint value)
    {
        if (offset == Power && value == 0) PowerUp();
        base.Write(offset, value);
    }

    void PowerUp()
    {
        ClearRegisters();
        Abandon(State.Disabled);
        (this[Power], this[Mode]) = (1, 0x200);
    }

    public override void Trigger(int task)
    {
        switch (task)
        {
            case EnableTx or EnableRx: RampUp(task == EnableTx, turning: false); break;
            case Start when state == State.TxIdle: Send(); break;
            case Start when state == State.RxIdle: (state, listeningSinceNs) = (State.Rx, Time.NowNs); break;
            case Stop when state is State.Rx or State.Tx: Abandon(state - 1); break;
            case Disable: RampDown(); break;
            case MeasureSignal: this[Signal] = 55; Raise(SignalMeasured); break;
            case StartBitCount: CountBits(); break;
            case StopBitCount: bitCount.Cancel(); break;
        }
    }

    /// A turn from sending to receiving, or back, keeps to the space between frames.
    void RampUp(bool sending, bool turning)
    {
        if (state != State.Disabled) return;
        state = sending ? State.TxRampUp : State.RxRampUp;
        var rampNs = (HasBit(this[Mode], 0) ? 40 : 140) * Ns.Us;
        if (turning && this[InterframeUs] > 0)
            rampNs = Math.Max(endedNs + (this[InterframeUs] - (sending ? 0 : 10)) * Ns.Us - Time.NowNs, Ns.Us);
        Later(rampNs, () =>
        {
            state++;
            Raise(Ready);
            if (HasShortcut(ReadyStarts)) Trigger(Start);
        });
    }

    void RampDown()
    {
        var sending = state >= State.TxRampUp;
        Abandon(sending ? State.TxDisabling : State.RxDisabling);
        Later(sending ? 6 * Ns.Us : 200, () =>
        {
            state = State.Disabled;
            var (toTx, toRx) = (HasShortcut(DisabledEnablesTx), HasShortcut(DisabledEnablesRx));
            Raise(Disabled);
            if (toTx || toRx) RampUp(toTx, turning: Time.NowNs - endedNs < 10 * Ns.Us);
        });
    }

    void Send()
    {
        state = State.Tx;
        var header = Board.Processor.Read(this[PacketAt], (int)HeaderBytes);
        var length = Math.Min(header[1] & (1 << (int)(this[Layout] & 15)) - 1, (int)(this[Limits] & 255));
        var payload = Board.Processor.Read(this[PacketAt] + (uint)(HeaderBytes + SpareBytes), length);
        var pdu = header.Concat(payload).ToArray();
        // The other boards may be ahead in time, so they hear it that much late.
        var startNs = Time.NowNs + Site.SliceNs;
        var packet = new Packet(Board.Id, (int)this[Frequency], 0, startNs, startNs + AirNs(pdu), pdu);
        Board.Tell($"ble {packet.Channel} {Convert.ToHexString(pdu)}");
        Board.Air.Send(packet, startNs + AddressNs, other => other.Chip.Radio.Hear(packet));
        if (Board.Air.Scanner.Answer(packet, Time.NowNs + AirNs(pdu)) is Packet request)
            Time.At(request.StartNs + AddressNs, () => Hear(request));
        Later(AddressNs, () => Raise(AddressDone));
        Later(AirNs(pdu) - CrcNs, () => Raise(PayloadDone));
        Later(AirNs(pdu), End);
    }

    /// Called as a packet's address ends.
    void Hear(Packet packet)
    {
        var isTuned = state == State.Rx && this[Frequency] == packet.Channel && listeningSinceNs <= packet.StartNs;
        if (!isTuned || inPacket || !Board.Air.Reaches(packet, Board.Id, SensitivityDbm)) return;
        (inPacket, addressNs) = (true, Time.NowNs);
        var pdu = packet.Bytes;
        Board.Processor.Write(this[PacketAt], pdu[..2].Concat(new byte[SpareBytes]).Concat(pdu[2..]).ToArray());
        Raise(AddressDone);
        if (HasShortcut(AddressMeasures)) Trigger(MeasureSignal);
        if (HasShortcut(AddressCounts)) Trigger(StartBitCount);
        Later(8 * ByteNs, () => Raise(DeviceMissed));
        Later(pdu.Length * ByteNs, () => Raise(PayloadDone));
        Later(pdu.Length * ByteNs + CrcNs, () =>
        {
            var isSound = Board.Air.IsClear(packet, Board.Id);
            this[CrcStatus] = isSound ? 1u : 0;
            Raise(isSound ? CrcGood : CrcBad);
            End();
        });
    }

    void CountBits()
    {
        var bits = this[BitsToCount];
        var atNs = addressNs + bits * Ns.Us;
        if (atNs <= Time.NowNs) return;
        bitCount.At(atNs, () =>
        {
            if (!inPacket) return;
            Raise(BitsCounted);
            // The SoftDevice answers by asking for a later bit.
            Later(7 * Ns.Us, () =>
            {
                if (this[BitsToCount] != bits) CountBits();
            });
        });
    }

    void End()
    {
        (inPacket, endedNs) = (false, Time.NowNs);
        state--;
        Raise(Ended);
        if (HasShortcut(EndDisables)) Trigger(Disable);
        else if (HasShortcut(EndStarts)) Trigger(Start);
    }

    void Abandon(State next)
    {
        attempt++;
        (inPacket, state) = (false, next);
    }

    void Later(long delayNs, Action act)
    {
        var planned = attempt;
        Time.After(delayNs, () =>
        {
            if (attempt == planned) act();
        });
    }
}

/// A phone beside the boards. While it is on, it asks each advertiser for the list of its services.
sealed class Scanner
{
    public const int Id = -1;
    const int Connectable = 0, ScanRequest = 3, RandomAddresses = 0xC0;

    public bool IsOn { get; set; }

    public Packet Answer(Packet heard, long endNs)
    {
        if (!IsOn || (heard.Bytes[0] & 15) != Connectable) return null;
        var (own, advertiser) = (new byte[] { 1, 2, 3, 4, 5, 0xC0 }, heard.Bytes[2..8]);
        var pdu = new byte[] { ScanRequest | RandomAddresses, 12 }.Concat(own).Concat(advertiser).ToArray();
        var startNs = endNs + 150 * Ns.Us;
        return new Packet(Id, heard.Channel, 0, startNs, startNs + BleRadio.AirNs(pdu), pdu);
    }
}
