// One board's true time, in nanoseconds, and what is due on it.
using System;
using System.Collections.Generic;

static class Ns
{
    public const long Us = 1000, Ms = 1000 * Us, Never = long.MaxValue / 2;
}

sealed record Due(long AtNs, Action Act);

sealed class Timeline
{
    /// Soonest first, and in the order of asking among equals. It stays short.
    readonly List<Due> waiting = new();

    public long NowNs { get; private set; }
    public long NextNs => waiting.Count > 0 ? waiting[0].AtNs : Ns.Never;

    public Due At(long atNs, Action act)
    {
        var due = new Due(atNs, act);
        var place = waiting.Count;
        while (place > 0 && waiting[place - 1].AtNs > atNs) place--;
        waiting.Insert(place, due);
        return due;
    }

    public Due After(long delayNs, Action act) => At(NowNs + delayNs, act);

    public void Cancel(Due due)
    {
        for (var place = 0; place < waiting.Count; place++)
            if (ReferenceEquals(waiting[place], due)) waiting.RemoveAt(place);
    }

    public void Clear() => waiting.Clear();

    public void RunUntil(long untilNs)
    {
        while (NextNs <= untilNs)
        {
            var due = waiting[0];
            waiting.RemoveAt(0);
            NowNs = Math.Max(NowNs, due.AtNs);
            due.Act();
        }
        NowNs = Math.Max(NowNs, untilNs);
    }
}

/// One thing that is due at a time: setting it again replaces the last.
sealed class Alarm
{
    readonly Timeline timeline;
    Due due;

    public Alarm(Timeline timeline) => this.timeline = timeline;

    public bool IsSet => due != null;

    public void At(long atNs, Action act)
    {
        Cancel();
        due = timeline.At(atNs, () =>
        {
            due = null;
            act();
        });
    }

    public void After(long delayNs, Action act) => At(timeline.NowNs + delayNs, act);

    public void Cancel()
    {
        if (IsSet) timeline.Cancel(due);
        due = null;
    }
}
