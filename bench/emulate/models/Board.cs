// An MDBT42Q with a serial adapter, and an nRF24L01+ on the pins that `rootlock init` suggests.
using System;
using System.Collections.Generic;
using System.IO;

sealed class Board
{
    const int Button = 0, ConsoleRx = 8, Csn = 17, Ce = 18, Irq = 19;

    public readonly int Id;
    public readonly double ClockPpm;
    public readonly Timeline Time = new();
    public readonly Random Random;
    public readonly Processor Processor;
    public readonly Air Air;
    readonly TextWriter news;
    readonly List<byte> printed = new();

    public Nrf52 Chip { get; private set; }
    public Nrf24 Nrf24 { get; private set; }
    public bool IsOn { get; private set; }
    public long NextActiveNs => IsOn ? Processor.NextActiveNs : Ns.Never;

    public Board(int id, byte[] image, double clockPpm, Air air, TextWriter news)
    {
        (Id, ClockPpm, Air, this.news, Random) = (id, clockPpm, air, news, new Random(id));
        Processor = new Processor(this, image);
    }

    /// Only flash outlasts a loss of power.
    public void SetPower(bool on)
    {
        IsOn = on;
        Time.Clear();
        if (!on) return;
        Processor.Reset();
        Nrf24 = new Nrf24(this);
        Chip = new Nrf52(this);
        // Espruino opens its serial console only if an adapter holds this high.
        Chip.Pins.Drive(ConsoleRx, true);
        SetIrq(true);
    }

    public void SetButton(bool pressed) => Chip.Pins.Drive(Button, pressed);

    public void SetIrq(bool high) => Chip.Pins.Drive(Irq, high);

    public void OnEdge(int pin, bool high)
    {
        if (pin == Csn) Nrf24.SetCsn(high);
        if (pin == Ce) Nrf24.SetCe(high);
    }

    public void Print(byte one)
    {
        printed.Add(one);
        if (one == '\n') TellPrinted();
    }

    public void TellPrinted()
    {
        if (printed.Count > 0) Tell($"printed {Convert.ToHexString(printed.ToArray())}");
        printed.Clear();
    }

    public void Tell(string what) => news.WriteLine($"{Time.NowNs} {Id} {what}");

    /// A part was used as its specification forbids.
    public void Complain(string what) => Tell($"complaint {what}");

    /// No run means a board to restart by itself, so it stays off.
    public void Fail(string why)
    {
        Complain(why);
        SetPower(false);
    }
}
