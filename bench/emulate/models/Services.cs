// The nRF52832's small peripherals, as far as Espruino and the SoftDevice wait for them.
using System;

/// CLOCK and POWER, which share their addresses.
sealed class Clocks : Peripheral
{
    const int StartFast = 0, StopFast = 4, StartSlow = 8, StopSlow = 0xC;
    const int Calibrate = 0x10, StartInterval = 0x14, StopInterval = 0x18;
    const int FastStarted = 0x100, SlowStarted = 0x104, Calibrated = 0x10C, IntervalOver = 0x110;
    const int IntervalStarted = 0x128, IntervalStopped = 0x12C;
    const int ResetReason = 0x400, FastAsked = 0x408, FastStatus = 0x40C, SlowAsked = 0x414, SlowStatus = 0x418;
    const int SlowSourceCopy = 0x41C, RamStatus = 0x428, SlowSource = 0x518, RamOn = 0x524, RamOnB = 0x554;
    const int IntervalQuarterSeconds = 0x538, RamPower = 0x900;
    const uint Running = 0x10000, OnCrystal = 1;

    readonly Alarm crystal, interval;

    public Clocks(Board board) : base(board, 0)
    {
        (crystal, interval) = (new Alarm(Time), new Alarm(Time));
        this[RamStatus] = 15;
        this[RamOn] = this[RamOnB] = 3;
        for (var block = 0; block < 8; block++) this[RamPower + 16 * block] = 0xFFFF;
    }

    public override void Write(int offset, uint value) =>
        base.Write(offset, offset == ResetReason ? this[offset] & ~value : value);

    public override void Trigger(int task)
    {
        switch (task)
        {
            case StartFast:
                this[FastAsked] = 1;
                crystal.After(this[FastStatus] == (Running | OnCrystal) ? 100 : 360 * Ns.Us, () =>
                {
                    this[FastStatus] = Running | OnCrystal;
                    Raise(FastStarted);
                });
                break;
            case StopFast:
                crystal.Cancel();
                (this[FastAsked], this[FastStatus]) = (0, Running);
                break;
            case StartSlow:
                (this[SlowAsked], this[SlowSourceCopy]) = (1, this[SlowSource]);
                Time.After(600 * Ns.Us, () =>
                {
                    this[SlowStatus] = Running | this[SlowSource] & 3;
                    Raise(SlowStarted);
                });
                break;
            case StopSlow:
                this[SlowAsked] = this[SlowStatus] = 0;
                break;
            case Calibrate:
                RaiseAfter(17 * Ns.Ms, Calibrated);
                break;
            case StartInterval:
                RaiseAfter(31 * Ns.Us, IntervalStarted);
                interval.After(Math.Max(this[IntervalQuarterSeconds], 1) * 250 * Ns.Ms, () => Raise(IntervalOver));
                break;
            case StopInterval:
                interval.Cancel();
                RaiseAfter(31 * Ns.Us, IntervalStopped);
                break;
        }
    }
}

/// Every input reads 3 V, at the gain and resolution with which Espruino measures the battery.
sealed class Adc : Peripheral
{
    const int Start = 0, Sample = 4, Stop = 8, Calibrate = 0xC;
    const int Started = 0x100, Ended = 0x104, Done = 0x108, ResultDone = 0x10C, Calibrated = 0x110, Stopped = 0x114;
    const int ResultAt = 0x62C, ResultCount = 0x634;
    const short ThreeVolts = (short)(16384 * 3 / 3.6);

    public Adc(Board board) : base(board, 7) { }

    public override void Trigger(int task)
    {
        if (task == Start) Raise(Started);
        if (task == Stop) Raise(Stopped);
        if (task == Calibrate) Raise(Calibrated);
        if (task != Sample) return;
        if (this[ResultAt] != 0) Board.Processor.Write(this[ResultAt], BitConverter.GetBytes(ThreeVolts));
        this[ResultCount] = 1;
        RaiseAfter(12 * Ns.Us, Done, ResultDone, Ended);
    }
}

/// Always 25 °C.
sealed class Thermometer : Peripheral
{
    const int Start = 0, Ready = 0x100, QuarterDegrees = 0x508;

    public Thermometer(Board board) : base(board, 12) { }

    public override void Trigger(int task)
    {
        this[QuarterDegrees] = 100;
        if (task == Start) RaiseAfter(36 * Ns.Us, Ready);
    }
}

sealed class RandomBytes : Peripheral
{
    const int Start = 0, Ready = 0x100, Value = 0x508, StopWhenReady = 0;

    readonly Alarm next;

    public RandomBytes(Board board) : base(board, 13) => next = new(Time);

    public override void Trigger(int task)
    {
        if (task != Start) next.Cancel();
        else next.After(120 * Ns.Us, () =>
        {
            this[Value] = (uint)Board.Random.Next(256);
            if (!HasShortcut(StopWhenReady)) Trigger(Start);
            Raise(Ready);
        });
    }
}

/// ECB. It gives random bytes in place of AES, since with no connection the SoftDevice needs only those.
sealed class Cipher : Peripheral
{
    const int Start = 0, Ended = 0x100, DataAt = 0x504;

    public Cipher(Board board) : base(board, 14) { }

    public override void Trigger(int task)
    {
        if (task != Start) return;
        var block = new byte[16];
        Board.Random.NextBytes(block);
        Board.Processor.Write(this[DataAt] + 32, block);
        RaiseAfter(7 * Ns.Us, Ended);
    }
}

/// AAR. It knows nobody.
sealed class AddressResolver : Peripheral
{
    const int Start = 0, Ended = 0x100, NotResolved = 0x108, Enable = 0x500, AsResolver = 3;

    public AddressResolver(Board board) : base(board, 15) { }

    public override void Trigger(int task)
    {
        if (task == Start && this[Enable] == AsResolver) RaiseAfter(8 * Ns.Us, NotResolved, Ended);
    }
}

sealed class Watchdog : Peripheral
{
    const int IsRunning = 0x400, Ticks = 0x504, Feed = 0x600;

    readonly Alarm bite;

    public Watchdog(Board board) : base(board, 16) => bite = new(Time);

    public override void Trigger(int task)
    {
        this[IsRunning] = 1;
        bite.After((long)((this[Ticks] + 1.0) * 1e9 / 32768), () => Board.Fail("the watchdog ran out"));
    }

    public override void Write(int offset, uint value)
    {
        base.Write(offset, value);
        if (offset == Feed && this[IsRunning] != 0) Trigger(0);
    }
}

/// EGU: each task raises its own event.
sealed class EventGenerator : Peripheral
{
    public EventGenerator(Board board, int id) : base(board, id) { }

    public override void Trigger(int task) => Raise(FirstEvent + task);
}
