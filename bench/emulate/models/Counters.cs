// The nRF52832's TIMER and RTC. A count is worked out from the time, and only what it matches is scheduled.
using System;
using System.Linq;

abstract class Counter : Peripheral
{
    protected const int Start = 0, Stop = 4, Compared = 0x140, CompareWith = 0x540;

    readonly int compares;
    readonly Alarm alarm;
    bool running;
    /// The count was `held` at the source's tick `sinceTick`.
    long held, sinceTick, awaited;

    protected Counter(Board board, int id, int compares) : base(board, id) =>
        (this.compares, alarm) = (compares, new Alarm(Time));

    protected abstract double TickNs { get; }
    protected abstract long TicksPerCount { get; }
    protected abstract long Mask { get; }
    /// The events that anything would notice, as in INTEN.
    protected abstract uint Noticed { get; }

    /// It does not wrap.
    protected long Count => running ? held + (Ticks - sinceTick) / TicksPerCount : held;
    long Ticks => (long)(Time.NowNs / TickNs);

    public override void Trigger(int task)
    {
        if (task == Start && !running)
        {
            sinceTick = Ticks;
            running = true;
        }
        if (task == Stop)
        {
            held = Count;
            running = false;
            alarm.Cancel();
        }
        Plan();
    }

    public override void Write(int offset, uint value)
    {
        base.Write(offset, value);
        if (offset >= InterruptEnable) Plan();
    }

    protected void SetCount(long count)
    {
        (held, sinceTick) = (count, Ticks);
        alarm.Cancel();
    }

    protected virtual long NextNoticed(long count)
    {
        var next = long.MaxValue;
        for (var compare = 0; compare < compares; compare++)
            if ((Noticed & BitOf(Compared + 4 * compare)) != 0)
                next = Math.Min(next, count + 1 + ((this[CompareWith + 4 * compare] - count - 1) & Mask));
        return next;
    }

    protected virtual void Reach(long count)
    {
        var matches = Enumerable.Range(0, compares).Where(one => ((this[CompareWith + 4 * one] ^ count) & Mask) == 0);
        foreach (var compare in matches.ToArray()) Match(compare);
    }

    protected abstract void Match(int compare);

    void Plan()
    {
        var isDueNow = alarm.IsSet && Count >= awaited;
        if (!running || isDueNow) return;
        awaited = NextNoticed(Count);
        alarm.Cancel();
        if (awaited == long.MaxValue) return;
        // One more nanosecond outweighs any rounding.
        alarm.At((long)((sinceTick + (awaited - held) * TicksPerCount) * TickNs) + 2, () =>
        {
            Reach(awaited);
            Plan();
        });
    }
}

/// On the 16 MHz crystal, which is taken to be exact.
sealed class FastTimer : Counter
{
    const int Clear = 0xC, ShutDown = 0x10, Capture = 0x40, BitMode = 0x508, Prescaler = 0x510;
    const int FirstStopShortcut = 8;
    static readonly long[] Masks = { 0xFFFF, 0xFF, 0xFFFFFF, 0xFFFFFFFF };

    public FastTimer(Board board, int id, int compares) : base(board, id, compares) => this[Prescaler] = 4;

    protected override double TickNs => 62.5;
    protected override long TicksPerCount => 1L << (int)Math.Min(this[Prescaler], 9);
    protected override long Mask => Masks[this[BitMode] & 3];
    protected override uint Noticed => uint.MaxValue;

    public override void Trigger(int task)
    {
        if (task == ShutDown) base.Trigger(Stop);
        if (task is Clear or ShutDown) SetCount(0);
        if (task >= Capture) this[CompareWith + task - Capture] = (uint)(Count & Mask);
        base.Trigger(task);
    }

    protected override void Match(int compare)
    {
        Raise(Compared + 4 * compare);
        if (HasShortcut(compare)) Trigger(Clear);
        if (HasShortcut(FirstStopShortcut + compare)) Trigger(Stop);
    }
}

/// On the 32,768 Hz clock, which is off by the board's ppm. Espruino's `getTime` and timers go by it.
sealed class RealTimeCounter : Counter
{
    const int Clear = 8, ForceOverflow = 0xC, Ticked = 0x100, Overflowed = 0x104;
    const int Routed = 0x340, Value = 0x504, Prescaler = 0x508;

    public RealTimeCounter(Board board, int id) : base(board, id, compares: 4) { }

    protected override double TickNs => 1e9 / 32768 / (1 + Board.ClockPpm * 1e-6);
    protected override long TicksPerCount => this[Prescaler] + 1;
    protected override long Mask => 0xFFFFFF;
    protected override uint Noticed => this[Routed] | this[InterruptEnable];

    public override uint Read(int offset) =>
        offset == Value ? (uint)(Count & Mask) : base.Read(IsOfMask(offset, Routed) ? Routed : offset);

    public override void Write(int offset, uint value)
    {
        if (IsOfMask(offset, Routed)) WriteMask(Routed, offset, value);
        base.Write(offset, value);
    }

    public override void Trigger(int task)
    {
        if (task == Clear) SetCount(0);
        if (task == ForceOverflow) SetCount(0xFFFFF0);
        base.Trigger(task);
    }

    protected override long NextNoticed(long count)
    {
        if ((Noticed & BitOf(Ticked)) != 0) return count + 1;
        var overflow = (Noticed & BitOf(Overflowed)) != 0 ? (count | Mask) + 1 : long.MaxValue;
        return Math.Min(overflow, base.NextNoticed(count));
    }

    protected override void Reach(long count)
    {
        Signal(Ticked);
        if ((count & Mask) == 0) Signal(Overflowed);
        base.Reach(count);
    }

    protected override void Match(int compare) => Signal(Compared + 4 * compare);

    void Signal(int happening)
    {
        if ((this[Routed] & BitOf(happening)) != 0) Raise(happening);
        else if ((Noticed & BitOf(happening)) != 0) SetEvent(happening, true);
    }
}
